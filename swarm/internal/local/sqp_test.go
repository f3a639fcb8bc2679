package local

import (
	"math"
	"testing"

	"github.com/starling-pso/starling/internal/kernels/qr"
)

func TestSQPEndsFeasibleOnItsActiveSet(t *testing.T) {
	plane := func(level float64) function { return func(x []float64) float64 { return total(x) - level } }
	entropy := sumOf(func(d, x float64) float64 { return x * (math.Log(x) + 3*d) })
	circle := func(objective function, equality bool, tolerance float64) *fixture {
		return newFixture(t, box(2, -5, 5), objective).subjectTo(unitBall, equality, tolerance)
	}
	for _, c := range []struct {
		name   string
		f      *fixture
		start  []float64
		want   float64
		budget int
	}{
		{"from inside", circle(total, false, 0), []float64{0.1, 0.3}, -math.Sqrt2, 300},
		{"from outside", circle(total, false, 0), []float64{4, -3}, -math.Sqrt2, 300},
		{"along an equality", circle(total, true, 1e-9), []float64{0.6, 0.8}, -math.Sqrt2, 400},
		{"where no step can meet the linear model", circle(total, true, 1e-9), []float64{0.01, 0.02}, -math.Sqrt2, 400},
		{"a tolerance is used, above", circle(total, true, 0.21), []float64{2, 0}, -1.1 * math.Sqrt2, 400},
		{"and below", circle(unitBall, true, 0.25), []float64{2, 1}, -0.25, 400},
		{"an idle constraint", newFixture(t, box(2, -5, 5), rosenbrock).subjectTo(plane(5), false, 0), []float64{-1, 1}, 0, 800},
		{"a constant one", circle(total, false, 0).subjectTo(func([]float64) float64 { return 0 }, false, 0), []float64{0.1, 0.3}, -math.Sqrt2, 300},
		{"a constant objective", circle(func([]float64) float64 { return 3 }, true, 1e-9), []float64{4, 1}, 3, 300},
		{"a fixed variable", newFixture(t, append(box(2, -5, 5), box(1, 0.6, 0.6)...), total).subjectTo(unitBall, false, 0),
			[]float64{0, 0.1, 0.6}, 0.6 - 0.8*math.Sqrt2, 300},
		{"walls", newFixture(t, box(6, 0, 1), sumOf(func(d, x float64) float64 { return d * x })).subjectTo(plane(2.5), true, 1e-9),
			filled(6, 0.9), 2, 400},
		{"no value on a wall", newFixture(t, box(3, 0, 1), entropy).subjectTo(plane(1), true, 1e-9),
			filled(3, 0.5), -math.Log(1 + math.Exp(-3) + math.Exp(-6)), 800},
		{"a vast box", newFixture(t, box(2, -1e50, 1e50), bowl).subjectTo(plane(-1), false, 0), []float64{1e20, -1e10}, 6, 1500},
	} {
		t.Run(c.name, func(t *testing.T) {
			route := Once(c.f.Problem, c.start)
			c.f.t = t
			c.f.run(NewDescent(c.f.Problem, route, false), c.budget)
			c.f.best = route.base // and not a probe that was luckier
			c.f.wantBest(c.want, 1e-10)
		})
	}
}

func TestSQPEndsWhereNothingIsFeasibleOrHasAValue(t *testing.T) {
	f := newFixture(t, box(2, 2, 5), total).subjectTo(unitBall, false, 0)
	f.run(f.descent(4, 3), 1000)
	if !near(f.best.Position, []float64{2, 2}, 1e-9) {
		t.Errorf("the least violation is at (2, 2), not at %v", f.best.Position)
	}
	f.objective = func([]float64) float64 { return math.NaN() }
	if spent := f.run(f.descent(4, 3), 1000); spent > 1 {
		t.Errorf("spent %d evaluations on a start with no value", spent)
	}
}

func TestSQPRestoresFeasibilityWhenItRunsOutOfSteps(t *testing.T) {
	f := newFixture(t, box(2, -1, 1), total).subjectTo(unitBall, true, 1e-9)
	s := f.descent(0.6, -0.8).(*sqp)
	s.age = 1 << 20
	f.run(s, 30)
	if end := s.route.base; end.Score >= -0.2 || end.Score < -1.4 {
		t.Errorf("ended at %v with a score of %v, want one step along the circle", end.Position, end.Score)
	}
}

func TestSQPCorrectsAStepForACurvedConstraint(t *testing.T) {
	// Maratos's example: a full step along the tangent raises both the objective and the violation.
	f := newFixture(t, box(2, -5, 5), func(x []float64) float64 { return 20*unitBall(x) - x[0] }).subjectTo(unitBall, true, 1e-9)
	s, accepted := f.descent(math.Cos(1), math.Sin(1)).(*sqp), 0
	for finished := false; !finished && f.spent < 1000; {
		correcting := s.stage == sqpCorrecting
		finished = f.step(s)
		if correcting && s.stage == sqpProbing {
			accepted++
		}
	}
	f.wantBest(-1, 1e-7)
	if accepted == 0 {
		t.Error("no corrected step was taken")
	}
}

// steppingSQP returns one that has just chosen its first step, from inside the unit ball.
func steppingSQP(t *testing.T) (*fixture, *sqp) {
	f := newFixture(t, box(2, -1, 1), total).subjectTo(unitBall, false, 0)
	s := f.descent(0, 0).(*sqp)
	for s.stage != sqpStepping {
		f.step(s)
	}
	return f, s
}

