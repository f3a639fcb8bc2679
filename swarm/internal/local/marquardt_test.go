package local

import (
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
)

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
		{"a rate on its wall", []space.Range{{Upper: 10}, {Lower: -1}}, []float64{9, -0.1},
			[]float64{3 * (1 - math.Exp(-4)) / (1 - math.Exp(-0.5)) / 8, 0}},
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

func TestAFinishGoesToItsLastDigitsWithinReachOfTheIncumbent(t *testing.T) {
	f := newFit(t, box(2, 0, 10), decay(0.5))
	finish := func() Fit {
		m := NewFinish(f.Problem, []float64{9, 3}, MostSteps)
		f.run(m, 200)
		return m.Fits()[0]
	}
	alone := finish()
	for _, share := range []float64{1 - 1e-9, 1.1} {
		f.Incumbent = share * alone.Score
		if fit := finish(); fit.Score != alone.Score {
			t.Errorf("against an incumbent of %v, it ended at %v and not %v", f.Incumbent, fit.Score, alone.Score)
		}
	}
}

func TestMarquardtShortensStepsThatFailAndThenGivesUp(t *testing.T) {
	f := newFit(t, box(1, -1e4, 1e4), func(x []float64) []float64 { return []float64{math.Atan(x[0])} })
	f.run(NewFinish(f.Problem, []float64{300}, MostSteps), 300)
	f.wantBest(0, 1e-20)

	f.objective = func([]float64) float64 { return 1 } // which belies the Jacobian
	f.run(NewMarquardt(f.Problem, [][]float64{{1}}), 30)
}

func TestMarquardtSeesThatAFitOnAWallIsDone(t *testing.T) {
	f := newFit(t, box(2, 0, 5), func(x []float64) []float64 { return []float64{x[0] + 1, x[1] - 2} })
	if spent := f.run(NewFinish(f.Problem, []float64{0, 2}, MostSteps), 100); spent != 2 {
		t.Errorf("spent %d evaluations, where a score and a Jacobian would do", spent)
	}
}

func TestALogarithmicParameterIsFlatByItsOwnSize(t *testing.T) {
	f := newFixture(t, []space.Range{{Lower: 1e-30, Upper: 1e30, Kind: space.Log}}, nil)
	for x, flat := range map[float64]bool{1e-20: true, 1e20: false} {
		fit := Fit{Record: score.Record{Position: []float64{math.Log(x)}, Score: 1}, Point: []float64{x}, Lengths: []float64{1e-6}}
		if fit.IsFlat(f.Space, 0) != flat {
			t.Errorf("at %v: want %v", x, flat)
		}
	}
}

func TestAFinishThatGainsOnlyRoundingEndsSoon(t *testing.T) {
	f := newFit(t, box(1, -5, 5), nil)
	steps := func(slope float64, objective function) int {
		f.objective = objective
		m := NewFinish(f.Problem, []float64{1}, MostSteps)
		f.residuals = func(x []float64) []float64 { return []float64{slope + (x[0] - m.descents[0].Position[0]), 1} }
		f.run(m, 500)
		return m.age
	}
	if got := steps(1e-7, func([]float64) float64 { return 1 }); got != 1 {
		t.Errorf("%d failed steps, where only the last digits were promised", got)
	}
	if got := steps(0.1, func([]float64) float64 { return 1 - 3e-16*float64(f.spent) }); got > 5 {
		t.Errorf("%d steps that gained only in the last digits", got)
	}
}

func TestARoughDescentHasLongerToCatchUp(t *testing.T) {
	f := newFit(t, box(1, 0, 1e100), func(x []float64) []float64 { return []float64{1 + 1/math.Log(x[0])} })
	f.Incumbent = 1e-9
	m := NewMarquardt(f.Problem, [][]float64{{1e9}})
	if f.run(m, 500); m.age != 10 {
		t.Errorf("it gave way after %d steps", m.age)
	}
}

func TestMarquardtLeavesIntegersAsTheyAre(t *testing.T) {
	f := newFit(t, append(box(1, 0, 10), integerBox(1, 0, 10)...), func(x []float64) []float64 { return []float64{total(x) - 7, x[0] - 1, 1} })
	m := NewFinish(f.Problem, []float64{9, 2}, MostSteps)
	f.run(m, 200)
	if fit := m.Fits()[0]; !near(fit.Position, []float64{3, 2}, 1e-7) {
		t.Errorf("ended at %v", fit.Position)
	}

	f.residuals = func(x []float64) []float64 { return []float64{x[0] - 1, x[0], 1} }
	m = NewFinish(f.Problem, []float64{9, 2}, MostSteps)
	f.run(m, 200)
	if fit := m.Fits()[0]; fit.Degenerate || fit.IsFlat(f.Space, 1) {
		t.Errorf("an integer with no slope spoils the fit: %+v", fit)
	}
}
