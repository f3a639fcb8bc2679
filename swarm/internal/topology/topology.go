// Package topology decides whom each particle follows. A topology sees scores and
// indices, and leaves the moving to the engine.
//
// A new one is a file here with a [Builder], and a line in package strategy's list
// of recipes.
package topology

import (
	"fmt"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A Topology finds each particle's leader.
type Topology interface {
	Shape() Shape

	// Plan prepares for an iteration, while nothing else runs.
	Plan(s *State) error

	// Lead finds the leaders of the particles from first on. Several goroutines
	// call it at once, for different particles and with their own scratch space.
	Lead(s *State, scratch *Scratch, first int, leaders []int)

	// Persist stores or loads what it remembers between iterations.
	Persist(c *store.Codec)
}

// A Builder makes a topology for some particles, from the user's settings. It must
// not allocate for each particle yet: the swarm may prove too large for memory.
type Builder func(particles int, set *settings.Reader) Topology

// A Shape is what an engine may assume about a topology, to spare itself work.
type Shape struct {
	// Global means that everyone follows the run's best, and Lead is not called.
	Global bool

	// Group, if it is not zero, means that each run of so many particles follows
	// its own best, whatever Plan does.
	Group int

	// Stride and Layer are as in a device.Shape. With Stride, Plan does nothing. With
	// Layer, it sets the State's Turns, and needs no scores if it is given LayerScores.
	Stride, Layer int

	// Reach bounds how far apart, around the ends too, a particle and any other
	// whose best it reads can be. The nearer they are, the sooner an engine can
	// keep a new best, while that is still in the cache.
	Reach int
}

// Regular reports whether the shape alone tells each particle's leader, so that an
// engine need not call Lead.
func (s Shape) Regular() bool { return s.Global || s.Group > 0 || s.Stride > 0 || s.Layer > 0 }

// State is all that a topology sees of a run.
type State struct {
	Backend   kernel.Backend
	Seed      uint64
	Random    *random.Source
	Iteration int     // the last that was completed
	Passed    float64 // the share of the horizon that lies before the coming one

	// Of each particle's position, and of its best. They may be out of date while a
	// topology with a regular shape plans.
	Scores, BestScores []float64

	// For a shape with layers: the lowest of each one's best scores if the engine has
	// found those, and how far each has turned.
	LayerScores []float64
	Turns       []int

	// Distances returns the squared distance from a particle's position to each, with
	// every variable as a share of its width. They are valid until the next call.
	Distances func(particle int) []float64

	// Interruption returns an error once a long Plan is to give way. That will be called again.
	Interruption func() error
}

// Len returns the number of particles.
func (s *State) Len() int { return len(s.BestScores) }

// BestOf returns the first of the particles from lo up to hi with the lowest best.
func (s *State) BestOf(lo, hi int) int { return score.Lowest(s.BestScores, lo, hi) }

// better returns whichever of two particles has the lower best, or index.
func (s *State) better(i, j int) int {
	if a, b := s.BestScores[i], s.BestScores[j]; b < a || b == a && j < i {
		return j
	}
	return i
}

// bestAmong returns the best of particle i and its informants.
func (s *State) bestAmong(i int, informants []int) int {
	for _, j := range informants {
		i = s.better(i, j)
	}
	return i
}

// Scratch is the working space of one goroutine that calls Lead.
type Scratch struct {
	// Ahead is how many iterations the caller is past the State's, in a burst.
	Ahead int

	offsets [8]int
	group   knownLeader
}

// stateless is part of a topology that remembers nothing.
type stateless struct{}

func (stateless) Persist(*store.Codec) {}

// fixed is part of a topology whose links never change.
type fixed struct{ stateless }

func (fixed) Plan(*State) error { return nil }

// everywhere is part of a topology with no locality. It is the swarm's size.
type everywhere int

func (e everywhere) Shape() Shape { return Shape{Reach: int(e)} }

// listed is part of a topology that finds every leader as it plans.
type listed struct {
	everywhere
	leaders []int
}

func newListed(particles int) listed { return listed{everywhere: everywhere(particles)} }

// all returns the leaders, to be filled in.
func (l *listed) all() []int {
	if l.leaders == nil {
		l.leaders = make([]int, l.everywhere)
	}
	return l.leaders
}

func (l *listed) Lead(_ *State, _ *Scratch, first int, leaders []int) { copy(leaders, l.all()[first:]) }

// requireSmall limits the swarm of an option that compares all pairs.
func requireSmall(particles int, set *settings.Reader, option string) {
	const limit = 4096
	if particles > limit {
		set.Fail(fmt.Errorf("%s compares all pairs of particles, so it takes at most %d, not %d", option, limit, particles))
	}
}
