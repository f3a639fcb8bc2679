package kernel

import (
	"math"
	"runtime"
	"testing"
)

func isOutOfRange(access func()) (is bool) {
	defer func() { _, is = recover().(runtime.Error) }()
	access()
	return false
}

func TestAtAndSetPanicJustOutsideTheMatrix(t *testing.T) {
	const dim = 4
	whole := NewMatrix(4*Lanes, dim)
	m := whole.Slice(Lanes, 2*Lanes+3) // with other particles on both sides
	indices := []int{math.MinInt, math.MaxInt, math.MaxInt/2 + 1}
	for k := -2 * Lanes; k < 4*Lanes; k++ {
		indices = append(indices, k)
	}
	for _, i := range indices {
		for _, d := range indices {
			want := i < 0 || i >= Padded(m.Len()) || d < 0 || d >= dim
			at, set := isOutOfRange(func() { m.At(i, d) }), isOutOfRange(func() { m.Set(i, d, 1) })
			if at != want || set != want {
				t.Fatalf("at (%d, %d), At panics: %v, and Set panics: %v", i, d, at, set)
			}
		}
	}
}

func BenchmarkAtAndSet(b *testing.B) {
	m := NewMatrix(64, 32)
	for b.Loop() {
		for i := range m.Len() {
			for d := range m.Dim() {
				m.Set(i, d, -m.At(i, d))
			}
		}
	}
}
