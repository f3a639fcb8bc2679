package cma

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
)

// usual returns a cloud in the box of ±5.
func usual(backend kernel.Backend, dim, samples int) *Cloud {
	return New(backend, box(dim, -5, 5), repeat(3, dim), repeat(2, dim), samples, kernel.NewStream(1, 0))
}

func meanAndSpreads(c *Cloud) (mean, spreads []float64) {
	mean, spreads = make([]float64, len(c.limits)), make([]float64, len(c.limits))
	c.Mean(mean)
	c.Spreads(spreads)
	return mean, spreads
}

func TestAnySize(t *testing.T) {
	for _, size := range [][2]int{
		{1, 4}, {1, 100}, {2, 5}, {3, 7}, {4, 4}, {5, 9}, {7, 33}, {9, 65}, {17, 4}, {3, 4096}, {100, 17}, {101, 4}, {101, 301},
	} {
		dim, samples := size[0], size[1]
		budget := 400*dim + (40+3*dim)*samples
		if solve(t, usual(fastest(), dim, samples), sphere, 1e-8, budget) > budget {
			t.Errorf("%d samples did not solve a sphere of %d variables in %d evaluations", samples, dim, budget)
		}
	}
}

func TestFixedVariablesChangeNothing(t *testing.T) {
	limits := slices.Insert(box(4, -5, 5), 2, kernel.Limit{Lower: 7, Upper: 7})
	with, without := New(fastest(), limits, repeat(3, 5), repeat(2, 5), 9, kernel.NewStream(1, 0)), usual(fastest(), 4, 9)
	for range 30 {
		generation(t, with, func(x []float64) float64 { return rosenbrock(slices.Concat(x[:2], x[3:])) })
		generation(t, without, rosenbrock)
	}
	mean, spreads := meanAndSpreads(with)
	wantMean, wantSpreads := meanAndSpreads(without)
	testkit.SameBits(t, "mean", mean, slices.Insert(wantMean, 2, 7))
	testkit.SameBits(t, "spreads", spreads, slices.Insert(wantSpreads, 2, 0))

	fixed := New(fastest(), box(2, 3, 3), repeat(3, 2), repeat(1, 2), 4, kernel.NewStream(1, 0))
	generation(t, fixed, sphere)
	if fixed.Best() != 18 || !fixed.Degenerate() {
		t.Errorf("with nothing free, the best is %v and Degenerate is %v", fixed.Best(), fixed.Degenerate())
	}
}

func TestAnyScale(t *testing.T) {
	units := []float64{1e299, 1e-250, 1, 1e100}
	f := func(x []float64) (sum float64) {
		for d, unit := range units {
			miss := x[d]/unit - 2
			sum += miss * miss
		}
		return sum
	}
	c := New(fastest(), box(4, -1e300, 1e300), repeat(0, 4), units, 8, kernel.NewStream(1, 0))
	if solve(t, c, f, 1e-20, 3000) > 3000 {
		t.Errorf("variables of very different units ended at %v", c.Best())
	}

	// The last digits do not depend on the width, even if the mean passes walls on the way.
	for seed := range uint64(5) {
		c = New(fastest(), box(2, 0, 1e300), repeat(1e300, 2), repeat(1e300, 2), 8, kernel.NewStream(seed, 0))
		if solve(t, c, func(x []float64) float64 { return math.Hypot(x[0]-1, x[1]-2) }, 1e-12, 100_000) > 100_000 {
			t.Errorf("a cone in a vast box ended at %v", c.Best())
		}
	}
}

func TestHopelessScoresKeepPointsInside(t *testing.T) {
	random := testkit.Random()
	for name, f := range map[string]function{
		"infinite": func([]float64) float64 { return math.Inf(1) },
		"random":   func([]float64) float64 { return random.Float64() },
		"downhill": func(x []float64) float64 { return -x[0] },
		"a crease": func(x []float64) float64 { return math.Abs(x[0] - x[1]) },
	} {
		for _, dim := range []int{3, 101} {
			c := New(fastest(), box(dim, -1e300, 1e300), repeat(0, dim), repeat(1e290, dim), 12, kernel.NewStream(1, 0))
			for range 2000 {
				generation(t, c, f)
			}
			mean, spreads := meanAndSpreads(c)
			if !(slices.Min(mean) >= -1e300 && slices.Max(mean) <= 1e300 && slices.Min(spreads) > 0 && slices.Max(spreads) < 1e300) {
				t.Errorf("%s: mean %v, spreads %v", name, mean, spreads)
			}
		}
	}
}

