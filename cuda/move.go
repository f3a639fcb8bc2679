//go:build cuda

package cuda

import (
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
)

// A motion is what only the move and the scattering need.
type motion struct {
	leaders, attractor, overshoots *buffer
	home, launch                   *buffer
	forces                         *forces // or nil
}

func newMotion(g *gpu, setup *device.Setup) motion {
	n, dim := setup.Particles, len(setup.Limits)
	m := motion{
		leaders: reserve[int32](g, n), attractor: reserve[float64](g, dim),
		home: reserve[kernel.Limit](g, dim), launch: reserve[kernel.Limit](g, dim),
	}
	if setup.Boundary == kernel.Fly {
		m.overshoots = reserve[float64](g, n)
	}
	if setup.Forces != nil {
		m.forces = newForces(g, setup.Forces, n, dim)
	}
	return m
}

// pulls are the Step of kernels/move.cuh, but for the inertia. A kernel leaves out whatever
// is nil.
type pulls struct {
	socials, leaders, pushes, attractor, overshoots *buffer
	attraction                                      float64
}

// prepare sends what the moves of a step need.
func (s *swarm) prepare(step *device.Step) (p pulls) {
	g, m := s.gpu, &s.motion
	switch {
	case step.Leaders != nil:
		p.leaders = m.leaders
		upload(g, p.leaders, step.Leaders[:s.n])
	case s.ranking.Layer > 0:
		upload(g, s.ranking.turns, step.Turns[:s.ranking.parts])
	default:
		s.findLeaders()
	}
	if step.Social != nil {
		p.socials = s.numbers
		upload(g, p.socials, step.Social[:s.n])
	}
	if step.Attraction != nil {
		p.attractor, p.attraction = m.attractor, step.Attraction.Strength
		upload(g, p.attractor, step.Attraction.Target[:s.dim])
	}
	if step.Forces != nil {
		p.pushes = m.forces.accelerate(s.x, step.Forces)
	}
	if step.Overshoot != nil {
		p.overshoots = m.overshoots
	}
	return p
}

func (s *swarm) move(step *device.Step, p *pulls, inertia float64) {
	if s.rule != nil {
		s.rule(step, inertia, p.overshoots)
		return
	}
	s.gpu.launch("move", s.n, s.state, inertia, p.socials, p.leaders, p.pushes, p.attractor, p.attraction, p.overshoots)
}

// scatter takes the padding too, so that the host never gets memory that was not written.
func (s *swarm) scatter(step *device.Step) {
	g, m := s.gpu, &s.motion
	upload(g, m.home, step.Home)
	upload(g, m.launch, step.Launch)
	g.launch("scatter", kernel.Padded(s.n), s.state, m.home, m.launch)
}

func (s *swarm) Move(step *device.Step) error {
	return s.gpu.do(func() {
		if step.Home != nil {
			s.scatter(step)
			return
		}
		s.sendBest(&step.Best)
		p := s.prepare(step)
		s.move(step, &p, step.Inertias[0])
		if p.overshoots != nil {
			download(s.gpu, step.Overshoot[:s.movers], p.overshoots)
		}
	})
}
