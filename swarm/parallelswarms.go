package swarm

import (
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
)

// parallelSwarms is the third pull of Gonsalves and Egashira, "Parallel Swarms
// Oriented Particle Swarm Optimization". The swarms evolve alone for a period,
// and then all feel the run's best for a few merged iterations.
type parallelSwarms struct {
	period, merged int
	strength       float64
}

func buildParallelSwarms(a *algorithm, set *settings) {
	buildGroups(a, set)
	c := &a.coefficients
	a.pusher = &parallelSwarms{
		period: set.count("period", 50, 0), merged: set.count("merged", 1, 1),
		strength: c.scale * set.number("c3", c.c2, 0, maxCoefficient),
	}
}

func (*parallelSwarms) plan(*Swarm) {}

func (p *parallelSwarms) quietFor(iteration int) int { return p.period - iteration%(p.period+p.merged) }

func (p *parallelSwarms) pulls(s *Swarm) bool { return p.quietFor(s.iteration) <= 0 && s.best.exists() }

func (p *parallelSwarms) describe(s *Swarm, step *device.Step) {
	if p.pulls(s) {
		step.Attraction = &device.Attraction{Target: s.best.position, Strength: p.strength}
	}
}

func (p *parallelSwarms) push(w *worker, lo, hi int) kernel.Matrix {
	s := w.swarm
	if !p.pulls(s) {
		return kernel.Matrix{}
	}
	s.backend.Attract(w.push, s.particles.x.Slice(lo, hi), s.particles.streams.Slice(lo, hi), s.best.position, p.strength)
	return w.push
}
