package local

import (
	"math"
	"slices"
	"testing"
)

func TestPairsKeepAnEquality(t *testing.T) {
	for _, c := range []struct {
		name  string
		g     function
		start []float64
	}{
		{"a sum", func(x []float64) float64 { return total(x) - 4 }, []float64{400, -399, 30, -27}},
		{"a weighted sum", func(x []float64) float64 { return x[0] + 2*x[1] - 3 }, []float64{21, -9}},
		{"another", func(x []float64) float64 { return 2*x[0] + 3*x[1] - 5 }, []float64{-14, 11}},
		{"a difference", func(x []float64) float64 { return x[0] - x[1] }, []float64{9, 9}},
		{"a variable alone", func(x []float64) float64 { return x[0] - 1 }, []float64{1, 7}},
		{"partners far apart in a long list", func(x []float64) float64 { return square(x[0]+x[35]-2) + square(total(x)-70) },
			slices.Concat([]float64{2}, filled(34, 1), []float64{0}, filled(34, 1))},
	} {
		t.Run(c.name, func(t *testing.T) {
			f := newFixture(t, integerBox(len(c.start), -500, 500), bowl).subjectTo(c.g, true, 1e-9)
			f.run(f.descent(c.start...), 100*len(c.start)*len(c.start)+2000)
			f.wantBest(0, 0)
		})
	}
}

func TestPairsLeaveTheirEndWithTheirRoute(t *testing.T) {
	f := newFixture(t, integerBox(1, -9, 9), bowl)
	route := Once(f.Problem, []float64{-3})
	search := NewPairs(f.Problem, route)
	f.step(search)
	f.wantBest(16, 0)
	f.run(search, 45)
	if route.base.Score != 0 {
		t.Errorf("the route ends at %+v", route.base)
	}
}

func TestPairsStrideOnAfterAGain(t *testing.T) {
	f := newFixture(t, integerBox(1, -5000, 5000), bowl)
	f.run(f.descent(4000), 1000)
	f.wantBest(0, 0)
}

func TestPairsEndOnASlopeThatNeverDoes(t *testing.T) {
	f := newFixture(t, integerBox(1, -9, 9), nil)
	f.objective = func([]float64) float64 { return -float64(f.spent) }
	if spent := f.run(f.descent(0), 10_000); spent < 1000 {
		t.Errorf("gave up after %d evaluations, all of which gained", spent)
	}
}

func TestPairsStrideAlongTheMoveThatGained(t *testing.T) {
	f := newFixture(t, integerBox(3, -5000, 5000), func(x []float64) float64 { return square(x[0]-4000) + 1e9*square(total(x)-9) + 1e12*square(x[2]-7) })
	s := f.descent(1, 1, 7)
	for range 5 { // the start, a turn for each variable, and the strides
		f.step(s)
	}
	if x := f.best.Position; math.Abs(x[0]-4000) > 300 || x[0]+x[1] != 2 || x[2] != 7 {
		t.Errorf("reached %v", f.best.Position)
	}
}

func TestPairsLearnTheMovesOfAValley(t *testing.T) {
	f := newFixture(t, integerBox(2, -200, 200), func(x []float64) float64 { return math.Log1p(1e4*square(5*x[0]-8*x[1]) + square(x[0])) })
	f.run(f.descent(80, 50), 2000)
	f.wantBest(0, 0)
}
