package swarm

import (
	"fmt"
	"slices"
)

// A topology decides whom each particle follows. It sees scores and indices,
// and leaves the moving to the kernels.
type topology interface {
	// plan prepares for an iteration, while nothing else runs.
	plan(s *Swarm)

	// lead finds the leaders of the particles from first on. Several workers
	// call it at once, for different particles.
	lead(w *worker, first int, leaders []int)

	// reach bounds how far apart, around the ends too, a particle and any other
	// whose best it reads can be. The nearer they are, the sooner the loop can
	// keep a new best, while that is still in the cache.
	reach() int
}

// everywhere is the reach of a topology with no locality: the swarm's size.
type everywhere int

func (e everywhere) reach() int { return int(e) }

// listed is the part of a topology that finds every leader as it plans.
type listed struct {
	everywhere
	leaders []int
}

func newListed(size int) listed { return listed{everywhere: everywhere(size)} }

// all returns the leaders, to be filled in. They are only allocated now, after
// the swarm has been found to fit in memory.
func (l *listed) all() []int {
	if l.leaders == nil {
		l.leaders = make([]int, l.everywhere)
	}
	return l.leaders
}

func (l *listed) lead(_ *worker, first int, leaders []int) { copy(leaders, l.all()[first:]) }

// requireSmall limits the swarm of an option that compares all pairs.
func requireSmall(a *algorithm, set *settings, option string) {
	const limit = 4096
	if a.size > limit {
		set.fail(fmt.Errorf("%s compares all pairs of particles, so it takes at most %d, not %d", option, limit, a.size))
	}
}

// A stencil is a neighbourhood that is the same for long runs of particles.
type stencil interface {
	// around appends the offsets from particle i to itself and its neighbours.
	// They hold for run particles from i on.
	around(i int, offsets []int) (_ []int, run int)
}

// leadByStencil finds leaders with the vector kernel, one run at a time.
func leadByStencil(w *worker, shape stencil, first int, leaders []int) {
	s := w.swarm
	for len(leaders) > 0 {
		offsets, run := shape.around(first, w.offsets[:0])
		slices.Sort(offsets) // so that a tie goes to the lower index
		run = min(run, len(leaders))
		s.backend.Stencil(leaders[:run], s.particles.bestScores, first, offsets)
		first, leaders = first+run, leaders[run:]
	}
}

// wrap returns i modulo n, from 0 up.
func wrap(i, n int) int {
	if uint(i) < uint(n) {
		return i
	}
	return (i%n + n) % n
}
