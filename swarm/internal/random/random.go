// Package random provides the random choices that belong to no particle.
package random

import (
	"math"
	"math/rand/v2"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// The numbers of a seed's streams. Those from 0 up belong to particles.
const (
	RunStream = 1<<60 + iota
	TopologyStream
	searchStream
)

// A Source is a stream that also draws whole numbers.
type Source struct {
	kernel.Stream
	whole *rand.Rand
}

// New returns one of a seed's streams.
func New(seed, index uint64) *Source {
	s := &Source{Stream: kernel.NewStream(seed, index)}
	s.whole = rand.New(&s.Stream)
	return s
}

// Rand returns the source with the standard library's methods.
func (s *Source) Rand() *rand.Rand { return s.whole }

// IntN returns a number from 0 to n-1.
func (s *Source) IntN(n int) int { return s.whole.IntN(n) }

// CoprimeTo returns a number from 1 up to n that shares no factor with it, or 1 if n is 0.
func (s *Source) CoprimeTo(n int) int {
	for n > 1 {
		candidate := 1 + s.IntN(n)
		a, b := n, candidate
		for b > 0 {
			a, b = b, a%b
		}
		if a == 1 {
			return candidate
		}
	}
	return 1
}

// Between returns a number from lo up to hi.
func (s *Source) Between(lo, hi float64) float64 { return min(math.FMA(s.Float64(), hi-lo, lo), hi) }

// Split returns a new source, whose numbers do not depend on when it is used.
func (s *Source) Split() *Source { return New(s.Uint64(), searchStream) }

// Shuffle puts some numbers in a random order.
func (s *Source) Shuffle(order []int) {
	s.whole.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
}

// Persist stores or loads the stream's position.
func (s *Source) Persist(c *store.Codec) { store.Ints(c, s.Stream[:]) }
