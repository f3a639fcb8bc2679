package fitness

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
)

// A transform maps a block of points into storage of its own.
type transform func(x kernel.Matrix) kernel.Matrix

// after returns the stage that applies the transforms in order, and then s.
func (s stage) after(transforms ...transform) stage {
	return func(out []float64, x kernel.Matrix) {
		for _, transform := range transforms {
			x = transform(x)
		}
		s(out, x)
	}
}

// transform gives storage to a function that fills z from x.
func (w *workspace) transform(fill func(z, x kernel.Matrix)) transform {
	storage := kernel.NewMatrix(w.block, w.dim)
	return func(x kernel.Matrix) kernel.Matrix {
		z := storage.Slice(0, x.Len())
		fill(z, x)
		return z
	}
}

// constant returns the data of a block that has one value throughout.
func (w *workspace) constant(value float64) []float64 {
	return slices.Repeat([]float64{value}, w.block*w.dim)
}

// shift returns the transform z = (x - origin)*scale + offset.
func (w *workspace) shift(origin []float64, scale, offset float64) transform {
	origin = origin[:w.dim]
	return w.transform(func(z, x kernel.Matrix) {
		if w.assembly != nil {
			w.assembly.shift(z.Data(), x.Data(), origin, scale, offset)
			return
		}
		for i := range x.Len() {
			for d, o := range origin {
				z.Set(i, d, math.FMA(x.At(i, d)-o, scale, offset))
			}
		}
	})
}

// panelWidth is how many columns of a matrix are multiplied in one sweep. Each
// has a register, and together they hide the latency of a multiply-add.
const panelWidth = 8

// A rotation is a square matrix M, not always orthogonal, cut into panels of
// columns. Within a panel it is stored row by row.
type rotation []float64

func newRotation(rows [][]float64) rotation {
	dim := len(rows)
	panels := make(rotation, (dim+panelWidth-1)/panelWidth*panelWidth*dim)
	for row := range dim {
		for column := range dim {
			panels[panelIndex(row, column, dim)] = rows[row][column]
		}
	}
	return panels
}

func panelIndex(row, column, dim int) int {
	return (column/panelWidth*dim+row)*panelWidth + column%panelWidth
}

// rotate returns the transform z = xM, for a row vector x.
func (w *workspace) rotate(m rotation) transform {
	return w.transform(func(z, x kernel.Matrix) {
		if w.assembly != nil {
			w.assembly.rotate(z.Data(), x.Data(), m, w.dim)
			return
		}
		for i := range x.Len() {
			x.Load(i, w.point)
			for column := range w.dim {
				sum, entries := 0.0, m[panelIndex(0, column, w.dim):]
				for row, x := range w.point {
					sum = math.FMA(x, entries[row*panelWidth], sum)
				}
				z.Set(i, column, sum)
			}
		}
	})
}

// mapped returns the transform z = op(x), element by element.
func (w *workspace) mapped(op kernel.Op) transform {
	return w.transform(func(z, x kernel.Matrix) { w.Apply(op, z.Data(), x.Data(), x.Data()) })
}
