//go:build cuda

package cuda

import "github.com/starling-pso/starling/internal/device"

// An advance is a kernel that moves a particle and evaluates it, and may keep it too.
type advance struct {
	module *module
	term   *buffer // nil for a formula
}

// planAdvance returns nil if the problem takes launches of its own to evaluate.
func planAdvance(g *gpu, setup *device.Setup) *advance {
	if setup.Rule != nil || len(setup.Functions) != 1 || len(setup.Mappings) > 0 {
		return nil
	}
	objective := setup.Functions[0]
	if term := streamed(g, objective.Function); term != nil {
		return &advance{g.shipped, term}
	}
	if objective.Formula != nil {
		if p := newProgram(objective.Formula, 0); p.compiles() {
			return &advance{module: g.module(p.compile(returnsOutput, "advanceFormula"))}
		}
	}
	return nil
}

func (s *swarm) Iterate(step *device.Step) error {
	return s.gpu.do(func() {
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
	g, a := s.gpu, s.advance
	if a == nil {
		s.move(step, p, inertia)
		s.evaluateAndKeep(s.movers)
		return
	}
	keeps := p.leaders == nil && s.ranking.Stride == 0 && s.ranking.Layer == 0
	arguments := [...]any{s.state, inertia, p.socials, p.leaders, p.pushes, p.attractor, p.attraction, p.overshoots, keeps, a.term}
	if a.term != nil {
		g.launchFrom(a.module, "advanceTerm", s.n, arguments[:]...)
	} else {
		g.launchFrom(a.module, "advanceFormula", s.n, arguments[:len(arguments)-1]...)
	}
	if !keeps {
		g.launch("keep", s.n, s.state, none, none)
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
