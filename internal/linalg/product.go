package linalg

import (
	"math"

	"github.com/starling-pso/starling/kernel"
)

// A grid views a kernel.Matrix, or plain rows that are padded to whole tiles.
// Row r of tile t starts at t*tileStep + r*rowStep.
type grid struct {
	data              []float64
	tileStep, rowStep int
}

func (g *grid) row(tile, r int) *[lanes]float64 {
	return (*[lanes]float64)(g.data[tile*g.tileStep+r*g.rowStep:])
}

// A product describes dst(lane i, row r) = keep*dst + the sum over k of b(lane i, row k) * a[k*aStride + r].
// If keep is zero, dst is not read.
type product struct {
	dst, b      grid
	a           []float64
	aStride     int
	keep        float64
	tiles, rows int // of dst: at least one, and whole blocks
	depth       int // the number of terms

	// These cut a triangle out of the work. Tile t stops at firstRows + t*lanes rows,
	// and the block that starts at row r stops at firstDepth + r terms.
	firstRows, firstDepth int
}

func multiplyGo(p *product) {
	for t := range p.tiles {
		for r := range min(p.rows, p.firstRows+t*lanes) {
			var sums [lanes]float64
			if p.keep != 0 {
				sums = *p.dst.row(t, r)
				scaleGo(sums[:], p.keep)
			}
			for k := range min(p.depth, p.firstDepth+r&^(blockRows-1)) {
				a := p.a[k*p.aStride+r]
				for i, b := range p.b.row(t, k) {
					sums[i] = math.FMA(a, b, sums[i])
				}
			}
			*p.dst.row(t, r) = sums
		}
	}
}

// SumLanes sets dst[r] to the weighted sum of row r over the lanes of m, the padding
// included. The rows of m must be whole blocks: see [PaddedRows].
func (k *Kernels) SumLanes(dst []float64, m kernel.Matrix, weights []float64) {
	sumRows(k.sumLanes, dst[:m.Dim()], weights[:kernel.Padded(m.Len())], m.Data(), lanes*m.Dim(), lanes)
}

// SumSquares is [Kernels.SumLanes] for the squares of the values.
func (k *Kernels) SumSquares(dst []float64, m kernel.Matrix, weights []float64) {
	sumRows(k.sumSquares, dst[:m.Dim()], weights[:kernel.Padded(m.Len())], m.Data(), lanes*m.Dim(), lanes)
}

func sumRows(run func(dst, weights, src []float64, tileStep, rowStep int), dst, weights, src []float64, tileStep, rowStep int) {
	require(len(dst)%blockRows == 0 && len(weights) > 0, "a sum needs whole blocks of rows, and a lane")
	for r, step := 0, perCall(len(dst), len(weights)); r < len(dst); r += step {
		run(dst[r:min(r+step, len(dst))], weights, src[r*rowStep:], tileStep, rowStep)
	}
}

func sumLanesGo(dst, weights, src []float64, tileStep, rowStep int) {
	sumGo(dst, weights, grid{src, tileStep, rowStep}, false)
}

func sumSquaresGo(dst, weights, src []float64, tileStep, rowStep int) {
	sumGo(dst, weights, grid{src, tileStep, rowStep}, true)
}

func sumGo(dst, weights []float64, src grid, squared bool) {
	for r := range dst {
		var sums [lanes]float64
		for t := range len(weights) / lanes {
			for i, x := range src.row(t, r) {
				if squared {
					x *= x
				}
				sums[i] = math.FMA(weights[t*lanes+i], x, sums[i])
			}
		}
		dst[r] = fold(&sums)
	}
}
