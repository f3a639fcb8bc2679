package local

import (
	"slices"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// descents runs a quasi-Newton descent from each start of a route. With exact gradients
// many go side by side, a lane each. Otherwise one goes at a time, and its differences
// fill the lanes.
type descents struct {
	problem     *Problem
	route       *Route
	style       descentStyle
	lanes       []*quasiNewton
	differences differences
	drifts      bool // units can go out of date

	asked  []*quasiNewton
	rows   []float64 // their points or gradients, one after another
	slopes []float64 // from differences
}

// NewDescent returns the local method that suits a problem, from each start of a route.
// If relative, it takes each variable to be as small as it looks. It returns nil if
// there is no such method.
func NewDescent(p *Problem, route *Route, relative bool) Search {
	switch free := len(p.continuous()); {
	case free == 0:
		return NewPairs(p, route)
	case len(p.Constraints) == 0:
		s := newDescents(p, route, relative, min(route.left, Lanes(p)))
		for _, q := range s.lanes {
			s.restart(q)
		}
		return s
	case len(p.Constraints)*p.dim() <= tuning.MostSlopes:
		s := newSQP(p, route, relative)
		s.restart()
		return s
	}
	return nil
}

// Lanes returns how many descents can go side by side.
func Lanes(p *Problem) int {
	if !p.HasGradients || len(p.Constraints) > 0 {
		return 1
	}
	return min(max(mostCoordinates/8/p.dim(), 1), kernel.GroupLanes)
}

func newDescents(p *Problem, route *Route, relative bool, lanes int) *descents {
	n := p.dim()
	s := &descents{
		problem: p, route: route, differences: differences{problem: p, free: p.continuous()},
		drifts: p.Space.Vast() || !p.Space.Bounded, rows: make([]float64, lanes*n), slopes: make([]float64, n),
	}
	// Beside a gradient by differences, a close line search costs next to nothing.
	s.style = descentStyle{relative: relative, slack: 1.2, mostSteps: 50 + 10*n}
	if p.HasGradients {
		s.style.slack, s.style.mostSteps = 3, 1000+100*n
	}
	for _, limit := range p.Space.Limits {
		s.style.lower, s.style.upper = append(s.style.lower, limit.Lower), append(s.style.upper, limit.Upper)
	}
	for range lanes {
		s.lanes = append(s.lanes, newQuasiNewton(p, &s.style, lanes == 1 && n <= tuning.MostDense))
	}
	return s
}

func (s *descents) restart(q *quasiNewton) {
	shaken, ok := s.route.next(q.x)
	if ok {
		q.begin()
		q.shaken, s.differences.central = shaken, false
	}
}

func (s *descents) Largest() int { return max(len(s.lanes), s.differences.largest()) }

// listAsked lists the descents that the next request serves. Gradients come first.
func (s *descents) listAsked() (gradients bool) {
	gradients = slices.ContainsFunc(s.lanes, func(q *quasiNewton) bool { return q.need == needsGradient })
	s.asked = s.asked[:0]
	for _, q := range s.lanes {
		if q.need != needsNothing && gradients == (q.need == needsGradient) {
			s.asked = append(s.asked, q)
		}
	}
	return gradients
}

func (s *descents) Propose(r *Request) {
	p, want := s.problem, Scores
	if s.listAsked() {
		want = Gradients
	}
	if want == Gradients && !p.HasGradients {
		s.differences.propose(r, Scores, s.asked[0].x, s.asked[0].units)
		return
	}
	for i, q := range s.asked { // whose trial is x, if it needs a gradient
		copy(s.rows[i*p.dim():], q.trial)
	}
	r.Reset(p, want, len(s.asked))
	p.kernels().FromRows(r.Positions, s.rows, p.dim())
}

func (s *descents) Accept(r *Request) (finished bool) {
	p := s.problem
	switch gradients := s.listAsked(); {
	case !gradients:
		for i, q := range s.asked {
			s.takeScore(q, r.Scores[i])
		}
	case p.HasGradients:
		p.kernels().ToRows(s.rows, p.dim(), r.Outputs)
		for i, q := range s.asked {
			s.takeGradient(q, p.byPosition(s.rows[i*p.dim():][:p.dim()], q.x, p.Sign))
		}
	default:
		q := s.asked[0]
		s.differences.slopes(s.slopes, r, 0, q.x, q.score)
		if s.differences.advance() {
			s.takeGradient(q, s.slopes)
		}
	}
	for _, q := range s.lanes {
		if q.need == needsNothing {
			s.restart(q)
		}
	}
	return !slices.ContainsFunc(s.lanes, func(q *quasiNewton) bool { return q.need != needsNothing })
}

// byPosition turns a gradient by the point into one by the coordinates, times a sign.
func (p *Problem) byPosition(gradient, x []float64, sign float64) []float64 {
	k := p.kernels()
	k.Scale(gradient, sign)
	for _, d := range p.Space.Logarithms {
		gradient[d] *= kernel.Exp(x[d])
	}
	if !score.Finite(k.Dot(gradient, gradient)) {
		for d, slope := range gradient {
			if !score.Finite(slope) {
				gradient[d] = 0
			}
		}
	}
	return gradient
}

func (s *descents) takeScore(q *quasiNewton, value float64) {
	switch {
	case !q.takeScore(value):
		s.recover(q)
	case q.need != needsGradient:
	case q.age >= s.style.mostSteps || q.rough >= tuning.MostRoughness && !s.problem.paced:
		s.end(q)
	case s.drifts && !unitsHold(s.problem.Space, q.units, q.x):
		q.forget()
	}
}

func (s *descents) takeGradient(q *quasiNewton, slopes []float64) {
	switch {
	case !q.takeGradient(slopes):
		s.recover(q)
	case q.cannotBeat(s.route.bar()):
		s.end(q)
	}
}

// recover gives a descent that is stuck better gradients, and then a fresh start from
// where it is. One that is not in the lead, or has tried both, ends.
func (s *descents) recover(q *quasiNewton) {
	copy(q.trial, q.x)
	q.need, q.touches = needsGradient, true
	switch {
	case q.score >= s.route.bar():
		s.end(q)
	case !s.problem.HasGradients && !s.differences.central:
		s.differences.central, q.slow = true, 0
		clear(q.step) // there is nothing to learn from the same point
	case q.learnt >= tuning.WorthForgetting:
		q.forget()
	default:
		s.end(q)
	}
}

func (s *descents) end(q *quasiNewton) {
	q.need = needsNothing
	s.route.ended(q.x, q.score, q.shaken)
}

func (s *descents) Persist(c *store.Codec, p *Problem) {
	persistRoute(c, p, &s.route)
	relative, lanes := c.Bool(s.style.relative), c.Count(len(s.lanes), 6*p.dim())
	if !c.Require(lanes > 0 && lanes <= Lanes(p) && len(p.continuous()) > 0) {
		return
	}
	if c.Reading() {
		*s = *newDescents(p, s.route, relative, lanes)
	}
	s.differences.persist(c)
	c.Floats(s.slopes)
	for _, q := range s.lanes {
		q.style = &s.style
		q.persist(c)
	}
}
