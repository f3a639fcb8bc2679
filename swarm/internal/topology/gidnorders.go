package topology

import (
	"math/bits"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

// A permutation maps a place r to (stride*r + start) mod m. The way back needs no
// division: as a fraction of m in 64 bits, a place wraps around by overflow.
type permutation struct {
	stride, start uint32
	inverse       uint64 // of the stride, as such a fraction, rounded up
}

// newPermutations draws some permutations of m places. It inverts the product of all
// their strides, and takes that apart again (Montgomery's trick), which spares Euclid's algorithm for each.
func newPermutations(count, m int, source *random.Source) []permutation {
	orders, primes := make([]permutation, count), primeFactors(uint32(m))
	modulus, product := uint64(m), uint64(1)
	for i := 0; i < count; {
		stride, start := uint32(source.IntN(m)), uint32(source.IntN(m))
		if !slices.ContainsFunc(primes, func(prime uint32) bool { return stride%prime == 0 }) {
			orders[i] = permutation{stride, start, product} // of the earlier strides, for now
			product = product * uint64(stride) % modulus
			i++
		}
	}
	inverse := uint64(modularInverse(int(product), m))
	for i, order := range slices.Backward(orders) {
		fraction, _ := bits.Div64(inverse*order.inverse%modulus, 0, modulus)
		orders[i].inverse, inverse = fraction+1, inverse*uint64(order.stride)%modulus
	}
	return orders
}

// primeFactors lists each once.
func primeFactors(m uint32) (primes []uint32) {
	for p := uint32(2); p*p <= m; p++ {
		if m%p == 0 {
			primes = append(primes, p)
		}
		for m%p == 0 {
			m /= p
		}
	}
	if m > 1 {
		primes = append(primes, m)
	}
	return primes
}

// modularInverse is the extended algorithm of Euclid, for an a that shares no factor with m.
func modularInverse(a, m int) int {
	r, nextR, t, nextT := m, a, 0, 1
	for nextR != 0 {
		q := r / nextR
		r, nextR, t, nextT = nextR, r-q*nextR, nextT, t-q*nextT
	}
	return slice.Wrap(t, m)
}
