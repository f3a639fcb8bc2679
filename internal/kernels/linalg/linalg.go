// Package linalg holds the vector kernels of the local searches: dense linear
// algebra, and the drawing, ranking and weighing of samples.
//
// The portable Go kernels are the specification, and every back end gives their
// bits. Arguments of the wrong size are a fault of the caller, and cause a panic.
package linalg

import (
	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/kernel"
)

// Kernels are the routines of one back end. They are safe for concurrent use.
type Kernels struct {
	dot          func(x, y []float64) float64
	blend        func(dst, x []float64, keep, by float64)
	scale        func(dst []float64, by float64)
	multiplyEach func(dst, x, y []float64, by float64)
	clamp        func(dst, lower, upper []float64) (touches bool) // of whole tiles
	blendSquares func(dst, x []float64, keep, offset, by, least float64)

	toRows   func(rows, tiles []float64, stride, dim, count int)
	fromRows func(rows, tiles []float64, stride, dim, count int)
	fill     func(tiles, point []float64)

	multiply   func(p *product)
	sumLanes   func(dst, weights, src []float64, tileStep, rowStep int)
	sumSquares func(dst, weights, src []float64, tileStep, rowStep int)
	scaleRows  func(dst, src, by []float64, stride int)
	rescale    func(dst, src, by []float64, rows int)
	eliminate  func(corner []float64, rows, width, stride int) (ok bool)

	draw  func(tiles, norms []float64, streams []uint64, dim, rows int)
	rank  func(ranks []int, scores []float64, first int)
	weigh func(positive, signed, byRank, norms []float64, ranks []int)

	place       func(f *Frame, points, steps []float64, pointStep, stepStep int)
	displace    func(f *Frame, points, steps []float64, pointStep, stepStep int)
	advance     func(f *Frame, step []float64)
	resize      func(f *Frame, by float64)
	standardise func(f *Frame, variances, path []float64)
}

var portable = Kernels{
	dot: dotGo, blend: blendGo, scale: scaleGo, multiplyEach: multiplyEachGo, clamp: clampGo,
	blendSquares: blendSquaresGo,
	toRows:       toRowsGo, fromRows: fromRowsGo, fill: fillGo,
	multiply: multiplyGo, sumLanes: sumLanesGo, sumSquares: sumSquaresGo,
	scaleRows: scaleRowsGo, rescale: rescaleGo, eliminate: eliminateGo,
	draw: drawGo, rank: rankGo, weigh: weighGo,
	place: placeGo, displace: displaceGo, advance: advanceGo, resize: resizeGo, standardise: standardiseGo,
}

// For returns the kernels of a back end.
func For(backend kernel.Backend) *Kernels { return table.For(isa.Of(backend)) }

const (
	lanes = kernel.Lanes

	// blockRows is the number of rows that a product or a sum computes at once.
	blockRows = 4

	// callSize is how many values a kernel may pass over in one call, which cannot be preempted.
	callSize = 1 << 16
)

// PaddedRows rounds a number of rows up to whole blocks.
func PaddedRows(rows int) int { return (rows + blockRows - 1) &^ (blockRows - 1) }

// NewVector returns zeros that start on a cache line, for n values and their padding to whole tiles.
func NewVector(n int) []float64 { return kernel.NewMatrix(n, 1).Data() }

// perCall returns how many of some items, each of so many values, to pass to a
// kernel at once. It is a multiple of lanes, unless it is all of them.
func perCall(items, size int) int {
	if items*size <= callSize {
		return items
	}
	return kernel.Padded(callSize/size + 1)
}

func require(ok bool, problem string) {
	if !ok {
		panic("linalg: " + problem)
	}
}
