package space

import (
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/swarm/internal/random"
)

func spaceOf(t *testing.T, p Description) *Space {
	t.Helper()
	sp, err := New(p, 1)
	if err != nil {
		t.Fatal(err)
	}
	return sp
}

func TestTheScaleOfAVariable(t *testing.T) {
	type scale struct {
		decades, vast            bool
		unit, size, lower, upper float64
	}
	for _, c := range []struct {
		name        string
		bound, init Range
		x           float64
		want        scale
	}{
		{name: "about zero", bound: Range{Lower: -5, Upper: 5}, x: 0.25, want: scale{true, false, 10, 0.25, -5, 5}},
		{name: "at zero", bound: Range{Lower: -5, Upper: 5}, want: scale{true, false, 10, 1, -5, 5}},
		{name: "far from it", bound: Range{Lower: 100, Upper: 102}, x: 101, want: scale{false, false, 2, 2, 100, 102}},
		{name: "wide, but not for its anchor", bound: Range{Lower: 1e6, Upper: 1e9}, x: 2e6, want: scale{true, false, 999e6, 2e6, 1e6, 1e9}},
		{name: "vast", bound: Range{Lower: -1e30, Upper: 1e30}, x: 8, want: scale{true, true, 16, 8, -8, 24}},
		{name: "open", bound: Range{Upper: math.Inf(1)}, x: 0.25, want: scale{true, true, 2, 0.25, 0, 2.25}},
		{name: "fixed", bound: Range{}, want: scale{}},
		{name: "beyond its start box", bound: Range{Lower: -100, Upper: 100}, init: Range{Upper: 1}, x: 9, want: scale{true, false, 8, 8, 1, 17}},
		{name: "below it", bound: Range{Lower: -100, Upper: 100}, init: Range{Upper: 1}, x: -9, want: scale{true, false, 9, 9, -18, 0}},
		{name: "started at one point", bound: Range{Upper: 8}, init: Range{Lower: 2, Upper: 2}, x: 2, want: scale{false, false, 8, 2, 0, 8}},
	} {
		p := Description{Bounds: []Range{c.bound}}
		if c.init != (Range{}) {
			p.Init = []Range{c.init}
		}
		sp := spaceOf(t, p)
		got := scale{vast: sp.Vast(), unit: sp.Unit(0, c.x), size: sp.Size(0, c.x)}
		_, got.decades = sp.Anchor(0)
		got.lower, got.upper = sp.Window(0, c.x)
		if got != c.want {
			t.Errorf("%s: got %+v, want %+v", c.name, got, c.want)
		}
	}

	sp := spaceOf(t, Description{Bounds: []Range{{Lower: 1e-3, Upper: 1e3, Kind: Log}}})
	if _, decades := sp.Anchor(0); decades || sp.Size(0, 1e-9) != 1 {
		t.Error("a logarithm near zero is taken to be small")
	}
}

func TestDrawsReachTheDecadesOfABox(t *testing.T) {
	for _, c := range []struct {
		upper float64
		bands [][2]float64
	}{
		{1, [][2]float64{{0.1, 1}, {1e-8, 1e-4}, {1e-30, 1e-16}}},
		{1e100, [][2]float64{{0.1, 10}, {1e-30, 1e-10}, {1e10, 1e30}, {1e98, 1e100}}},
		{math.Inf(1), [][2]float64{{0.1, 10}, {1e-250, 1e-50}, {1e50, 1e250}}},
	} {
		sp, source := spaceOf(t, Description{Bounds: []Range{{Upper: c.upper}}}), random.New(1, random.RunStream)
		x, hits := []float64{0}, make([]int, len(c.bands))
		for range 4000 {
			sp.Draw(x, DrawDecades(source), source)
			if sp.Clamp(0, x[0]) != x[0] {
				t.Fatalf("drew %v from [0, %v]", x[0], c.upper)
			}
			for i, band := range c.bands {
				if x[0] >= band[0] && x[0] <= band[1] {
					hits[i]++
				}
			}
		}
		for i, band := range c.bands {
			if hits[i] < 20 {
				t.Errorf("%d draws from [0, %v] are in %v", hits[i], c.upper, band)
			}
		}
		for range 20 {
			if _, upper := sp.Zoom(0, 0, source); upper < 1 || upper > 10 {
				t.Fatalf("the plainest guess in [0, %v] reaches %v", c.upper, upper)
			}
		}
	}

	sp := spaceOf(t, Description{Bounds: []Range{{Lower: 100, Upper: 102}}})
	if lower, upper := sp.Zoom(0, 8, random.New(1, random.RunStream)); lower != 100 || upper != 102 {
		t.Errorf("a box far from zero is zoomed to [%v, %v]", lower, upper)
	}
}

