package local

import (
	"math"
	"slices"
	"testing"
)

func TestTheLadderFindsAGainOfAnySize(t *testing.T) {
	for _, c := range []struct{ from, to float64 }{{1, 1 + 1e-11}, {1, 1 - 1e-5}, {1e-20, 1.1e-20}, {0, 1e-6}, {0, -2}, {3, 0}} {
		f := newFixture(t, box(2, -5, 5), func(x []float64) float64 { return math.Abs(x[0]) + math.Abs(x[1]-c.to) })
		s := NewLadder(f.Problem, f.at(0, c.from))
		f.run(s, 100)
		if s.Best.Score >= math.Abs(c.from-c.to) {
			t.Errorf("no gain from %v towards %v", c.from, c.to)
		}
	}
	f := newFixture(t, integerBox(1, -500, 500), func(x []float64) float64 { return map[float64]float64{400: -1, 402: -2}[x[0]] })
	s := NewLadder(f.Problem, f.at(400))
	f.run(s, 100)
	if s.Best.Position[0] != 402 {
		t.Error("no gain from stepping over a worse integer")
	}
}

func TestTheLadderListsFlatVariablesAndMeasuresTheBlur(t *testing.T) {
	// The second variable matters only far away, the third is fixed, and the last is whole.
	bounds := slices.Concat(box(2, -5, 5), box(1, 2, 2), integerBox(1, 0, 5))
	f := newFixture(t, bounds, func(x []float64) float64 { return square(x[0]-1) + max(x[1]-3, 0) })
	s := NewLadder(f.Problem, f.at(1, 0, 2, 2))
	f.run(s, 200)
	if !slices.Equal(s.Flat, []int{1}) || s.Blur < 1e-16 || s.Blur > 1e-12 {
		t.Errorf("flat %v, blur %v", s.Flat, s.Blur)
	}

	f.subjectTo(func(x []float64) float64 { return 1 - x[0] }, false, 0)
	s = NewLadder(f.Problem, f.at(1, 0, 2, 2))
	f.run(s, 200)
	if s.Blur > 1e-12 {
		t.Errorf("an active constraint gives a blur of %v", s.Blur)
	}

	f.subjectTo(func([]float64) float64 { return 1 }, false, 0)
	s = NewLadder(f.Problem, f.at(2, 0, 2, 2))
	f.run(s, 200)
	if len(s.Flat) > 0 {
		t.Errorf("an infeasible point is called flat in %v", s.Flat)
	}
}

func TestACliffBesideAMinimumIsNoBlur(t *testing.T) {
	f := newFixture(t, box(1, -5, 5), func(x []float64) float64 { return x[0] + 1e9*max(math.Copysign(1, 1-x[0]-1e-14), 0) })
	s := NewLadder(f.Problem, f.at(1))
	f.run(s, 100)
	if s.Blur > 1e-6 {
		t.Errorf("all scores within %v of zero would pass as one minimum", s.Blur)
	}
}

func TestAVariableThatIsZeroButForRoundingIsNotTiny(t *testing.T) {
	for name, f := range map[string]*fixture{
		"steep":         newFixture(t, box(1, -5, 5), func(x []float64) float64 { return square(x[0]) }),
		"on a boundary": newFixture(t, box(1, -5, 5), total).subjectTo(func(x []float64) float64 { return 1e-20 - x[0] }, false, 0),
	} {
		s := NewLadder(f.Problem, f.at(1e-20))
		if f.run(s, 100); s.Blur < 1e-15 || s.Blur > 1e-6 {
			t.Errorf("%s: the blur is %v", name, s.Blur)
		}
	}
}

func TestAVariableWithNoRoomToMoveIsNotCalledFlat(t *testing.T) {
	f := newFixture(t, box(1, 1e6, math.Nextafter(1e6, 2e6)), total)
	s := NewLadder(f.Problem, f.at(1e6))
	r := &f.last
	r.copies(f.Problem, Scores, s.Best.Position, 1)
	r.Scores[0] = s.Best.Score
	if s.measure(0, r); len(s.Flat) > 0 {
		t.Error("it is, although no trial has moved it")
	}
}

func TestATinyVariableIsBlurredAtItsOwnScale(t *testing.T) {
	f := newFixture(t, box(1, -1, 10), func(x []float64) float64 { return square(x[0]*1e15 - 3) })
	s := NewLadder(f.Problem, f.at(3e-15))
	f.run(s, 100)
	if s.Blur < 1e-16 || s.Blur > 1e-10 {
		t.Errorf("all scores within %v of zero would pass as one minimum", s.Blur)
	}
}
