package knowledge

import (
	"math"

	"github.com/starling-pso/starling/internal/kernels/tiles"
	"github.com/starling-pso/starling/kernel"
)

// A grid cuts space into cells that are much wider than a radius. A record that is
// within the radius of a point is within it on every axis, so on each it lies in the
// point's cell or in the one next to it. Rounding keeps order, and cannot upset that.
type grid struct {
	radius      float64
	own, within []tiles.Axis // for a point's own cell, and for those within the radius of it
}

func newGrid(scales []float64, radius float64) grid {
	const (
		// With cells this many radii wide for each dimension, two lookups in five reach a second cell.
		radiiPerDim = 4

		// A computed distance may fall short, through rounding or underflow.
		margin, underflow = 1 + 1e-9, 1e-150
	)
	g, random := grid{radius: radius}, kernel.NewStream(0, 0)
	for _, scale := range scales {
		// No edge lies near zero, where swarms often gather.
		axis := tiles.Axis{Phase: math.FMA(random.Float64(), 0.5, 0.25), Salt: random.Uint64()}
		reach := max(math.FMA(math.Sqrt(radius*radius), margin, underflow)/scale, 1e-300)
		if width := reach * float64(radiiPerDim*(len(scales)+1)); width <= math.MaxFloat64 {
			axis.Density, axis.Reach = 1/width, reach
		}
		g.within = append(g.within, axis)
		axis.Reach = 0
		g.own = append(g.own, axis)
	}
	return g
}

// cellsNear appends the key of every cell that is within the radius of a point, given
// that of the lowest.
func (g *grid) cellsNear(keys []uint64, point []float64, lowest uint64) []uint64 {
	keys = append(keys, lowest)
	for d, x := range point {
		axis := &g.within[d]
		if low, high := axis.Cell(x-axis.Reach), axis.Cell(x+axis.Reach); low != high {
			for _, key := range keys {
				keys = append(keys, key-axis.Hash(low)+axis.Hash(high))
			}
		}
	}
	return keys
}
