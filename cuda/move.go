//go:build cuda

package cuda

import (
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
)

// A motion is what only the move needs.
type motion struct {
	boundary          kernel.Boundary
	cognitive, social float64

	limits, attractor, overshoots *buffer
	forces                        *forces // or nil
}

func newMotion(g *gpu, setup *device.Setup) motion {
	n, dim := setup.Particles, len(setup.Limits)
	m := motion{
		boundary: setup.Boundary, cognitive: setup.Cognitive, social: setup.Social,
		limits: constant(g, setup.Limits), attractor: reserve[float64](g, dim), overshoots: reserve[float64](g, n),
	}
	if setup.Forces != nil {
		m.forces = newForces(g, setup.Forces, n, dim)
	}
	return m
}

func (s *swarm) Move(step *device.Step) error {
	return s.gpu.do(func() { s.move(step) })
}

func (s *swarm) move(step *device.Step) {
	g, m := s.gpu, &s.motion

	// The kernel leaves out whatever stays nil.
	var leaders, socials, pushes, attractor, overshoots *buffer
	var attraction float64
	if step.Leaders != nil {
		leaders = s.indices
		upload(g, leaders, step.Leaders[:ceilDiv(s.n, step.Group)])
	} else {
		upload(g, s.point, step.Target[:s.dim])
	}
	if step.Social != nil {
		socials = s.numbers
		upload(g, socials, step.Social[:s.n])
	}
	if step.Attraction != nil {
		attractor, attraction = m.attractor, step.Attraction.Strength
		upload(g, attractor, step.Attraction.Target[:s.dim])
	}
	if step.Forces != nil {
		pushes = m.forces.accelerate(s.x, step.Forces)
	}
	if step.Overshoot != nil {
		overshoots = m.overshoots
	}

	g.launch("move", s.n, s.dim, s.x, s.v, s.best, s.streams, m.limits, int(m.boundary),
		step.Inertia, m.cognitive, m.social, socials, leaders, step.Group, s.point,
		pushes, attractor, attraction, overshoots)
	if overshoots != nil {
		download(g, step.Overshoot[:s.n], overshoots)
	}
}
