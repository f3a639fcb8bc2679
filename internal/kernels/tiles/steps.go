package tiles

import (
	"math"

	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/kernel"
)

// The kernels here move points between walls, by steps that count in a size of each
// coordinate's own. Each is one call, so keep to a few tiles.

// Sizes finds the magnitude of each coordinate, but no less than its point's floor and no
// more than the distance between its walls.
func (k *Kernels) Sizes(dst, x kernel.Matrix, floors []float64, walls []kernel.Limit) {
	k.sizes(perLane(floors, x), alike(dst, x), x.Data(), perRow(walls, x))
}

// Block finds the coordinates that are at or beyond a wall, and that a step would take
// farther out. It puts them on the wall, zeroes their sizes, and reports whether there were any.
func (k *Kernels) Block(x, sizes, steps kernel.Matrix, walls []kernel.Limit) (blocked bool) {
	return k.block(x.Data(), alike(sizes, x), alike(steps, x), perRow(walls, x))
}

// Advance is x += steps*sizes, as far as the walls. It leaves a coordinate alone if its
// move is zero or not finite.
func (k *Kernels) Advance(x, sizes, steps kernel.Matrix, walls []kernel.Limit) {
	k.advance(x.Data(), alike(sizes, x), alike(steps, x), perRow(walls, x))
}

func perRow(walls []kernel.Limit, m kernel.Matrix) []kernel.Limit {
	require(len(walls) == m.Dim(), "there must be walls for every dimension")
	return walls
}

func sizesGo(floors, dst, x []float64, walls []kernel.Limit) {
	for l, floor := range floors {
		first, _ := column(l, len(walls))
		for d, wall := range walls {
			i := first + d*lanes
			dst[i] = isa.Lesser(isa.Greater(math.Abs(x[i]), floor), wall.Upper-wall.Lower)
		}
	}
}

func blockGo(x, sizes, steps []float64, walls []kernel.Limit) (blocked bool) {
	for i, step := range steps {
		wall := &walls[i/lanes%len(walls)]
		outwards := step < 0 && x[i] <= wall.Lower || step > 0 && wall.Upper <= x[i]
		if outwards && sizes[i] > 0 {
			x[i], sizes[i], blocked = isa.Lesser(isa.Greater(x[i], wall.Lower), wall.Upper), 0, true
		}
	}
	return blocked
}

func advanceGo(x, sizes, steps []float64, walls []kernel.Limit) {
	for i, step := range steps {
		wall := &walls[i/lanes%len(walls)]
		if move := float64(step * sizes[i]); move != 0 && finite(move) {
			x[i] = isa.Lesser(isa.Greater(x[i]+move, wall.Lower), wall.Upper)
		}
	}
}
