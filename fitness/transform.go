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

func newRotation(dim int, at func(row, column int) float64) rotation {
	panels := make(rotation, (dim+panelWidth-1)/panelWidth*panelWidth*dim)
	for row := range dim {
		for column := range dim {
			panels[panelIndex(row, column, dim)] = at(row, column)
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

// randomOrthogonal draws the rows of an orthogonal matrix, evenly among all.
func randomOrthogonal(dim int, stream *kernel.Stream) [][]float64 {
	rows := make([][]float64, dim)
	for i := range rows {
		row := make([]float64, dim)
		for d := range row {
			row[d] = stream.Normal()
		}
		for range 2 { // Gram-Schmidt, twice, to remove its own rounding
			for _, earlier := range rows[:i] {
				overlap := dot(row, earlier)
				for d := range row {
					row[d] = math.FMA(-overlap, earlier[d], row[d])
				}
			}
		}
		length := math.Sqrt(dot(row, row))
		for d := range row {
			row[d] /= length
		}
		rows[i] = row
	}
	return rows
}

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum = math.FMA(a[i], b[i], sum)
	}
	return sum
}

// randomPoint draws a point from the middle four fifths of a box.
func randomPoint(dim int, lower, upper float64, stream *kernel.Stream) []float64 {
	point := make([]float64, dim)
	for d := range point {
		point[d] = math.FMA(math.FMA(stream.Float64(), 0.8, 0.1), upper-lower, lower)
	}
	return point
}
