package local

import (
	"cmp"
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// sqp descends under constraints by sequential quadratic programming, from each start
// of a route. Each step solves a model with BFGS curvature and linear constraints, and
// so knows which of them are active. Among few variables, slopes come from differences,
// which give those of the objective and the constraints from the same points.
type sqp struct {
	linearised
	route       *Route
	relative    bool
	curvature   curvature
	exact       bool // it asks for slopes, and takes no differences
	differences differences

	stage       sqpStage
	shaken      bool
	score       float64 // of x
	age, learnt int     // steps, and those since the curvature was reset
	tries       int     // within the stage

	trial                []float64
	tried                []float64 // its values
	direction            []float64
	share, promise       float64   // of the direction being tried, and the merit that all of it should gain
	multipliers, weights []float64 // of the constraints: in the last program, and in the merit

	// For the curvature: the last step, the Lagrangian's gradient before it, and the
	// change in that which the curvature expected.
	step, earlier, expected, change []float64
}

type sqpStage uint8

const (
	sqpStarting sqpStage = iota
	sqpProbing
	sqpStepping
	sqpCorrecting // the step, for the constraints' own curvature
	sqpRestoring  // feasibility, at the end
	sqpEnded
)

// usualRoundings is how far inside the constraints a step aims.
const usualRoundings = 4

func newSQP(p *Problem, route *Route, relative bool) *sqp {
	s := &sqp{route: route, relative: relative, differences: differences{problem: p, free: p.continuous()}}
	n, m := len(s.differences.free), len(p.Constraints)
	s.exact = p.HasGradients && p.Constraints.Outputs() == 0 && n > tuning.MostDense
	if s.exact || n > tuning.MostDenseConstrained {
		s.curvature = newLimitedCurvature(p.kernels(), n)
	} else {
		s.curvature = newDenseCurvature(p.kernels(), n)
	}
	s.linearised = newLinearised(p, s.curvature)
	s.program.mostWork = tuning.StepWork
	s.trial, s.tried = make([]float64, p.dim()), make([]float64, 1+m)
	vectors(n, &s.direction, &s.step, &s.earlier, &s.expected, &s.change)
	vectors(m, &s.multipliers, &s.weights)
	return s
}

func (s *sqp) restart() {
	shaken, ok := s.route.next(s.trial)
	s.stage, s.shaken, s.age, s.differences.central = sqpStarting, shaken, 0, false
	if !ok {
		s.stage = sqpEnded
	}
}

func (s *sqp) forget() {
	s.stage, s.learnt = sqpProbing, 0
	s.curvature.reset()
	clear(s.weights)
	measureUnits(s.problem.Space, s.units, s.x, s.relative)
}

func (s *sqp) Largest() int { return s.differences.largest() }

func (s *sqp) Propose(r *Request) {
	switch {
	case s.stage != sqpProbing:
		r.copies(s.problem, Outputs, s.trial, 1)
	case s.exact:
		r.copies(s.problem, Slopes, s.x, 1)
	default:
		s.differences.propose(r, Outputs, s.x, s.units)
	}
}

func (s *sqp) Accept(r *Request) (finished bool) {
	s.program.work = 0
	if s.stage != sqpProbing {
		s.takeTrial(r)
	} else if s.collectSlopes(r) {
		s.takeSlopes()
	}
	if s.projector != nil {
		r.Effort += s.problem.effort(s.program.work)
	}
	return s.stage == sqpEnded
}

func (s *sqp) collectSlopes(r *Request) (complete bool) {
	sign := s.problem.Sign // of the objective alone
	for row, slopes := range s.slopes {
		if r.Want == Slopes {
			copy(slopes, s.problem.byPosition(r.Slopes[row], s.x, sign))
		} else {
			s.differences.slopes(slopes, r, row, s.x, s.values[row])
		}
		sign = 1
	}
	return r.Want == Slopes || s.differences.advance()
}

func (s *sqp) takeTrial(r *Request) {
	r.Outputs.Load(0, s.tried)
	usable := !slices.ContainsFunc(s.tried, func(value float64) bool { return !score.Finite(value) })
	switch {
	case s.stage == sqpStepping || s.stage == sqpCorrecting:
		s.judgeStep(r.Scores[0], usable)
	case !usable:
		s.end(score.Worst)
	case s.stage == sqpStarting:
		s.moveToTrial(r.Scores[0])
		s.forget()
	default:
		s.moveToTrial(r.Scores[0])
		s.restore()
	}
}

func (s *sqp) moveToTrial(own float64) {
	copy(s.x, s.trial)
	copy(s.values, s.tried)
	s.score = own
}

func (s *sqp) takeSlopes() {
	if s.learnt == 0 {
		s.scale = cmp.Or(largestSlope(s.slopes[0], s.units), 1) / tuning.FirstStep
	}
	s.prepare()
	if s.learnt > 0 {
		s.learn()
	}
	if !s.chooseDirection() {
		s.recover()
		return
	}

	gain := s.promise * s.scale
	switch merit := float64(s.merit(s.values) * s.scale); {
	case s.learnt >= tuning.TrustedSteps && merit-s.route.bar() > tuning.PromiseFactor*gain && s.share == 1 && s.values[0] > s.route.bar():
		s.end(s.values[0])
	case !(gain > 1e-15*math.Abs(merit)):
		s.recover()
	default:
		s.stage, s.tries = sqpStepping, 0
		s.share = min(1, 1/s.length(s.direction))
		s.place(s.trial, s.direction, s.share)
	}
}

// length measures a step in units. Among many variables, each may go a unit at once.
func (s *sqp) length(step []float64) float64 {
	if s.projector != nil {
		return max(slices.Max(step), -slices.Min(step), 0)
	}
	return qr.Norm(step)
}

// learn updates the curvature with Powell's damping, which keeps it positive.
func (s *sqp) learn() {
	k := s.program.kernels
	s.lagrangian(s.change, s.multipliers)
	k.AddScaled(s.change, -1, s.earlier)
	for j := 0; s.projector != nil && j < len(s.step); j++ {
		if s.step[j] == 0 { // a wall has held it, and the projector leaves it out
			s.change[j] = 0
		}
	}
	along, expected := k.Dot(s.step, s.change), k.Dot(s.step, s.expected)
	if along < 0.2*expected {
		share := 0.8 * expected / (expected - along)
		k.Blend(s.change, share, 1-share, s.expected)
	}
	s.curvature.update(s.step, s.change)
}

// chooseDirection asks for less and less of the violations to be mended, until the
// linear constraints allow it. It leaves that share in s.share.
func (s *sqp) chooseDirection() bool {
	p, k := s.program, s.program.kernels
	for s.share = 1; !s.solve(s.gradient, s.values[1:], usualRoundings, s.share); s.share /= 4 {
		if s.share < 0.01 {
			return false
		}
	}
	copy(s.direction, p.step)
	s.promise = -k.Dot(s.gradient, s.direction)
	for i, length := range s.lengths {
		s.multipliers[i] = 0
		if length > 0 {
			s.multipliers[i] = p.multipliers[i] / length
		}
		needed := float64(1.5 * math.Abs(s.multipliers[i]))
		s.weights[i] = max(needed, (s.weights[i]+needed)/2)
		s.promise = math.FMA(s.share*s.weights[i], s.excess(i, s.values[1+i]), s.promise)
	}

	// At the program's solution, the curvature times the step balances these.
	s.lagrangian(s.earlier, s.multipliers)
	for j := range s.expected {
		s.expected[j] = -s.earlier[j] - p.multipliers[len(s.lengths)+j]
	}
	return true
}

// merit weighs some values of the objective and the constraints against each other.
func (s *sqp) merit(values []float64) float64 {
	merit := values[0] / s.scale
	for k, weight := range s.weights {
		merit = math.FMA(weight, s.excess(k, values[1+k]), merit)
	}
	return merit
}

func (s *sqp) judgeStep(own float64, usable bool) {
	const mostTries = 10
	expected, gain := float64(s.share*s.promise), s.merit(s.values)-s.merit(s.tried)
	s.tries++
	switch {
	case usable && gain > 1e-4*expected:
		s.takeStep(own)
	case usable && s.tries == 1 && s.share == 1 && s.correct():
		s.stage = sqpCorrecting
	case s.tries >= mostTries:
		s.recover()
	default:
		cut := 0.7 // a step onto a wall where there is no value only needs to stop short
		if usable || s.tries > 1 {
			cut = min(max(expected/(2*(expected-gain)), 0.1), 0.5)
		}
		if math.IsNaN(cut) {
			cut = 0.1
		}
		s.stage, s.share = sqpStepping, s.share*cut
		s.place(s.trial, s.direction, s.share)
	}
}

// correct solves the program again with what the constraints really did.
func (s *sqp) correct() bool {
	values := s.tried[1:]
	for k, row := range s.program.rows {
		values[k] = math.FMA(-s.lengths[k], s.program.kernels.Dot(row, s.direction), values[k])
	}
	if !s.solve(s.gradient, values, usualRoundings, 1) {
		return false
	}
	s.place(s.trial, s.program.step, 1)
	return true
}

func (s *sqp) takeStep(own float64) {
	for j, d := range s.free {
		s.step[j] = (s.trial[d] - s.x[d]) / s.units[d]
	}
	s.program.kernels.Scale(s.expected, s.share)
	s.moveToTrial(own)
	s.stage, s.age, s.learnt = sqpProbing, s.age+1, s.learnt+1
	switch {
	case s.age >= 100+10*len(s.free):
		s.stage, s.tries = sqpRestoring, 0
		s.restore()
	case !unitsHold(s.problem.Space, s.units, s.x):
		s.forget()
	}
}

// recover is [descents.recover].
func (s *sqp) recover() {
	switch leads := s.values[0] < s.route.bar(); {
	case leads && !s.exact && !s.differences.central:
		s.stage, s.differences.central = sqpProbing, true
		clear(s.step)
	case leads && s.learnt >= tuning.WorthForgetting:
		s.forget()
	default:
		s.stage, s.tries = sqpRestoring, 0
		s.restore()
	}
}

// restore takes the shortest steps onto the constraints, aiming further inside each
// time, until x is feasible.
func (s *sqp) restore() {
	const mostTries = 10
	s.curvature.reset()
	clear(s.direction)
	s.tries++
	roundings := float64(int(usualRoundings) << (2 * (s.tries - 1)))
	if s.score <= score.WorstFeasible || s.tries > mostTries || !s.solve(s.direction, s.values[1:], roundings, 1) {
		s.end(s.score)
		return
	}
	s.place(s.trial, s.program.step, 1)
	if s.tries == 2 { // some constraints hold only on a wall, which rounding keeps a step from reaching
		s.closeGaps(s.trial)
	}
}

func (s *sqp) end(own float64) {
	s.route.ended(s.x, own, s.shaken)
	s.restart()
}

func (s *sqp) Persist(c *store.Codec, p *Problem) {
	persistRoute(c, p, &s.route)
	relative, free := c.Bool(s.relative), len(p.continuous())
	if !c.Require(len(p.Constraints) > 0 && free > 0 && len(p.Constraints)*p.dim() <= tuning.MostSlopes) {
		return
	}
	if c.Reading() {
		*s = *newSQP(p, s.route, relative)
	}
	s.persist(c)
	s.curvature.persist(c)
	s.differences.persist(c)
	store.Index(c, &s.stage, int(sqpEnded)+1)
	c.Flags(&s.shaken)
	c.Float(&s.score, &s.share, &s.promise)
	store.Int(c, &s.age, &s.learnt, &s.tries)
	c.Rows(s.trial, s.direction, s.multipliers, s.weights, s.step, s.earlier, s.expected)
}
