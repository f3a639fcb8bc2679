package linalg

import (
	"math"

	"github.com/starling-pso/starling/kernel"
)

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
