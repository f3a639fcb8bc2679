package local

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

func TestAxesLeaveLocalMinima(t *testing.T) {
	f := newFixture(t, box(8, -5, 5), rastrigin)
	s := NewAxes(f.Problem, f.at(filled(8, -3)...), false, f.Random).(*Axes)
	f.run(s, 2500)
	f.wantBest(0, 1e-2)
	if !s.Moved {
		t.Error("the point is said not to have moved")
	}
}

func TestAxesGiveWayAfterAGlanceUnlessThorough(t *testing.T) {
	const dim = 30
	f := newFixture(t, box(dim, -5, 5), rastrigin)
	for _, thorough := range []bool{false, true} {
		s := NewAxes(f.Problem, f.at(filled(dim, 1)...), thorough, f.Random).(*Axes)
		f.run(s, 10_000)
		if s.Moved || thorough && s.turn != dim || !thorough && s.turn > dim/4 {
			t.Errorf("thorough %v: %d turns at the minimum, moved %v", thorough, s.turn, s.Moved)
		}
	}
}

func TestAxesEndInAValleyThatAlwaysGains(t *testing.T) {
	f := newFixture(t, box(2, -5, 5), nil)
	f.objective = func([]float64) float64 { return f.Random.Float64() - float64(f.spent) }
	f.run(NewAxes(f.Problem, f.at(0, 0), true, f.Random), 2000)
}

func TestAxesScanDecadesAndWholeNumbers(t *testing.T) {
	f := newFixture(t, box(1, 0, 1), func(x []float64) float64 { return math.Abs(math.Log10(x[0]) + 12) })
	f.run(NewAxes(f.Problem, f.at(0.5), true, f.Random), 1000)
	f.wantBest(0, 4)

	f = newFixture(t, integerBox(1, -3, 3), bowl)
	f.step(NewAxes(f.Problem, f.at(3), true, f.Random))
	f.wantBest(0, 0)
	if f.spent > 9 {
		t.Errorf("a scan of 7 whole numbers took %d evaluations", f.spent)
	}
}

func TestAScanOfAnAxisIsCloserNearThePointAndAtFirstHasMoreDecades(t *testing.T) {
	f := newFixture(t, box(1, 0, 100), bowl)
	s := NewAxes(f.Problem, f.at(70), true, f.Random).(*Axes)
	within := func(lower, upper float64) int {
		return len(slices.DeleteFunc(slices.Clone(s.trials), func(x float64) bool { return x < lower || x > upper }))
	}
	s.scan(0)
	if near, far := within(60, 80), within(35, 55); near < 2*far {
		t.Errorf("%d trials are near the point, and %d in as wide a stretch elsewhere", near, far)
	}
	first := len(s.trials)
	s.turn++
	s.scan(0)
	if len(s.trials) >= first {
		t.Errorf("%d trials in the first lap, and %d in the second", first, len(s.trials))
	}
}

func TestAxesCloseInOnTheLowestDips(t *testing.T) {
	s := Axes{samples: []sample{{0, 9}, {2, 4}, {4, 8}, {6, 1}, {8, 0}}, trials: []float64{1, 3, 5, 7}}
	s.merge([]float64{3, 2, 8.5, 0.5})
	if !slices.IsSortedFunc(s.samples, func(a, b sample) int { return cmp.Compare(a.x, b.x) }) {
		t.Fatalf("the samples are %v", s.samples)
	}
	s.samples = append(s.samples, sample{9, 1})
	if !s.findDips(2) || !near(s.trials, []float64{3, 8}, 0.5) {
		t.Errorf("the trials are %v", s.trials)
	}
}

func TestAxesGiveUpWhereVariablesUndoEachOthersWork(t *testing.T) {
	f := newFixture(t, box(2, 10, 20), func(x []float64) float64 { return square(x[0]-x[1]) - total(x)/2 })
	s := NewAxes(f.Problem, f.at(10, 10), true, f.Random).(*Axes)
	f.run(s, 5000)
	if s.Moved || s.turn >= 2*tuning.MostLaps {
		t.Errorf("%d turns of a zigzag, and moved %v", s.turn, s.Moved)
	}
}

func TestAxesEndAfterSomeLapsIfOneVariableNeverSettles(t *testing.T) {
	f := newFixture(t, box(1, 0, 1), nil)
	s := NewAxes(f.Problem, &score.Record{Position: []float64{0}, Score: 1}, true, f.Random).(*Axes)
	f.objective = func(x []float64) float64 { return square(x[0]-float64(1-s.turn%2)) - float64(s.turn) }
	f.run(s, 2000)
	if s.turn != tuning.MostLaps {
		t.Errorf("%d turns", s.turn)
	}
}

func TestAThoroughScanOfAVastAxisSeesEveryDecade(t *testing.T) {
	f := newFixture(t, box(1, 0, 1e300), func(x []float64) float64 { return math.Abs(math.Log10(x[0]) - 170) })
	for range 10 {
		f.best = score.NewRecord(1)
		f.step(NewAxes(f.Problem, f.at(1), true, f.Random))
		f.wantBest(0, 3)
	}
}

func TestAxesGoOnWhileFewerVariablesMoveInEachLap(t *testing.T) {
	for earlier, goesOn := range map[int]bool{8: true, 3: false} {
		f := newFixture(t, box(8, -5, 5), bowl)
		s := NewAxes(f.Problem, f.at(filled(8, 1)...), true, f.Random).(*Axes)
		s.turn, s.moves, s.earlierMoves = 15, 3, earlier
		finished := false
		for s.turn == 15 {
			finished = f.step(s)
		}
		if finished == goesOn {
			t.Errorf("3 moves in a lap after %d: want to go on %v", earlier, goesOn)
		}
	}
}

func TestAGlanceAtAnAxisHasFewerTrials(t *testing.T) {
	f := newFixture(t, box(9, 0, 1e100), bowl)
	trials := func(thorough bool) int {
		s := NewAxes(f.Problem, f.at(filled(9, 7)...), thorough, f.Random).(*Axes)
		if s.scan(0); !slices.IsSorted(s.trials) {
			t.Errorf("the trials are out of order: %v", s.trials)
		}
		return len(s.trials)
	}
	if glance, thorough := trials(false), trials(true); 2*glance > thorough {
		t.Errorf("%d trials in a glance, and %d in a thorough scan", glance, thorough)
	}
}
