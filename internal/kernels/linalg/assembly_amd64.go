//go:build !purego

package linalg

import "github.com/starling-pso/starling/internal/isa"

var table = isa.Table[Kernels]{isa.Portable: &portable, isa.AVX2: &avx2, isa.AVX512: &avx512}

var avx2 = Kernels{
	dot: dotAVX2, blend: blendAVX2, scale: scaleAVX2, multiplyEach: multiplyEachAVX2, clamp: clampAVX2,
	blendSquares: blendSquaresAVX2, fill: fillAVX2,
	toRows: toRowsAVX2, fromRows: fromRowsAVX2,
	multiply: multiplyAVX2,
	sumLanes: sumLanesAVX2, sumSquares: sumSquaresAVX2,
	scaleRows: scaleRowsAVX2, rescale: rescaleAVX2, eliminate: eliminateAVX2,
	draw: drawAVX2, rank: rankAVX2, weigh: weighAVX2,
	place: placeAVX2, displace: displaceAVX2, advance: advanceAVX2, resize: resizeAVX2, standardise: standardiseAVX2,
}

var avx512 = Kernels{
	dot: dotAVX512, blend: blendAVX512, scale: scaleAVX512, multiplyEach: multiplyEachAVX512, clamp: clampAVX512,
	blendSquares: blendSquaresAVX512, fill: fillAVX512,
	toRows: toRowsAVX2, fromRows: fromRowsAVX2,
	multiply: multiplyAVX512,
	sumLanes: sumLanesAVX512, sumSquares: sumSquaresAVX512,
	scaleRows: scaleRowsAVX512, rescale: rescaleAVX512, eliminate: eliminateAVX512,
	draw: drawAVX512, rank: rankAVX512, weigh: weighAVX512,
	place: placeAVX512, displace: displaceAVX512, advance: advanceAVX512, resize: resizeAVX512, standardise: standardiseAVX512,
}

func dotAVX2(x, y []float64) float64
func blendAVX2(dst, x []float64, keep, by float64)
func scaleAVX2(dst []float64, by float64)
func multiplyEachAVX2(dst, x, y []float64, by float64)
func clampAVX2(dst, lower, upper []float64) (touches bool)
func blendSquaresAVX2(dst, x []float64, keep, offset, by, least float64)
func fillAVX2(tiles, point []float64)
func toRowsAVX2(rows, tiles []float64, stride, dim, count int)
func fromRowsAVX2(rows, tiles []float64, stride, dim, count int)
func multiplyAVX2(p *product)
func sumLanesAVX2(dst, weights, src []float64, tileStep, rowStep int)
func sumSquaresAVX2(dst, weights, src []float64, tileStep, rowStep int)
func scaleRowsAVX2(dst, src, by []float64, stride int)
func rescaleAVX2(dst, src, by []float64, rows int)
func eliminateAVX2(corner []float64, rows, width, stride int) (ok bool)
func drawAVX2(tiles, norms []float64, streams []uint64, dim, rows int)
func rankAVX2(ranks []int, scores []float64, first int)
func weighAVX2(positive, signed, byRank, norms []float64, ranks []int)
func placeAVX2(f *Frame, points, steps []float64, pointStep, stepStep int)
func displaceAVX2(f *Frame, points, steps []float64, pointStep, stepStep int)
func advanceAVX2(f *Frame, step []float64)
func resizeAVX2(f *Frame, by float64)
func standardiseAVX2(f *Frame, variances, path []float64)

func dotAVX512(x, y []float64) float64
func blendAVX512(dst, x []float64, keep, by float64)
func scaleAVX512(dst []float64, by float64)
func multiplyEachAVX512(dst, x, y []float64, by float64)
func clampAVX512(dst, lower, upper []float64) (touches bool)
func blendSquaresAVX512(dst, x []float64, keep, offset, by, least float64)
func fillAVX512(tiles, point []float64)
func multiplyAVX512(p *product)
func sumLanesAVX512(dst, weights, src []float64, tileStep, rowStep int)
func sumSquaresAVX512(dst, weights, src []float64, tileStep, rowStep int)
func scaleRowsAVX512(dst, src, by []float64, stride int)
func rescaleAVX512(dst, src, by []float64, rows int)
func eliminateAVX512(corner []float64, rows, width, stride int) (ok bool)
func drawAVX512(tiles, norms []float64, streams []uint64, dim, rows int)
func rankAVX512(ranks []int, scores []float64, first int)
func weighAVX512(positive, signed, byRank, norms []float64, ranks []int)
func placeAVX512(f *Frame, points, steps []float64, pointStep, stepStep int)
func displaceAVX512(f *Frame, points, steps []float64, pointStep, stepStep int)
func advanceAVX512(f *Frame, step []float64)
func resizeAVX512(f *Frame, by float64)
func standardiseAVX512(f *Frame, variances, path []float64)