func TestOnlyAnOpenVariableRunsAway(t *testing.T) {
	inf, end := math.Inf(1), math.Log(Farthest)
	for _, c := range []struct {
		name         string
		bounds, init []Range
		position     []float64
		want         int
	}{
		{"up", []Range{{Upper: 1}, {Upper: inf}}, nil, []float64{1, Farthest}, 1},
		{"down", []Range{{Lower: -inf}}, nil, []float64{-Farthest}, 0},
		{"not yet", []Range{{Upper: inf}}, nil, []float64{1e100}, -1},
		{"at a bound, beside an open variable", []Range{{Upper: Farthest}, {Upper: inf}}, nil, []float64{Farthest, 1}, -1},
		{"at its only bound", []Range{{Lower: -Farthest, Upper: inf}}, nil, []float64{-Farthest}, -1},
		{"up a log scale", []Range{{Lower: 1, Upper: inf, Kind: Log}}, nil, []float64{end}, 0},
		{"down one with no bounds", nil, []Range{{Lower: 1, Upper: 2, Kind: Log}}, []float64{-end}, 0},
		{"down one to its bound", []Range{{Lower: 1 / Farthest, Upper: inf, Kind: Log}}, nil, []float64{-end}, -1},
		{"within one", nil, []Range{{Lower: 1, Upper: 2, Kind: Log}}, []float64{0}, -1},
		{"at zero", nil, []Range{{Upper: 1}}, []float64{0}, -1},
	} {
		if got := spaceOf(t, Description{Bounds: c.bounds, Init: c.init}).Runaway(c.position); got != c.want {
			t.Errorf("%s: variable %d has run away, want %d", c.name, got, c.want)
		}
	}
}

func TestOtherLooksAtAVastBox(t *testing.T) {
	sp, source := spaceOf(t, Description{Bounds: []Range{{Upper: 1e40}, {Upper: math.Inf(1)}, {Upper: 5}}}), random.New(1, random.RunStream)
	_, closed := sp.Zoom(0, WholeBox, source)
	if _, open := sp.Zoom(1, WholeBox, source); closed != 1e40 || open > 1e3 {
		t.Errorf("the whole box reaches %v, and with no end %v", closed, open)
	}
	_, vast := sp.Around(0, 1e20)
	if _, plain := sp.Around(2, 1e-3); vast < 1e20 || vast > 1e22 || plain != 5 {
		t.Errorf("the box around a value reaches %v, and in a small one %v", vast, plain)
	}
	sizes := sp.AppendSizes(nil, 0, 40, 0.5)
	for decade := 1.0; decade < 1e38; decade *= 100 {
		if !slices.ContainsFunc(sizes, func(x float64) bool { return x >= decade && x <= 100*decade }) {
			t.Fatalf("no size is near %v: %v", decade, sizes)
		}
	}
}

func TestAnOpenLogarithmicVariableStartsOverManyDecades(t *testing.T) {
	for lower, least := range map[float64]float64{1e-30: 1e6, 1e3: 1e12} {
		if start := usualStart(Range{Lower: lower, Upper: math.Inf(1)}, Log); start.Lower != lower || start.Upper < least {
			t.Errorf("from %v, it starts in %+v", lower, start)
		}
	}
}

func TestOnlyAVastBoxIsZoomedOutwardsFromOne(t *testing.T) {
	sp, source := spaceOf(t, Description{Bounds: []Range{{Upper: 1e4}, {Lower: 1e-300, Upper: 1e300, Kind: Log}}}), random.New(1, random.RunStream)
	for range 50 {
		if _, upper := sp.Zoom(0, 1, source); upper < 1e3 {
			t.Fatalf("a decade below 1e4 is %v", upper)
		}
	}
	if sp.Vast() {
		t.Error("a box of logarithms is vast")
	}
}

func TestOnlyAVastVariableHasOtherSizes(t *testing.T) {
	sp := spaceOf(t, Description{Bounds: []Range{{Upper: 1e4}, {Lower: -0.5, Upper: 1e40}}})
	if sizes := sp.AppendSizes(nil, 0, 8, 0.5); len(sizes) > 0 {
		t.Errorf("a plain one has %v", sizes)
	}
	if sizes := sp.AppendSizes(nil, 1, 8, 0.5); slices.Min(sizes) < 1 {
		t.Errorf("the short side of a vast one has some of %v", sizes)
	}
	if _, upper := sp.Around(0, 1); upper != 1e4 {
		t.Errorf("around 1, a plain one reaches %v", upper)
	}
}

func TestAZoomCountsFromTheEndsOfAVastBoxOnlyIfItHasEnds(t *testing.T) {
	for upper, want := range map[float64]bool{1e100: true, math.Inf(1): false} {
		sp, source, far := spaceOf(t, Description{Bounds: []Range{{Upper: upper}}}), random.New(1, random.RunStream), 0
		for range 90 {
			if _, reach := sp.Zoom(0, 2, source); reach > 1e90 {
				far++
			}
		}
		if far > 45 || far > 0 != want {
			t.Errorf("up to %v, %d of 90 zooms stay near the end", upper, far)
		}
	}
}
