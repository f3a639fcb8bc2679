// Package random provides the random choices that belong to no particle.
package random

import (
	"math/rand/v2"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// The numbers of a seed's streams. Those from 0 up belong to particles.
const (
	RunStream = 1<<60 + iota
	TopologyStream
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

// IntN returns a number from 0 to n-1.
func (s *Source) IntN(n int) int { return s.whole.IntN(n) }

// Shuffle puts some numbers in a random order.
func (s *Source) Shuffle(order []int) {
	s.whole.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
}

// Persist stores or loads the stream's position.
func (s *Source) Persist(c *store.Codec) { store.Ints(c, s.Stream[:]) }