func TestWhatAStuckSQPDoesNext(t *testing.T) {
	_, s := steppingSQP(t)
	s.learnt = 20
	s.recover()
	if s.stage != sqpProbing || !s.differences.central || s.learnt == 0 {
		t.Error("it does not try central differences first")
	}
	s.recover()
	if s.stage != sqpProbing || s.learnt != 0 {
		t.Error("it does not start afresh next")
	}
	s.recover()
	if s.stage != sqpEnded {
		t.Error("it does not end at last")
	}

	_, s = steppingSQP(t)
	s.learnt, s.route.base.Score = 20, -100
	s.recover()
	if s.stage != sqpEnded {
		t.Error("it does not end at once when it is behind")
	}
}

func TestSQPFirstStopsJustShortOfWhereThereIsNoValue(t *testing.T) {
	f, s := steppingSQP(t)
	f.objective = func([]float64) float64 { return math.NaN() }
	whole := s.share
	f.step(s)
	first := s.share
	f.step(s)
	if first <= whole/2 || first >= whole || s.share > first/2 {
		t.Errorf("the steps are %v, %v and %v", whole, first, s.share)
	}
}

func TestSQPLengthensItsStepsWhereThereIsNoCurvature(t *testing.T) {
	f, s := steppingSQP(t)
	first := qr.Norm(s.direction)
	f.step(s)
	f.step(s)
	if second := qr.Norm(s.direction); second < 1.5*first {
		t.Errorf("a step of %v follows one of %v", second, first)
	}
}

func TestSQPPutsAVariableThatAllButReachesAWallOnIt(t *testing.T) {
	_, s := steppingSQP(t)
	s.place(s.trial, []float64{0.5 - 1e-13, 0.49}, 1) // in units of 2
	if s.trial[0] != 1 || s.trial[1] == 1 {
		t.Errorf("the trial is %v", s.trial)
	}
}

func TestWhenSQPGivesWay(t *testing.T) {
	for _, c := range []struct {
		name   string
		change func(*sqp)
		ends   bool
	}{
		{"far behind", func(*sqp) {}, true},
		{"with a model that is too young", func(s *sqp) { s.learnt = 1 }, false},
		{"when only its violation puts it behind", func(s *sqp) { s.route.base.Score, s.values[1], s.weights[0] = 1, 1e-9, 1e30 }, false},
		{"when its step mends only part of a violation", func(s *sqp) { s.values[1], s.slopes[1][0] = 4, 1 }, false},
	} {
		_, s := steppingSQP(t)
		s.learnt, s.route.base.Score = 20, -1e6
		c.change(s)
		if s.takeSlopes(); (s.stage == sqpEnded) != c.ends {
			t.Errorf("%s: stage %d", c.name, s.stage)
		}
	}
}

func TestSQPExpectsAShortStepToChangeTheGradientLess(t *testing.T) {
	_, s := steppingSQP(t)
	whole := qr.Norm(s.expected)
	s.share = 0.25
	s.takeStep(0)
	if got := qr.Norm(s.expected); whole == 0 || got != whole/4 {
		t.Errorf("it expects %v of a quarter of a step, and %v of all", got, whole)
	}
}

func TestAFreshStartOfSQPForgetsTheWeightsOfItsMerit(t *testing.T) {
	_, s := steppingSQP(t)
	s.weights[0] = 1e9
	if s.forget(); s.merit([]float64{0, 1}) != 0 {
		t.Errorf("the weights are %v", s.weights)
	}
}

func TestSQPRestoresByTheShortestStepsAndOnlyAFew(t *testing.T) {
	plane := func(x []float64) float64 { return total(x) - 1 }
	f := newFixture(t, box(2, -5, 5), bowl).subjectTo(plane, true, 1e-9)
	s := f.descent(0, 0).(*sqp)
	for s.stage != sqpStepping {
		f.step(s)
	}
	s.curvature.(*denseCurvature).inverse.Row(0)[0] = 100
	s.stage, s.tries = sqpRestoring, 0
	if s.restore(); !near(s.trial, []float64{0.5, 0.5}, 1e-6) {
		t.Errorf("from the origin, it aims at %v", s.trial)
	}
	f.constraints[0] = func([]float64) float64 { return 1e-6 } // which no step mends
	f.run(s, 20)
}

func TestSQPGivesUpADirectionThatMendsNextToNothing(t *testing.T) {
	_, s := steppingSQP(t)
	s.values[1], s.slopes[1][0] = 1e6, 1
	if s.prepare(); s.chooseDirection() {
		t.Errorf("it would mend a share of %v", s.share)
	}
}

func TestSQPCorrectsOnlyAWholeStepAndRejectsOneWithNoConstraintValue(t *testing.T) {
	f, s := steppingSQP(t)
	s.share, f.objective = 0.5, func([]float64) float64 { return 9 }
	if f.step(s); s.stage != sqpStepping || s.share > 0.25 {
		t.Errorf("after half a step that failed, the stage is %d and the share %v", s.stage, s.share)
	}

	f, s = steppingSQP(t)
	f.constraints[0] = func([]float64) float64 { return math.Inf(-1) }
	if f.step(s); s.age > 0 {
		t.Error("it took a step to where a constraint has no value")
	}
}

func TestSQPLearnsNothingFromBetterSlopesAtTheSamePoint(t *testing.T) {
	_, s := steppingSQP(t)
	s.takeStep(0)
	if s.recover(); qr.Norm(s.step) != 0 {
		t.Errorf("it would learn from a step of %v", s.step)
	}

	d := newFixture(t, box(2, -5, 5), bowl).descent(0, 0).(*descents)
	q := d.lanes[0]
	q.step[0], q.trial[0] = 1, 3
	if d.recover(q); qr.Norm(q.step) != 0 || q.trial[0] != 0 {
		t.Errorf("nor should a descent, from a step of %v to %v", q.step, q.trial)
	}
}
