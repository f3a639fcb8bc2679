package local

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
)

func TestTheDescentSuitsTheProblem(t *testing.T) {
	plain := func(dim int) *fixture { return newFixture(t, box(dim, -5, 5), bowl) }
	for want, f := range map[string]*fixture{
		"1 of *local.denseCurvature":   plain(5),
		"1 of *local.limitedCurvature": plain(1000),
		"4 of *local.limitedCurvature": plain(5).withGradients(),
		"*local.sqp":                   plain(5).withGradients().subjectTo(total, false, 0),
		"*local.pairs":                 newFixture(t, integerBox(5, -5, 5), bowl),
		"<nil>":                        plain(5000).subjectTo(total, false, 0),
	} {
		search := NewDescent(f.Problem, Restarts(f.Problem, 4, f.Random), false)
		got := fmt.Sprintf("%T", search)
		if s, ok := search.(*descents); ok {
			got = fmt.Sprintf("%d of %T", len(s.lanes), s.lanes[0].curvature)
		}
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestADescentReachesTheBottom(t *testing.T) {
	beyond := sumOf(func(d, x float64) float64 { return (d + 1) * square(x-4*math.Sin(d)) })
	walled := func(x []float64) float64 { return beyond(x) + square(total(x)) }
	for _, c := range []struct {
		name            string
		bounds          []space.Range
		objective       function
		start           []float64
		want, tolerance float64
		budget          int
	}{
		{"a curved valley", box(4, -5, 5), rosenbrock, filled(4, 0), 0, 1e-16, 1500},
		{"central differences give the last digits", box(3, -5, 5), bowl, filled(3, 4), 0, 1e-22, 400},
		{"many variables", box(150, -5, 5), bowl, filled(150, 4), 0, 1e-12, 100_000},
		{"walls", box(3, -1, 1), walled, filled(3, 0), 2*square(1-4*math.Sin(1)) + 3*square(1-4*math.Sin(2)) + 2, 1e-12, 100},
		{"a valley that ends on a wall", box(2, -2, 0.5), rosenbrock, []float64{-1, -1}, 0.25, 1e-12, 400},
		{"vast values", box(3, -5, 5), func(x []float64) float64 { return 1e250 * bowl(x) }, filled(3, 4), 0, 1e232, 400},
		{"tiny values", box(3, -5, 5), func(x []float64) float64 { return 1e-250 * bowl(x) }, filled(3, 4), 0, 1e-268, 400},
		{"down the decades of a vast box", box(3, -1e100, 1e100), bowl, []float64{1e60, -1e30, 5}, 0, 1e-16, 3000},
		{"up them", box(2, -1e100, 1e100), sumOf(func(_, x float64) float64 { return square(math.Asinh(x) - 40) }), []float64{1, 2}, 0, 1e-12, 3000},
		{"a logarithmic variable", []space.Range{{Lower: 1e-9, Upper: 1e9, Kind: space.Log}, {Lower: -5, Upper: 5}},
			func(x []float64) float64 { return square(math.Log(x[0])-12) + square(x[1]-math.Log(x[0])/6) }, []float64{0, 0}, 0, 1e-16, 300},
		{"an integer stays", append(integerBox(1, -5, 5), box(1, -5, 5)...), bowl, []float64{3, 3}, 4, 1e-12, 100},
	} {
		for _, exact := range []bool{false, true} {
			t.Run(fmt.Sprint(c.name, ", exact gradients ", exact), func(t *testing.T) {
				f := newFixture(t, c.bounds, c.objective)
				f.HasGradients = exact
				f.run(f.descent(c.start...), c.budget)
				f.wantBest(c.want, c.tolerance)
			})
		}
	}
}

func TestADescentClimbsWhenMaximising(t *testing.T) {
	f := newFixture(t, box(3, -5, 5), func(x []float64) float64 { return -bowl(x) }).withGradients()
	f.Sign = -1
	f.run(f.descent(4, 4, 4), 200)
	f.wantBest(0, 1e-16)
}

func TestASlopeThatIsNotFiniteHoldsOnlyItsOwnVariable(t *testing.T) {
	f := newFixture(t, box(2, 0, 5), func(x []float64) float64 { return math.Sqrt(x[0]) + square(x[1]-1) }).withGradients()
	f.run(f.descent(0, 4), 200)
	f.wantBest(0, 1e-16)
}

func TestARelativeDescentResolvesATinyVariable(t *testing.T) {
	f := newFixture(t, box(2, 0, 5), func(x []float64) float64 { return square(math.Log(x[0]/1e-12)) + square(x[1]-1) })
	f.run(NewDescent(f.Problem, Once(f.Problem, []float64{3e-12, 2}), true), 1000)
	f.wantBest(0, 1e-12)
}

func TestADescentEndsAtOnceWhereThereIsNoValueOrNoSlope(t *testing.T) {
	for value, most := range map[float64]int{score.Worst: 1, 7: 10} {
		f := newFixture(t, box(3, -5, 5), func([]float64) float64 { return value })
		if spent := f.run(f.descent(0, 0, 0), 100); spent > most {
			t.Errorf("spent %d evaluations on a constant %v", spent, value)
		}
	}
}

func TestADescentGivesWayToAScoreThatItCannotBeat(t *testing.T) {
	quartic := sumOf(func(d, x float64) float64 { return (d + 1) * square(square(x-1)) })
	for name, f := range map[string]*fixture{
		"differences": newFixture(t, box(6, -5, 5), quartic),
		"gradients":   newFixture(t, box(6, -5, 5), quartic).withGradients(),
		"sqp":         newFixture(t, box(6, -5, 5), quartic).subjectTo(func(x []float64) float64 { return total(x) - 20 }, false, 0),
	} {
		alone := f.run(NewDescent(f.Problem, Restarts(f.Problem, 4, f.Random), false), 100_000)
		f.Incumbent = -100
		if behind := f.run(NewDescent(f.Problem, Restarts(f.Problem, 4, f.Random), false), 100_000); 2*behind > alone {
			t.Errorf("%s: spent %d evaluations far behind, and %d in the lead", name, behind, alone)
		}
		f.run(f.descent(filled(6, 3)...), 100_000)
		f.wantBest(0, 1e-12) // one that was asked for goes on regardless
	}
}

func TestWhenADescentCannotBeatAScore(t *testing.T) {
	for _, c := range []struct {
		name              string
		learnt            int
		score, slope, bar float64
		want              bool
	}{
		{"far behind", 20, 2, -1e-6, 1, true},
		{"with a model that is too young", 1, 2, -1e-6, 1, false},
		{"with much to gain", 20, 2, -0.5, 1, false},
		{"about to tie", 20, 1 + 1e-13, -1e-13, 1, true},
		{"just ahead", 20, 1 - 1e-13, -1e-13, 1, false},
	} {
		q := quasiNewton{learnt: c.learnt, score: c.score, line: lineSearch{slope: c.slope}}
		if q.cannotBeat(c.bar) != c.want {
			t.Errorf("%s: want %v", c.name, c.want)
		}
	}
}

func TestWhatADescentDoesNext(t *testing.T) {
	stuck := func(s *descents, q *quasiNewton) { s.recover(q) }
	gains := func(s *descents, q *quasiNewton) {
		q.need = needsTrial
		q.line.start(q.score, -2, 1, 1.2)
		s.takeScore(q, q.score-1)
	}
	for _, c := range []struct {
		name    string
		prepare func(s *descents, q *quasiNewton)
		event   func(s *descents, q *quasiNewton)
		want    string
	}{
		{"stuck", func(*descents, *quasiNewton) {}, stuck, "central"},
		{"stuck again", func(s *descents, _ *quasiNewton) { s.differences.central = true }, stuck, "afresh"},
		{"stuck soon after that", func(s *descents, q *quasiNewton) { s.differences.central, q.learnt = true, 1 }, stuck, "ends"},
		{"stuck with exact gradients", func(s *descents, _ *quasiNewton) { s.problem.HasGradients = true }, stuck, "afresh"},
		{"stuck behind", func(s *descents, _ *quasiNewton) { s.route.base.Score = -1 }, stuck, "ends"},
		{"gaining", func(*descents, *quasiNewton) {}, gains, "goes on"},
		{"gaining next to nothing", func(_ *descents, q *quasiNewton) { q.score, q.slow = 1e15, 10 }, gains, "central"},
		{"too old", func(s *descents, q *quasiNewton) { q.age = s.style.mostSteps }, gains, "ends"},
		{"on rough ground", func(_ *descents, q *quasiNewton) { q.rough = 2 * mostRoughness }, gains, "ends"},
	} {
		s := newFixture(t, box(2, -5, 5), bowl).descent(0, 0).(*descents)
		q, got := s.lanes[0], "goes on"
		q.learnt = 20
		c.prepare(s, q)
		c.event(s, q)
		switch {
		case q.need == needsNothing:
			got = "ends"
		case q.learnt == 0:
			got = "afresh"
		case s.differences.central:
			got = "central"
		}
		if got != c.want {
			t.Errorf("%s: %s, want %s", c.name, got, c.want)
		}
	}
}

func TestStepsFarShorterThanTheModelsShowRoughGround(t *testing.T) {
	q := newFixture(t, box(2, -5, 5), bowl).descent(0, 0).(*descents).lanes[0]
	q.learnt = 1
	take := func(step float64) int {
		q.need = needsTrial
		q.line.start(q.score, -2/step, step, 1.2)
		q.takeScore(q.score - 1)
		return q.rough
	}
	if short, full := take(1e-3), take(1); short <= 0 || full >= short {
		t.Errorf("the roughness is %d after a short step, and %d after a full one", short, full)
	}
}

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
		{"walls", newFixture(t, box(6, 0, 1), sumOf(func(d, x float64) float64 { return d * x })).subjectTo(plane(2.5), true, 1e-9), filled(6, 0.9), 2, 400},
		{"no value on a wall", newFixture(t, box(3, 0, 1), entropy).subjectTo(plane(1), true, 1e-9), filled(3, 0.5), -math.Log(1 + math.Exp(-3) + math.Exp(-6)), 800},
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

func TestMarquardtFindsTheFit(t *testing.T) {
	logarithmic := slices.Repeat([]space.Range{{Lower: 1e-6, Upper: 1e6, Kind: space.Log}}, 2)
	for _, c := range []struct {
		name        string
		bounds      []space.Range
		start, want []float64
	}{
		{"free", box(2, 0, 10), []float64{9, 3}, []float64{3, 0.5}},
		{"logarithmic", logarithmic, []float64{5, -2}, []float64{math.Log(3), math.Log(0.5)}},
		{"a fixed rate", []space.Range{{Upper: 10}, {Lower: 0.5, Upper: 0.5}}, []float64{9, 0.5}, []float64{3, 0.5}},
		{"a rate on its wall", []space.Range{{Upper: 10}, {Lower: -1}}, []float64{9, -0.1}, []float64{3 * (1 - math.Exp(-4)) / (1 - math.Exp(-0.5)) / 8, 0}},
	} {
		f := newFit(t, c.bounds, decay(0))
		m := NewFinish(f.Problem, c.start, MostSteps)
		f.run(m, 200)
		if fit := m.Fits()[0]; !near(fit.Position, c.want, 1e-7) || fit.Degenerate || fit.Unfinished {
			t.Errorf("%s: %+v, want %v", c.name, fit, c.want)
		}
	}
}

func TestMarquardtSaysWhatIsWrongWithAFit(t *testing.T) {
	for name, residuals := range map[string]func(x []float64) []float64{
		"an idle parameter":   func(x []float64) []float64 { return []float64{x[0] - 1, x[0] - 2, x[0]} },
		"one that is all but": func(x []float64) []float64 { return []float64{x[0] - 1, x[0] - 2, 1e-14 * x[1]} },
		"two that act as one": func(x []float64) []float64 { return []float64{total(x) - 1, total(x) - 1, total(x) - 1} },
		"no value":            func([]float64) []float64 { return []float64{math.NaN()} },
	} {
		f := newFit(t, box(2, -5, 5), residuals)
		m := NewMarquardt(f.Problem, [][]float64{{4, 4}})
		f.run(m, 500)
		if fit := m.Fits()[0]; !fit.Degenerate {
			t.Errorf("%s: %+v", name, fit)
		}
	}
	f := newFit(t, box(2, 0, 10), decay(0))
	m := NewFinish(f.Problem, []float64{9, 3}, 2)
	f.run(m, 20)
	if !m.Fits()[0].Unfinished {
		t.Error("a fit that ran out of steps passes as finished")
	}
}

func TestMarquardtSpendsLessOnRoughFitsAndHopelessOnes(t *testing.T) {
	f, start := newFit(t, box(2, 0, 10), decay(0.5)), []float64{9, 3}
	whole := f.run(NewFinish(f.Problem, start, MostSteps), 500)
	rough := f.run(NewMarquardt(f.Problem, [][]float64{start}), 500)
	f.Incumbent = 0.01
	if hopeless := f.run(NewFinish(f.Problem, start, MostSteps), 500); rough >= whole || hopeless >= rough {
		t.Errorf("spent %d on a finish, %d on a rough fit, and %d on a hopeless one", whole, rough, hopeless)
	}

	// This one crawls towards a score of 1.
	f = newFit(t, box(1, 0, 1e100), func(x []float64) []float64 { return []float64{1 + 1/math.Log(x[0])} })
	alone := f.run(NewMarquardt(f.Problem, [][]float64{{1e9}}), 100_000)
	f.Incumbent = 1e-9
	if behind := f.run(NewMarquardt(f.Problem, [][]float64{{1e9}}), 100_000); 2*behind > alone {
		t.Errorf("a crawl cost %d evaluations far behind, and %d in the lead", behind, alone)
	}
}

func TestSomeOfMarquardtsTrialsStopShortOfAWall(t *testing.T) {
	f := newFit(t, box(1, 0, 5), func(x []float64) []float64 { return []float64{x[0] + 10} })
	m := NewFinish(f.Problem, []float64{1}, MostSteps)
	for range 3 { // the score, the Jacobian and the trials
		f.step(m)
	}
	if slices.Min(f.last.Scores) != 100 || slices.Max(f.last.Scores) == 100 {
		t.Errorf("the trials scored %v, and the wall scores 100", f.last.Scores)
	}
}
