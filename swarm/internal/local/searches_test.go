package local

import (
	"cmp"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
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

func TestACloudEndsWhenItHasNoMoreToGive(t *testing.T) {
	kinks := sumOf(func(_, x float64) float64 { return math.Abs(x) })
	f := newFixture(t, box(3, -5, 5), kinks)
	generations := func(average bool) int {
		s := NewCloud(f.Problem, filled(3, 2), filled(3, 1), 8, f.Random)
		if average {
			s.Average()
		}
		return f.run(s, 100_000) / 8
	}
	whole := generations(false)
	if f.best.Score > 1e-12 || f.best.Score < 1e-25 {
		t.Errorf("a minimum of zero was followed down to %v", f.best.Score)
	}
	f.Incumbent = -100
	if behind, averaging := generations(false), generations(true); 3*behind > whole || 2*averaging < whole {
		t.Errorf("%d generations in the lead, %d behind, and %d behind but averaging", whole, behind, averaging)
	}
	f.Incumbent, f.objective = score.Worst, func([]float64) float64 { return 1 }
	if n := generations(false); n > 15 {
		t.Errorf("%d generations on a plateau", n)
	}
	f.objective = func([]float64) float64 { return f.Random.Float64() + float64(f.spent) }
	if n := generations(false); n > 150 {
		t.Errorf("%d generations without a gain", n)
	}
	if isOutOfReach(0, score.Infeasible(1), score.Infeasible(1.001)) {
		t.Error("a cloud gives way before it is feasible")
	}
}

func TestASmallCloudStillMovesIntegers(t *testing.T) {
	f := newFixture(t, append(integerBox(2, -9, 9), box(1, -5, 5)...), bowl)
	s := NewCloud(f.Problem, []float64{3, -1, 1}, filled(3, 1e-3), 8, f.Random)
	f.run(s, 20_000)
	f.wantBest(0, 4) // from 12
	s.cloud.Spreads(s.spreads)
	if s.spreads[0] < 0.1 {
		t.Errorf("the spreads have shrunk to %v", s.spreads)
	}
}

func TestTheCentreOfANoisyCloud(t *testing.T) {
	f := newFixture(t, box(2, -5, 5), nil)
	f.objective = func(x []float64) float64 { return bowl(x) + f.Random.Float64() }
	s := NewCloud(f.Problem, filled(2, -3), filled(2, 1), 32, f.Random)
	s.Average()
	f.run(s, 100_000)
	if bowl(s.Centre()) > 0.4 {
		t.Errorf("the centre is at %v", s.Centre())
	}

	// The mean of samples about a hole would lie in it.
	f.subjectTo(func(x []float64) float64 { return 1 - bowl(x) }, false, 0)
	s = NewCloud(f.Problem, filled(2, 1), filled(2, 1), 256, f.Random)
	s.Average()
	f.step(s)
	if f.at(s.Centre()...).Score > score.WorstFeasible {
		t.Errorf("the centre, at %v, is not feasible", s.Centre())
	}
}

func TestACloudLearnsCorrelationsUnlessItHasManyVariables(t *testing.T) {
	f := newFixture(t, box(2, -5, 5), func(x []float64) float64 { return square(total(x)) + 1e8*square(x[0]-x[1]) })
	f.run(NewCloud(f.Problem, filled(2, 3), filled(2, 1), 8, f.Random), 10_000)
	f.wantBest(0, 1e-12)

	const dim = 400
	f = newFixture(t, box(dim, -5, 5), bowl)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	NewCloud(f.Problem, filled(dim, 3), filled(dim, 1), 8, f.Random)
	runtime.ReadMemStats(&after)
	if bytes := after.TotalAlloc - before.TotalAlloc; bytes > 4*dim*dim {
		t.Errorf("a cloud in %d variables takes %d bytes, as a matrix would", dim, bytes)
	}
}

func TestRepeat(t *testing.T) {
	values := []float64{1, 2, math.NaN(), 6}
	f := newFixture(t, box(1, 0, 1), func([]float64) (value float64) {
		value, values = values[0], values[1:]
		return value
	})
	f.Sign = -1
	s := NewRepeat(f.Problem, &score.Record{Position: []float64{0}}, 4)
	f.run(s, 4)
	if f.last.Want != Fresh || !near([]float64{s.Mean.Score, s.Mean.Value, s.StandardError}, []float64{-3, 3, math.Sqrt(7.0 / 3)}, 1e-12) {
		t.Errorf("%+v", s)
	}
	for pair, want := range map[[2]float64]bool{{1e6, 1e6 + 1e-5}: true, {1, 1.001}: false, {0, 1e-16}: true, {0, 1e-6}: false} {
		if s := (Repeat{Mean: score.Record{Score: pair[0]}, recorded: pair[1]}); s.Same(1e-9) != want {
			t.Errorf("%v are the same: want %v", pair, want)
		}
	}
}

func TestEveryKindOfHopOccurs(t *testing.T) {
	const draws, radius = 2000, 0.01
	f := newFixture(t, append(box(7, 0, 10), space.Range{Lower: 20, Upper: 30}), nil)
	base, x, seen := []float64{1, 2, 3, 4, 5, 6, 7, 25}, make([]float64, 8), map[string]int{}
	names := map[[2]int]string{{2, 2}: "swap", {1, 1}: "copy", {1, 0}: "one", {2, 0}: "few", {3, 0}: "few", {8, 0}: "shake"}
	for range draws {
		shaken := Hop(f.Space, x, base, radius, f.Random)
		changed, borrowed := 0, 0
		for d := range x {
			if x[d] != base[d] {
				changed++
			}
			if x[d] != base[d] && slices.Contains(base, x[d]) {
				borrowed++
			}
			if f.Space.Clamp(d, x[d]) != x[d] || shaken && math.Abs(x[d]-base[d]) > 10*radius {
				t.Fatalf("hopped to %v", x)
			}
		}
		kind, known := names[[2]int{changed, borrowed}]
		if !known || shaken != (kind == "shake") {
			t.Fatalf("hopped to %v, shaken %v", x, shaken)
		}
		seen[kind]++
	}
	for _, kind := range []string{"swap", "copy", "one", "few", "shake"} {
		if seen[kind] < draws/25 {
			t.Errorf("%s: %d of %d hops", kind, seen[kind], draws)
		}
	}
}

func TestARouteOfHopsGoesOnWhileItGains(t *testing.T) {
	f, x := newFixture(t, box(2, -5, 5), bowl), make([]float64, 2)
	f.Incumbent = -100 // which hops do not heed
	for _, c := range []struct {
		name   string
		ends   []float64 // the last is repeated
		starts int
		longer bool
	}{
		{"falling back", []float64{3}, 5, true},
		{"a gain that is only rounding", []float64{3, 3, 3 - 1e-12}, 5, true},
		{"other minima", []float64{4}, 5, false},
		{"a gain", []float64{4, 4, 2, 4}, 8, false},
	} {
		r := Hops(f.Problem, f.at(0, 0), 5, f.Random)
		starts, first := 0, r.radius
		for _, ok := r.next(x); ok && starts < 100; _, ok = r.next(x) {
			r.ended(x, c.ends[min(starts, len(c.ends)-1)], true)
			starts++
		}
		if starts != c.starts || r.radius == first || r.radius > first != c.longer || r.bar() != min(slices.Min(c.ends), 3) {
			t.Errorf("%s: %d starts, a radius of %v, and a bar of %v", c.name, starts, r.radius, r.bar())
		}
	}
}

func TestHopsFindWhatOneDescentDoesNot(t *testing.T) {
	for _, exact := range []bool{false, true} {
		f := newFixture(t, box(5, -5, 5), rastrigin)
		f.HasGradients = exact
		f.run(NewDescent(f.Problem, Hops(f.Problem, new(score.NewRecord(5)), 200, f.Random), false), 300_000)
		f.wantBest(0, 1e-9)
	}
}

func TestRandomStartsTryOtherDecades(t *testing.T) {
	for _, c := range []struct{ upper, below, least, most float64 }{{1, 1e-3, 0.01, 0.2}, {1e100, 0.01, 0.05, 0.5}, {1e100, 1e30, 0.5, 0.9}} {
		f, x, share := newFixture(t, box(1, 0, c.upper), nil), []float64{0}, 0.0
		for range 2000 {
			DrawStart(f.Space, x, f.Random)
			if x[0] < c.below {
				share += 1.0 / 2000
			}
		}
		if share < c.least || share > c.most {
			t.Errorf("%.3f of the starts up to %v are below %v", share, c.upper, c.below)
		}
	}
}

func TestAScanFindsTheLowestOtherDips(t *testing.T) {
	f := newFixture(t, box(2, -20, 20), func(x []float64) float64 { return square(x[0]) + rastrigin(x[1:]) })
	s := NewScan(f.Problem, []float64{0, 1}, 20_000, f.Random).(*Scan)
	f.run(s, 20_000)
	if len(s.Dips) != mostDips || math.Abs(s.Dips[0].Score-1) > 0.1 || s.Dips[mostDips-1].Score > square(mostDips) ||
		f.objective(s.Dips[0].Position) != s.Dips[0].Score || s.Dips[1].Score > 1.1 {
		t.Errorf("the dips are %v", s.Dips)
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

func TestPairsLeaveTheirEndWithTheirRoute(t *testing.T) {
	f := newFixture(t, integerBox(1, -9, 9), bowl)
	route := Once(f.Problem, []float64{-3})
	search := NewPairs(f.Problem, route)
	f.step(search)
	f.wantBest(16, 0)
	f.run(search, 30)
	if route.base.Score != 0 {
		t.Errorf("the route ends at %+v", route.base)
	}
}

func TestNoSearchBeginsWhereNothingCanMove(t *testing.T) {
	f := newFixture(t, box(2, 1, 1), bowl)
	from := f.at(1, 1)
	if NewAxes(f.Problem, from, true, f.Random) != nil || NewLadder(f.Problem, from) != nil || f.descent(1, 1) != nil ||
		NewCloud(f.Problem, from.Position, from.Position, 8, f.Random) != nil || NewScan(f.Problem, from.Position, 9, f.Random) != nil {
		t.Error("one has")
	}
}

func TestHopsWithNoBaseAndRestartsBeginAtRandom(t *testing.T) {
	f := newFixture(t, box(2, 1, 5), bowl)
	restarts := Restarts(f.Problem, 20, f.Random)
	restarts.ended([]float64{1, 1}, 0, false)
	for _, r := range []*Route{restarts, Hops(f.Problem, new(score.NewRecord(2)), 20, f.Random)} {
		for x := filled(2, 0); r.left > 0; clear(x) {
			if shaken, _ := r.next(x); shaken || slices.Min(x) <= 1 {
				t.Fatalf("a start is %v", x)
			}
		}
	}
}

func TestPairsStrideOnAfterAGain(t *testing.T) {
	f := newFixture(t, integerBox(1, -5000, 5000), bowl)
	f.run(f.descent(4000), 1000)
	f.wantBest(0, 0)
}

func TestAxesGiveUpWhereVariablesUndoEachOthersWork(t *testing.T) {
	f := newFixture(t, box(2, 10, 20), func(x []float64) float64 { return square(x[0]-x[1]) - total(x)/2 })
	s := NewAxes(f.Problem, f.at(10, 10), true, f.Random).(*Axes)
	f.run(s, 5000)
	if s.Moved || s.turn >= 2*mostLaps {
		t.Errorf("%d turns of a zigzag, and moved %v", s.turn, s.Moved)
	}
}

func TestARepeatOnAConstraintsEdgeAveragesTheObjective(t *testing.T) {
	edge := 1e-9
	f := newFixture(t, box(1, 0, 1), func([]float64) float64 { return 7 }).subjectTo(func([]float64) float64 {
		edge = -edge
		return edge
	}, false, 0)
	s := NewRepeat(f.Problem, &score.Record{Position: []float64{0}, Score: score.Infeasible(1e-9), Value: 7}, 4)
	f.run(s, 4)
	if math.Abs(s.Mean.Score-7) > 1e-12 || !s.SameValue(1e-9, 1) {
		t.Errorf("%+v", s)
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
