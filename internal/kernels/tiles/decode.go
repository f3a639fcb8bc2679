package tiles

import (
	"cmp"
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/kernel"
)

// A Mapping turns a coordinate into the value of a variable: it rounds it, or takes
// its exponential, and clamps the result.
type Mapping struct {
	Exponential  bool
	Lower, Upper float64
	Exact        []Exact // exceptions to the exponential, in order
}

// An Exact is the value that one coordinate stands for.
type Exact struct {
	Coordinate, Value float64
}

// Find returns where a coordinate is among the exceptions, or where it belongs.
func (m *Mapping) Find(coordinate float64) (at int, found bool) {
	return slices.BinarySearchFunc(m.Exact, coordinate, func(e Exact, x float64) int { return cmp.Compare(e.Coordinate, x) })
}

// Of decodes one coordinate.
func (m *Mapping) Of(coordinate float64) float64 {
	if !m.Exponential {
		return m.clamp(math.Round(coordinate))
	}
	if at, found := m.Find(coordinate); found {
		return m.Exact[at].Value
	}
	return m.clamp(kernel.Exp(coordinate))
}

func (m *Mapping) clamp(x float64) float64 {
	return isa.Lesser(m.Upper, isa.Greater(m.Lower, x)) + 0 // which turns -0 into 0
}

// mostExact is where a binary search overtakes the assembly, which tries every exception.
const mostExact = 256

// Decode applies each dimension's mapping to src. One that has none is copied.
func (k *Kernels) Decode(dst, src kernel.Matrix, mappings []*Mapping) {
	const tilesPerCall = 8 // which stay in the cache from one row to the next
	require(dst.Len() == src.Len() && dst.Dim() == len(mappings) && src.Dim() == len(mappings), "Decode: arguments differ in size")
	decode := k.decode
	if slices.ContainsFunc(mappings, func(m *Mapping) bool { return m != nil && len(m.Exact) > mostExact }) {
		decode = decodeGo
	}
	for lo := 0; lo < src.Len(); lo += tilesPerCall * lanes {
		hi := min(lo+tilesPerCall*lanes, src.Len())
		decode(dst.Slice(lo, hi).Data(), src.Slice(lo, hi).Data(), mappings)
	}
}

func decodeGo(dst, src []float64, mappings []*Mapping) {
	for d, m := range mappings {
		for at := d * lanes; at < len(src); at += len(mappings) * lanes {
			values := row(src[at:])
			for l := 0; m != nil && l < lanes; l++ {
				values[l] = m.Of(values[l])
			}
			copy(dst[at:], values[:])
		}
	}
}
