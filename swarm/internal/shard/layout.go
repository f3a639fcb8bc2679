// Package shard cuts one swarm into ranges, each of which an engine of its own holds: on one of
// several GPUs, or in a worker on another machine. The outcome is that of one engine.
//
// A shard holds its own particles and ghosts, which are copies of its neighbours' nearest.
// It runs them all as one small swarm. Where the ghosts end, that has neighbours which the
// whole swarm does not, and the error creeps in by the topology's reach in each iteration:
//
//	iteration 0    ggggOOOOOOOOOOOOgggg      O  its own
//	iteration 2    ..ggOOOOOOOOOOOOgg..      g  a ghost that is still right
//	iteration 4    ....OOOOOOOOOOOO....      .  one that is not, and gets no score
//
// Only then must the shards trade, which renews their ghosts. Isolated swarms need none.
package shard

import (
	"math"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// mostIterations bounds those of one order, and those between two trades of a lattice.
const mostIterations = 64

// A cut says how a swarm is shared out.
type cut struct {
	particles, shards int
	shape             topology.Shape

	// A lattice's ghosts last for depth iterations, each of which uses up margin on either side.
	depth, margin int
}

// newCut makes fewer shards than are wanted if the swarm has too few units.
func newCut(particles, wanted int, shape topology.Shape, s *evaluation.Scorer) cut {
	const (
		ownPerGhost = 64      // on each side
		wideEdge    = 1 << 14 // coordinates, whose bytes cost more than the wait for them
	)
	c := cut{particles: particles, shape: shape, depth: 1, margin: shape.Stride}
	c.shards = min(wanted, c.units())

	// In the last iteration before a trade, ghosts only lend their bests. So with a depth of 1
	// a trade has a third of the bytes, and an objective that is a program gets no further calls.
	if shape.Stride == 0 || shape.Stride*s.Space.Dim() >= wideEdge || !s.Abilities().NeverWaits {
		return c
	}
	// Ghosts get scores by the tile. If all of it is still right, an objective cannot fail
	// at a point that one engine would never have tried.
	if !s.NeverFails() {
		c.margin += kernel.Lanes - 1
	}
	c.depth = min(max(particles/c.shards/c.margin/ownPerGhost, 1), mostIterations)
	return c
}

// unit returns the fewest particles that are whole tiles and whole groups.
func (c *cut) unit() int {
	size := max(c.shape.Group, 1)
	return size * kernel.Lanes / min(size&-size, kernel.Lanes)
}

func (c *cut) units() int { return slice.Parts(c.particles, c.unit()) }

// lifetime returns how many iterations may follow a trade.
func (c *cut) lifetime() int {
	if c.shape.Stride > 0 && c.shards > 1 {
		return c.depth
	}
	return math.MaxInt
}

// A span is the particles from lo up to hi. Each end starts a tile, or ends the swarm.
type span struct{ lo, hi int }

func (s span) len() int { return s.hi - s.lo }

// within returns what two spans have in common, which may have no length.
func (s span) within(other span) span {
	lo := max(s.lo, other.lo)
	return span{lo, max(min(s.hi, other.hi), lo)}
}

func (s span) shifted(by int) span { return span{s.lo + by, s.hi + by} }

// pieces yields its parts of a length.
func (s span) pieces(length int) func(yield func(span) bool) {
	return func(yield func(span) bool) {
		for lo := s.lo; lo < s.hi; lo += length {
			if !yield(span{lo, min(lo+length, s.hi)}) {
				return
			}
		}
	}
}

func tileOf(particle int) int { return particle &^ (kernel.Lanes - 1) }

// A layout is what one shard holds. Its particles keep the swarm's order, which settles ties.
type layout struct {
	own    held
	ghosts []held
	size   int
}

// A held span has indices in the whole swarm. Adding its shift gives those in its shard.
type held struct {
	span
	shift int
}

func (h held) local() span { return h.shifted(h.shift) }

func (c *cut) layout(shard int) (l layout) {
	edge := func(shard int) int { return min(c.units()*shard/c.shards*c.unit(), c.particles) }
	own := span{edge(shard), edge(shard + 1)}
	before, after := c.ghostsOf(own)
	addGhosts := func(spans [2]span) {
		for _, s := range spans {
			if s.len() > 0 {
				l.ghosts, l.size = append(l.ghosts, held{s, l.size - s.lo}), l.size+s.len()
			}
		}
	}
	addGhosts(before)
	l.own, l.size = held{own, l.size - own.lo}, l.size+own.len()
	addGhosts(after)
	return l
}

// ghostsOf returns those that precede a shard's own particles, and those that follow. The
// outer span of each pair is what lies around the swarm's end.
func (c *cut) ghostsOf(own span) (before, after [2]span) {
	n := c.particles
	switch {
	case c.shape.Global: // all follow the first particle while there is no best
		before[0] = span{0, min(kernel.Lanes, own.lo)}
	case c.shape.Stride > 0:
		width := c.depth * c.margin
		before[1] = span{tileOf(max(own.lo-width, 0)), own.lo}
		after[0] = span{own.hi, min(kernel.Padded(own.hi+width), n)}
		before[0] = span{0, min(kernel.Padded(max(own.hi+width-n, 0)), before[1].lo)}
		if beyond := width - own.lo; beyond > 0 {
			after[1] = span{max(tileOf(n-beyond), after[0].hi), n}
		}
	}
	return before, after
}

func (l *layout) share() evaluation.Share {
	own := l.own.local()
	return evaluation.Share{Lo: own.lo, Hi: own.hi, Size: l.size}
}
