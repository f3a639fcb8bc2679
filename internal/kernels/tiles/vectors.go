package tiles

import (
	"math"

	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/kernel"
)

// The kernels here take each point of a matrix as a vector. A slice has a value for
// each point and for the padding. Each is one call, so keep to a few tiles.

// Largest finds each vector's largest magnitude. It passes over NaN.
func (k *Kernels) Largest(out []float64, a kernel.Matrix) {
	k.largest(perLane(out, a), a.Data(), a.Dim())
}

// Dots finds the inner product of each pair of vectors.
func (k *Kernels) Dots(out []float64, a, b kernel.Matrix) {
	k.dots(perLane(out, a), a.Data(), alike(b, a), a.Dim())
}

// Scale is dst *= by.
func (k *Kernels) Scale(dst kernel.Matrix, by []float64) {
	k.scale(perLane(by, dst), dst.Data(), dst.Dim())
}

// AddScaled is dst += by*src.
func (k *Kernels) AddScaled(dst kernel.Matrix, by []float64, src kernel.Matrix) {
	k.addScaled(perLane(by, dst), dst.Data(), alike(src, dst), dst.Dim())
}

// Weigh multiplies a and b element by element. A product that is not finite becomes zero.
func (k *Kernels) Weigh(dst, a, b kernel.Matrix) { k.weigh(dst.Data(), alike(a, dst), alike(b, dst)) }

func perLane(values []float64, m kernel.Matrix) []float64 {
	require(len(m.Data()) > 0 && len(values) >= kernel.Padded(m.Len()), "there must be a value for every lane")
	return values[:kernel.Padded(m.Len())]
}

func alike(m, other kernel.Matrix) []float64 {
	require(len(m.Data()) > 0 && m.Len() == other.Len() && m.Dim() == other.Dim(), "the matrices differ in size")
	return m.Data()
}

// column returns where the values of lane l begin and end, in tiles of so many rows.
func column(l, rows int) (first, end int) {
	first = (l&^(lanes-1))*rows + l%lanes
	return first, first + rows*lanes
}

func largestGo(out, a []float64, rows int) {
	for l := range out {
		largest := 0.0
		for i, end := column(l, rows); i < end; i += lanes {
			largest = isa.Greater(math.Abs(a[i]), largest)
		}
		out[l] = largest
	}
}

func dotsGo(out, a, b []float64, rows int) {
	for l := range out {
		sum := 0.0
		for i, end := column(l, rows); i < end; i += lanes {
			sum = math.FMA(a[i], b[i], sum)
		}
		out[l] = sum
	}
}

func scaleGo(by, dst []float64, rows int) {
	for l, factor := range by {
		for i, end := column(l, rows); i < end; i += lanes {
			dst[i] *= factor
		}
	}
}

func addScaledGo(by, dst, src []float64, rows int) {
	for l, factor := range by {
		for i, end := column(l, rows); i < end; i += lanes {
			dst[i] = math.FMA(factor, src[i], dst[i])
		}
	}
}

func weighGo(dst, a, b []float64) {
	for i := range dst {
		dst[i] = a[i] * b[i]
		if !finite(dst[i]) {
			dst[i] = 0
		}
	}
}
