package swarm

import (
	"math/rand/v2"
	"slices"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/strategy"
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
	run *strategy.Run
}

// View returns a view of the particles, which follows them as the run goes on.
func (s *Swarm) View() View { return View{s.run} }

// Len returns the number of particles.
func (v View) Len() int { return v.run.Engine.Len() }

// Iteration returns how many iterations have been completed.
func (v View) Iteration() int { return max(v.run.Tally.Iteration, 0) }

// Better reports whether particle i has found a better point than particle j.
func (v View) Better(i, j int) bool {
	_, scores := v.run.Engine.Scores()
	return scores[i] < scores[j]
}

// Position appends particle i's current point to dst, and returns the result.
func (v View) Position(dst []float64, i int) []float64 {
	return v.appendPoint(dst, v.run.Engine.Positions(), i)
}

// BestPosition appends the best point that particle i has found to dst, and returns
// the result.
func (v View) BestPosition(dst []float64, i int) []float64 {
	return v.appendPoint(dst, v.run.Engine.Particles().Best, i)
}

// Rand returns random numbers for a [Topology]. They follow from the run's seed, and a
// checkpoint saves their place. Drawing from them changes the rest of the run.
func (v View) Rand() *rand.Rand { return v.run.Random.Rand() }

func (v View) appendPoint(dst []float64, x kernel.Matrix, i int) []float64 {
	dst = slices.Grow(dst, x.Dim())
	point := dst[len(dst):][:x.Dim()]
	x.Load(i, point)
	v.run.Space.Decode(point)
	return dst[:len(dst)+x.Dim()]
}