func TestDegenerate(t *testing.T) {
	for name, f := range map[string]function{
		"steps below rounding": func(x []float64) float64 { return math.Hypot(x[0]-1, x[1]-2) },
		"steps that underflow": func(x []float64) float64 { return math.Hypot(x[0], x[1]) },
		"a flattened shape":    func(x []float64) float64 { return math.Abs(x[0] - x[1]) },
	} {
		c := usual(fastest(), 2, 16)
		solve(t, c, f, -1, 200_000)
		if !c.Degenerate() || c.Best() > 1e-6 {
			t.Errorf("%s: Degenerate is %v at %v", name, c.Degenerate(), c.Best())
		}
	}
}

func TestSpreadsStartWithinAThirdOfTheWidth(t *testing.T) {
	c := New(fastest(), box(3, 0, 9), []float64{-1, 4, 10}, []float64{1, 5, math.Inf(1)}, 4, kernel.NewStream(1, 0))
	mean, spreads := meanAndSpreads(c)
	testkit.SameBits(t, "mean", mean, []float64{0, 4, 9})
	testkit.SameBits(t, "spreads", spreads, []float64{1, 3, 3})
}

func TestLeastSpreads(t *testing.T) {
	c := usual(fastest(), 4, 12)
	c.SetLeastSpreads([]float64{0.2, 0, 0, 0})
	solve(t, c, func(x []float64) float64 { return math.Abs(math.Round(x[0])) + sphere(x[1:]) }, 1e-12, 5000)
	_, spreads := meanAndSpreads(c)
	if c.Best() > 1e-12 || spreads[0] < 0.2 || spreads[1] > 1e-4 {
		t.Errorf("ended at %v with spreads %v", c.Best(), spreads)
	}
}

// project moves the points of a cloud in the box of ±5 towards the plane on which their mean is level.
func project(c *Cloud, level float64) {
	x := make([]float64, len(c.limits))
	for i := range c.Samples() {
		c.Points().Load(i, x)
		excess := -level
		for _, v := range x {
			excess += v / float64(len(x))
		}
		for d := range x {
			x[d] = min(max(x[d]-excess, -5), 5)
		}
		c.Points().Store(i, x)
	}
}

func TestMeanFollowsMovedPoints(t *testing.T) {
	for _, dim := range []int{6, 101} {
		c := usual(fastest(), dim, 16)
		for range 150 + 8*dim {
			c.Sample()
			project(c, -4.5)
			c.Update(scoreOf(t, c, func(x []float64) float64 { return sphere(x) + 1e3*math.Abs(sum(x)+4.5*float64(dim)) }), true)
		}
		mean, _ := meanAndSpreads(c)
		if slices.Min(mean) < -4.501 || slices.Max(mean) > -4.499 {
			t.Errorf("the mean is %v, want -4.5 throughout", mean)
		}
	}
}

func sum(x []float64) (total float64) {
	for _, v := range x {
		total += v
	}
	return total
}

func TestBestAndMedian(t *testing.T) {
	c := usual(fastest(), 2, 5)
	c.Sample()
	c.Update([]float64{math.Inf(1), 3, -1, math.Inf(1), 3}, false)
	if c.Best() != -1 || c.Median() != 3 || c.Generations() != 1 {
		t.Errorf("best %v, median %v, generation %d", c.Best(), c.Median(), c.Generations())
	}
}

func TestBackendsAgree(t *testing.T) {
	for _, size := range [][2]int{{1, 4}, {10, 10}, {27, 75}, {100, 24}, {103, 13}} {
		var want []float64
		for _, backend := range kernel.Backends() {
			c := usual(backend, size[0], size[1])
			for g := range 60 {
				c.Sample()
				if g%3 == 0 {
					project(c, 4)
				}
				c.Update(scoreOf(t, c, rastrigin), g%3 == 0)
			}
			got := c.Sample().Data()
			if want == nil {
				want = got
			}
			testkit.SameBits(t, fmt.Sprint(backend, size), got, want)
		}
	}
}

func TestGenerationAllocatesNothing(t *testing.T) {
	for _, dim := range []int{10, 101} {
		c, scores := usual(fastest(), dim, 20), repeat(1, 20)
		if n := testing.AllocsPerRun(20, func() { c.Sample(); c.Update(scores, true) }); n != 0 {
			t.Errorf("%d variables: %v allocations", dim, n)
		}
	}
}
