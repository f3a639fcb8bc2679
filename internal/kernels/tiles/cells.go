package tiles

import (
	"math"

	"github.com/starling-pso/starling/kernel"
)

// An Axis cuts one dimension into cells. A cell's key is the sum of its axes' hashes.
type Axis struct {
	Density, Phase float64 // x lies in cell floor(x*Density + Phase)
	Reach          float64 // how far from x a lookup goes, which is well under a cell
	Salt           uint64
}

// Cell returns the number of the cell that x lies in. It never falls as x rises.
func (a *Axis) Cell(x float64) float64 { return math.Floor(math.FMA(x, a.Density, a.Phase)) }

// Hash multiplies the halves of a cell's salted bits, as the NH hash of UMAC does.
func (a *Axis) Hash(cell float64) uint64 {
	bits := math.Float64bits(cell) ^ a.Salt
	return (bits >> 32) * (bits & math.MaxUint32)
}

// Keys describe the cells that are within reach of each point of a tile.
type Keys struct {
	Low, High [lanes]uint64 // the keys of the lowest and of the highest
	Crossings row           // on how many axes those two differ
}

// Keys finds those of one tile of points, whose coordinates must be finite.
func (k *Kernels) Keys(keys *Keys, points kernel.Matrix, axes []Axis) {
	require(len(points.Data()) == lanes*len(axes) && len(axes) > 0, "Keys: arguments differ in size")
	k.keys(keys, points.Data(), axes)
}

func keysGo(keys *Keys, tile []float64, axes []Axis) {
	*keys = Keys{}
	for d := range axes {
		a := &axes[d]
		for l, x := range row(tile[d*lanes:]) {
			low, high := a.Cell(x-a.Reach), a.Cell(x+a.Reach)
			keys.Low[l] += a.Hash(low)
			keys.High[l] += a.Hash(high)
			if low != high {
				keys.Crossings[l]++
			}
		}
	}
}
