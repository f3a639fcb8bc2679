// Package qr is the little linear algebra that a polish needs. A library would
// choose its own order of summation on each machine, and so other bits.
package qr

import (
	"math"
	"slices"
)

// NewFactor returns a square matrix of zeros, as rows.
func NewFactor(n int) [][]float64 { return slices.Collect(slices.Chunk(make([]float64, n*n), n)) }

// Column appends column j of a matrix to dst.
func Column(dst []float64, matrix [][]float64, j int) []float64 {
	for _, row := range matrix {
		dst = append(dst, row[j])
	}
	return dst
}

// Dot returns the inner product, summed in four strands to hide the latency.
func Dot(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0, s1 = math.FMA(a[0], b[0], s0), math.FMA(a[1], b[1], s1)
		s2, s3 = math.FMA(a[2], b[2], s2), math.FMA(a[3], b[3], s3)
	}
	for i := range a {
		s0 = math.FMA(a[i], b[i], s0)
	}
	return s0 + s1 + (s2 + s3)
}

// Norm returns the length of v, even if its square would overflow or vanish.
func Norm(v []float64) float64 {
	if squared := Dot(v, v); squared > 1e-280 && squared < 1e280 {
		return math.Sqrt(squared)
	}
	largest, sum := 0.0, 0.0
	for _, x := range v {
		largest = max(largest, math.Abs(x))
	}
	if largest == 0 {
		return 0
	}
	for _, x := range v {
		sum = math.FMA(x/largest, x/largest, sum)
	}
	return float64(largest * math.Sqrt(sum))
}

// Scale multiplies v by a number.
func Scale(v []float64, by float64) {
	for i := range v {
		v[i] *= by
	}
}

// AddScaled adds scale*x to dst.
func AddScaled(dst []float64, scale float64, x []float64) {
	x = x[:len(dst)]
	for i := range dst {
		dst[i] = math.FMA(scale, x[i], dst[i])
	}
}
