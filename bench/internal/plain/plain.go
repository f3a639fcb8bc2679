// Package plain is the baseline: ring PSO on Rastrigin as a careful Go
// programmer would first write it, with a struct per particle, math/rand/v2
// and math.Cos. It does the work that Starling does, and does not allocate.
package plain

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	inertia = 0.72984
	pull    = inertia * 2.05
	bound   = 5.12 // also the speed limit: half the box's width
)

type particle struct {
	x, v, best       []float64
	value, bestValue float64
}

// A Swarm minimises Rastrigin's function, shifted to a given minimum.
type Swarm struct {
	particles []particle
	minimum   []float64
	random    *rand.Rand
}

// New scatters and evaluates a swarm.
func New(particles int, minimum []float64, seed uint64) *Swarm {
	s := &Swarm{make([]particle, particles), minimum, rand.New(rand.NewPCG(seed, 0))}
	scatter := func() []float64 {
		point := make([]float64, len(minimum))
		for d := range point {
			point[d] = bound * (2*s.random.Float64() - 1)
		}
		return point
	}
	for i := range s.particles {
		x := scatter()
		s.particles[i] = particle{x: x, v: scatter(), best: slices.Clone(x), bestValue: s.rastrigin(x)}
	}
	return s
}

// Step runs one iteration.
func (s *Swarm) Step() {
	s.Move()
	s.Evaluate()
	s.Keep()
}

// Move pulls each particle towards its own best and its neighbourhood's.
func (s *Swarm) Move() {
	n := len(s.particles)
	for i := range s.particles {
		p := &s.particles[i]
		leader := p
		for _, j := range [...]int{(i + n - 1) % n, (i + 1) % n} {
			if s.particles[j].bestValue < leader.bestValue {
				leader = &s.particles[j]
			}
		}
		for d, x := range p.x {
			v := inertia*p.v[d] + pull*s.random.Float64()*(p.best[d]-x) + pull*s.random.Float64()*(leader.best[d]-x)
			v = max(-bound, min(v, bound))
			if x += v; math.Abs(x) > bound {
				x, v = math.Copysign(2*bound, x)-x, -v
			}
			p.x[d], p.v[d] = x, v
		}
	}
}

// Evaluate computes the value of each particle's position.
func (s *Swarm) Evaluate() {
	for i := range s.particles {
		s.particles[i].value = s.rastrigin(s.particles[i].x)
	}
}

// Keep remembers each position that is its particle's best yet.
func (s *Swarm) Keep() {
	for i := range s.particles {
		if p := &s.particles[i]; p.value < p.bestValue {
			p.bestValue = p.value
			copy(p.best, p.x)
		}
	}
}

// KeepAll is Keep when every particle has improved.
func (s *Swarm) KeepAll() {
	for i := range s.particles {
		s.particles[i].bestValue = math.Inf(1)
	}
	s.Keep()
}

// Best returns the lowest value so far.
func (s *Swarm) Best() float64 {
	best := math.Inf(1)
	for i := range s.particles {
		best = min(best, s.particles[i].bestValue)
	}
	return best
}

func (s *Swarm) rastrigin(x []float64) float64 {
	sum := 10 * float64(len(x))
	for d := range x {
		z := x[d] - s.minimum[d]
		sum += z*z - 10*math.Cos(2*math.Pi*z)
	}
	return sum
}
