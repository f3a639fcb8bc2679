//go:build cuda

package cuda

import (
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/internal/spec"
)

// An advance launches a kernel that moves each particle and evaluates it, and may keep it too.
// It reports false, and launches nothing, if the kernel cannot take those pulls.
type advance func(p *pulls, inertia float64, keeps bool) bool

// planAdvance returns nil if the problem takes launches of its own to evaluate.
func planAdvance(s *swarm, setup *device.Setup) advance {
	if setup.Rule != nil || len(setup.Functions) != 1 || len(setup.Mappings) > 0 {
		return nil
	}
	switch objective := setup.Functions[0]; {
	case objective.Function != nil:
		return planAdvanceTerm(s, setup, objective.Function)
	case objective.Compiled != nil:
		return planAdvanceFormula(s, objective.Compiled)
	}
	return nil
}

func planAdvanceFormula(s *swarm, formula *spec.Program) advance {
	code := s.gpu.compile(formula, returnsResult, "advanceFormula")
	return func(p *pulls, inertia float64, keeps bool) bool {
		s.gpu.spreadFrom(code.module, "advanceFormula", s.n, s.state, inertia, p.socials, p.leaders, p.pushes, p.attractor, p.attraction, p.overshoots, keeps, code.memory)
		return true
	}
}

func (s *swarm) Iterate(step *device.Step) error {
	return s.gpu.evaluate(func() {
		s.sendBest(&step.Best)
		if step.Home != nil {
			s.scatter(step)
			s.evaluateAndKeep(s.n)
			s.conclude(s.n, 0)
		} else {
			p := s.prepare(step)
			for iteration, inertia := range step.Inertias {
				s.iterate(step, &p, inertia)
				s.conclude(s.movers, iteration)
			}
		}
		s.fetchBest(&step.Best)
	})
}

// iterate moves, evaluates and keeps in as few launches as it can. Updates are synchronous,
// so the keeping has to wait for a launch of its own if particles read each other's bests.
func (s *swarm) iterate(step *device.Step, p *pulls, inertia float64) {
	keeps := p.leaders == nil && s.ranking.Stride == 0 && s.ranking.Layer == 0
	switch {
	case s.advance == nil || !s.advance(p, inertia, keeps):
		s.move(step, p, inertia)
		s.evaluateAndKeep(s.movers)
	case !keeps:
		s.gpu.launch("keep", s.n, s.state, none, none)
	}
}

// evaluateAndKeep scores the first n particles. It adds up their violations where the scores
// are about to be.
func (s *swarm) evaluateAndKeep(n int) {
	s.functions[0].evaluate()
	violations := none
	for k, constraint := range s.functions[1:] {
		constraint.evaluate()
		violations = s.scores
		s.gpu.launch("addViolations", n, violations, constraint.values, s.tolerances[k], k == 0)
	}
	s.gpu.launch("keep", n, s.state, none, violations)
}
