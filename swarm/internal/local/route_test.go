package local

import (
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
)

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

func TestSomeStartsTakeAVastBoxAsItIs(t *testing.T) {
	f, x, whole := newFixture(t, box(9, 0, 1e100), nil), filled(9, 0), 0
	for range 800 {
		if DrawStart(f.Space, x, f.Random); slices.Min(x) > 1e90 {
			whole++
		}
	}
	if whole < 150 || whole > 250 {
		t.Errorf("%d of 800 do", whole)
	}
}

func TestOnlyAShakeChangesTheRadiusOfShakes(t *testing.T) {
	f := newFixture(t, box(2, -5, 5), bowl)
	r := Hops(f.Problem, f.at(0, 0), 5, f.Random)
	first := r.radius
	if r.ended([]float64{0, 0}, 3, false); r.radius != first {
		t.Errorf("it went from %v to %v", first, r.radius)
	}
}
