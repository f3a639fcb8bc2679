package linalg

import "github.com/starling-pso/starling/kernel"

// ToRows copies each point i of m to rows[i*stride:]. It leaves the gaps between rows alone.
func (k *Kernels) ToRows(rows []float64, stride int, m kernel.Matrix) {
	for i := transpose(k.toRows, rows, stride, m); i < m.Len(); i++ {
		m.Load(i, rows[i*stride:])
	}
}

// FromRows copies rows[i*stride:] to each point i of m. It leaves the padding of m alone.
func (k *Kernels) FromRows(m kernel.Matrix, rows []float64, stride int) {
	for i := transpose(k.fromRows, rows, stride, m); i < m.Len(); i++ {
		m.Store(i, rows[i*stride:])
	}
}

// square is the side of the blocks that the kernels transpose.
const square = 4

// transpose runs a kernel on the points that fill whole blocks, and returns their number.
func transpose(run func(rows, tiles []float64, stride, dim, count int), rows []float64, stride int, m kernel.Matrix) int {
	dim, count := m.Dim(), m.Len()&^(square-1)
	require(m.Len() == 0 || stride >= dim && len(rows) >= (m.Len()-1)*stride+dim, "the rows do not hold the matrix")
	if dim < square {
		return 0
	}
	for i, step := 0, perCall(count, dim); i < count; i += step {
		run(rows[i*stride:], m.Data()[i*dim:], stride, dim, min(step, count-i))
	}
	return count
}

func toRowsGo(rows, tiles []float64, stride, dim, count int) {
	m := kernel.MatrixOf(tiles[:kernel.Padded(count)*dim], count, dim)
	for i := range count {
		m.Load(i, rows[i*stride:])
	}
}

func fromRowsGo(rows, tiles []float64, stride, dim, count int) {
	m := kernel.MatrixOf(tiles[:kernel.Padded(count)*dim], count, dim)
	for i := range count {
		m.Store(i, rows[i*stride:])
	}
}

// Fill copies a point to every lane of m, the padding included.
func (k *Kernels) Fill(m kernel.Matrix, point []float64) {
	require(len(point) == m.Dim(), "Fill: the point differs in size")
	tiles := m.Data()
	step := perCall(kernel.Padded(m.Len()), len(point)) * len(point)
	for i := 0; i < len(tiles); i += step {
		k.fill(tiles[i:min(i+step, len(tiles))], point)
	}
}

func fillGo(tiles, point []float64) {
	for ; len(tiles) > 0; tiles = tiles[lanes*len(point):] {
		for d, x := range point {
			*(*[lanes]float64)(tiles[d*lanes:]) = [lanes]float64{x, x, x, x, x, x, x, x}
		}
	}
}
