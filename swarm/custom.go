package swarm

import (
	"fmt"
	"slices"
)

// A Topology is a neighbourhood of your own. It appends the indices of those
// whom a particle hears to informants, and returns the result. The particle then
// follows the best of them and itself.
//
// It is called for each particle in order before each iteration, on the
// caller's goroutine.
type Topology func(swarm View, particle int, informants []int) []int

// A View shows the particles as the last iteration left them.
type View struct {
	s *Swarm
}

// View returns a view of the particles, which follows them as the run goes on.
func (s *Swarm) View() View { return View{s} }

// Len returns the number of particles.
func (v View) Len() int { return v.s.particles.len() }

// Iteration returns how many iterations have been completed.
func (v View) Iteration() int { return max(v.s.iteration, 0) }

// Better reports whether particle i has found a better point than particle j.
func (v View) Better(i, j int) bool {
	scores := v.s.particles.bestScores[:v.Len()]
	return scores[i] < scores[j]
}

// Position appends particle i's current point to dst, and returns the result.
func (v View) Position(dst []float64, i int) []float64 {
	v.s.fetchPositions()
	x := v.s.particles.x
	dst = slices.Grow(dst, x.Dim())
	point := dst[len(dst):][:x.Dim()]
	x.Load(i, point)
	v.s.space.decode(point)
	return dst[:len(dst)+x.Dim()]
}

// custom asks a user's Topology for every neighbourhood.
type custom struct {
	listed
	topology   Topology
	informants []int
}

func (c *custom) plan(s *Swarm) {
	defer func() {
		if cause := recover(); cause != nil {
			s.fail(fmt.Errorf("the topology panicked: %v", cause))
		}
	}()
	for i := range c.all() {
		c.informants = c.topology(View{s}, i, c.informants[:0])
		for _, j := range c.informants {
			if j < 0 || j >= len(c.leaders) {
				s.fail(fmt.Errorf("the topology gave particle %d the informant %d, in a swarm of %d", i, j, len(c.leaders)))
				return
			}
		}
		c.leaders[i] = s.particles.bestAmong(i, c.informants)
	}
}
