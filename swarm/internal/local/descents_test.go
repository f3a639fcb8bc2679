package local

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"

	"github.com/starling-pso/starling/swarm/internal/tuning"
)

func TestTheDescentSuitsTheProblem(t *testing.T) {
	plain := func(dim int) *fixture { return newFixture(t, box(dim, -5, 5), bowl) }
	for want, f := range map[string]*fixture{
		"1 of *local.denseCurvature":   plain(5),
		"1 of *local.limitedCurvature": plain(1000),
		"4 of *local.limitedCurvature": plain(5).withGradients(),
		"*local.sqp":                   plain(5).withGradients().subjectTo(total, false, 0),
		"*local.pairs":                 newFixture(t, integerBox(5, -5, 5), bowl),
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
		f.Incumbent = 1e-6
		f.run(NewDescent(f.Problem, Restarts(f.Problem, 8, f.Random), false), 100_000)
		f.wantBest(0, 1e-12) // one within reach goes on
		f.Incumbent = -100
		f.run(f.descent(filled(6, 3)...), 100_000)
		f.wantBest(0, 1e-12) // and so does one that was asked for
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
		{"on rough ground", func(_ *descents, q *quasiNewton) { q.rough = 2 * tuning.MostRoughness }, gains, "ends"},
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

func TestTheDirectionOfADescent(t *testing.T) {
	// The curvature couples the variables, and the first is at x in a box of [0, 1].
	for _, c := range []struct {
		name      string
		x         float64
		slopes    []float64
		direction []float64
	}{
		{"free", 0.5, []float64{1, 1}, []float64{3, 3}},
		{"pressed against the lower wall", 0, []float64{1, 1}, []float64{0, 2}},
		{"against the upper", 1, []float64{-1, -1}, []float64{0, -2}},
		{"pulled off the lower", 0, []float64{-1, -1}, []float64{-3, -3}},
		{"off the upper", 1, []float64{1, 1}, []float64{3, 3}},
		{"turned into a wall by the curvature", 0, []float64{-0.25, 1}, []float64{0, 1.75}},
	} {
		q := newFixture(t, box(2, 0, 1), bowl).descent(c.x, 0.5).(*descents).lanes[0]
		inverse := q.curvature.(*denseCurvature).inverse
		copy(inverse.Row(0), []float64{2, 1})
		copy(inverse.Row(1), []float64{1, 2})
		q.learnt, q.scale = 1, 1
		if !q.takeGradient(c.slopes) || !near(q.direction, c.direction, 1e-12) || q.line.step*qr.Norm(q.direction) > 1+1e-12 {
			t.Errorf("%s: a step of %v against %v", c.name, q.line.step, q.direction)
		}
	}
}

func TestTheFirstStepIsASmallPartOfTheBox(t *testing.T) {
	q := newFixture(t, box(1, -50, 50), bowl).descent(0).(*descents).lanes[0]
	if !q.takeGradient([]float64{1e9}) || q.trial[0] > -1 || q.trial[0] < -30 {
		t.Errorf("the first trial is at %v", q.trial)
	}
}

func TestAVariableThatAWallHeldTeachesNoCurvature(t *testing.T) {
	q := newFixture(t, box(2, 0, 1), bowl).descent(0, 0.5).(*descents).lanes[0]
	copy(q.step, []float64{0, 1})
	copy(q.gradient, []float64{50, 4})
	q.learn()
	q.curvature.apply(q.direction, []float64{0, 4})
	if !near(q.direction, []float64{0, 1}, 1e-12) {
		t.Errorf("the next step would be %v", q.direction)
	}
}

func TestADescentTakesNewUnitsInAnotherDecade(t *testing.T) {
	for to, afresh := range map[float64]bool{1: true, 2e10: false, 1e20: true} {
		s := newFixture(t, box(1, 0, 1e100), bowl).descent(1e10).(*descents)
		q := s.lanes[0]
		q.need, q.learnt, q.trial[0] = needsTrial, 20, to
		q.line.start(0, -2, 1, 1.2)
		s.takeScore(q, -1)
		if (q.learnt == 0) != afresh {
			t.Errorf("from 1e10 to %v, the unit is %v", to, q.units)
		}
	}
}

func TestLanesDescendAsTheyWouldAlone(t *testing.T) {
	const starts = 6
	f := newFixture(t, box(3, -5, 5), rosenbrock).withGradients()
	s := NewDescent(f.Problem, Restarts(f.Problem, starts, f.Random), false).(*descents)
	var alone []*descents
	for _, q := range s.lanes {
		alone = append(alone, newDescents(f.Problem, Once(f.Problem, q.x), false, 2))
	}
	for i, one := range alone {
		one.restart(one.lanes[0])
		s.lanes[i].style.mostSteps, one.style.mostSteps = 3, 3 // before any gives way
		f.run(one, 100)
	}
	f.run(s, 100*starts)
	for i, one := range alone {
		if !slices.Equal(s.lanes[i].x, one.lanes[0].x) {
			t.Errorf("lane %d ended at %v, and alone at %v", i, s.lanes[i].x, one.lanes[0].x)
		}
	}
}

func TestExactGradientsBuyMoreStepsAndALooserLineSearch(t *testing.T) {
	f := newFixture(t, box(2, -5, 5), bowl)
	usual := f.descent(0, 0).(*descents).style
	exact := f.withGradients().descent(0, 0).(*descents).style
	if exact.mostSteps <= usual.mostSteps || exact.slack <= usual.slack {
		t.Errorf("%+v with them, and %+v without", exact, usual)
	}
}
