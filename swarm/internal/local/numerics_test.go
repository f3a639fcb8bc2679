package local

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/starling-pso/starling/internal/kernels/linalg"
	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

func near(a, b []float64, tolerance float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) <= tolerance })
}

func normals(source *rand.Rand, n int) (v []float64) {
	for range n {
		v = append(v, source.NormFloat64())
	}
	return v
}

func TestLineSearch(t *testing.T) {
	parabola := func(step float64) float64 { return square(step - 1) }
	for _, c := range []struct {
		name          string
		f             func(step float64) float64
		first         float64
		state         lineState
		lower, upper  float64 // of the best step
		atMost, least int     // trials
	}{
		{"a step near the vertex is kept", parabola, 1.1, lineFound, 1.1, 1.1, 1, 1},
		{"a short step goes on to the vertex", parabola, 0.25, lineFound, 1, 1, 2, 2},
		{"a long step comes back to it", parabola, 1.75, lineFound, 1, 1, 2, 2},
		{"so does one that loses", parabola, 8, lineFound, 1, 1, 2, 2},
		{"a cliff does not shrink the step to nothing", func(s float64) float64 { return parabola(s) + 1e30*max(s-2, 0) },
			3, lineFound, 0.5, 1.5, 5, 2},
		{"no value is a reason to stop short", func(s float64) float64 { return parabola(s) / max(math.Copysign(1, 2-s), 0) },
			3, lineFound, 0.5, 1.5, 6, 2},
		{"a gain survives an overshoot", func(s float64) float64 { return max(1-2*s, s-2) }, 0.9, lineFound, 0.9, 0.9, 2, 2},
		{"an endless slope is followed, but not for ever", func(s float64) float64 { return 1 - 2*s }, 1, lineFound, 1e6, 1e30, 30, 6},
		{"a slope that was wrong", func(s float64) float64 { return 1 + s }, 1, lineFailed, 0, 0, 12, 4},
		{"a gain that rounding would hide", func(float64) float64 { return 1 }, 1e-17, lineFailed, 0, 0, 1, 1},
	} {
		var l lineSearch
		l.start(1, -2, c.first, 1.2)
		state := lineGoesOn
		for state == lineGoesOn && l.trials < 100 {
			state = l.next(c.f(l.step))
		}
		if state != c.state || l.bestStep < c.lower-1e-12 || l.bestStep > c.upper+1e-12 || l.trials > c.atMost || l.trials < c.least {
			t.Errorf("%s: state %d at a step of %v, after %d trials", c.name, state, l.bestStep, l.trials)
		}
	}
}

func TestCurvatures(t *testing.T) {
	const n = 5
	k, source := linalg.For(kernel.Backends()[0]), testkit.Random()
	for name, h := range map[string]curvature{"dense": newDenseCurvature(k, n), "limited": newLimitedCurvature(k, n)} {
		times := func(v []float64) []float64 {
			product := make([]float64, n)
			h.apply(product, v)
			return product
		}
		h.reset()
		for range 3 * tuning.CurvaturePairs {
			step, change := normals(source, n), make([]float64, n)
			for d := range step {
				change[d] = float64(1+d*d) * step[d]
			}
			h.update(slices.Clone(step), slices.Clone(change))
			if got := times(change); !near(got, step, 1e-10) {
				t.Fatalf("%s: the last change maps to %v, and its step was %v", name, got, step)
			}
		}

		v := normals(source, n)
		before := times(v)
		for _, curving := range []float64{-1, 0, 1e-14, 1e200} {
			h.update([]float64{1, 0, 0, 0, 0}, []float64{curving, 1, 0, 0, 0})
			if !slices.Equal(times(v), before) {
				t.Errorf("%s: learnt from a curvature of %v", name, curving)
			}
		}

		h.reset()
		if !slices.Equal(times(v), v) {
			t.Errorf("%s: a reset does not leave the identity", name)
		}
		h.update([]float64{100, 0, 0, 0, 0}, []float64{1, 0, 0, 0, 0})
		if got := times([]float64{0, 1, 0, 0, 0}); !near(got, []float64{0, 100, 0, 0, 0}, 1e-10) {
			t.Errorf("%s: a gentle curvature did not lengthen the other directions: %v", name, got)
		}
		if got := times([]float64{1, 0, 0, 0, 0}); !near(got, []float64{100, 0, 0, 0, 0}, 1e-10) {
			t.Errorf("%s: a gentle curvature's own direction maps to %v", name, got)
		}
	}
}

// A convex program's solution is the one point that meets the conditions of Karush, Kuhn and Tucker.
func TestQuadraticProgramsMeetTheirOptimalityConditions(t *testing.T) {
	const tolerance = 1e-7
	k, source := linalg.For(kernel.Backends()[0]), testkit.Random()
	for trial := range 200 {
		n, m := 1+source.IntN(6), source.IntN(12)
		h := newDenseCurvature(k, n)
		h.reset()
		step, change := normals(source, n), normals(source, n)
		for d := range step {
			change[d] = step[d] * (0.2 + math.Abs(change[d]))
		}
		h.update(step, change)

		p, feasible := newQuadraticProgram(k, h, n, m), normals(source, n)
		for i, row := range p.rows {
			copy(row, normals(source, n))
			qr.Scale(row, 1/qr.Norm(row))
			if i%4 == 3 {
				copy(row, p.rows[i-1])
			}
		}
		all := slices.Concat(p.rows, qr.NewFactor(n))
		for d := range n {
			all[m+d][d] = 1
		}
		for i, row := range all {
			p.lower[i], p.upper[i] = qr.Dot(row, feasible)-source.Float64(), qr.Dot(row, feasible)+source.Float64()
		}
		for range 2 { // the second reuses the storage
			pull := normals(source, n)
			qr.Scale(pull, 5)
			if !p.solve(pull) {
				t.Fatalf("program %d has a solution, which was not found", trial)
			}
			for i, row := range all {
				over, under, multiplier := qr.Dot(row, p.step)-p.upper[i], p.lower[i]-qr.Dot(row, p.step), p.multipliers[i]
				if max(over, under) > tolerance || multiplier > 0 && over < -tolerance || multiplier < 0 && under < -tolerance {
					t.Fatalf("program %d, row %d: %v over and %v under, with a multiplier of %v", trial, i, over, under, multiplier)
				}
				qr.AddScaled(pull, multiplier, row)
			}
			balance := make([]float64, n)
			h.apply(balance, pull)
			qr.AddScaled(balance, 1, p.step)
			if !(qr.Norm(balance) <= tolerance) {
				t.Fatalf("program %d is off balance by %v", trial, balance)
			}
		}
	}
}

func TestAQuadraticProgramNoticesAContradiction(t *testing.T) {
	k := linalg.For(kernel.Backends()[0])
	h := newDenseCurvature(k, 2)
	h.reset()
	p := newQuadraticProgram(k, h, 2, 1)
	copy(p.rows[0], []float64{0.6, 0.8})
	copy(p.lower, []float64{1.5, -1, -1})
	copy(p.upper, []float64{2, 1, 1})
	if p.solve([]float64{1, 1}) {
		t.Errorf("found %v", p.step)
	}
}

func TestDifferences(t *testing.T) {
	exponentials := sumOf(func(_, x float64) float64 { return math.Exp(x) })
	for _, c := range []struct {
		name      string
		f         *fixture
		x         []float64
		central   bool
		want      []float64
		tolerance float64
	}{
		{"forward", newFixture(t, box(2, -5, 5), exponentials), []float64{0, 1}, false, []float64{1, math.E}, 1e-6},
		{"central ones have more digits", newFixture(t, box(2, -5, 5), bowl), []float64{1, 1}, true, []float64{0, 0}, 1e-12},
		{"backward on a wall", newFixture(t, box(2, 0, 1), exponentials), []float64{0, 1}, false, []float64{1, math.E}, 1e-6},
		{"one side on a wall", newFixture(t, box(2, 0, 1), exponentials), []float64{0, 1}, true, []float64{1, math.E}, 1e-5},
		{"a wide box", newFixture(t, box(2, -1e4, 1e4), exponentials), []float64{0, 1}, false, []float64{1, math.E}, 1e-6},
		{"a narrow box", newFixture(t, box(1, 1e6, 1e6+1), func(x []float64) float64 { return square(x[0] - 1e6) }),
			[]float64{1e6 + 0.5}, false, []float64{1}, 1e-4},
		{"no value on one side", newFixture(t, box(1, -5, 5), func(x []float64) float64 { return x[0] + 0*math.Sqrt(-x[0]) }),
			[]float64{0}, true, []float64{1}, 1e-9},
		{"no value at the probe", newFixture(t, box(1, -5, 5), func(x []float64) float64 { return math.Sqrt(-x[0]) }),
			[]float64{0}, false, []float64{0}, 0},
		{"more than one request holds", newFixture(t, box(500, -5, 5), total), filled(500, 0), false, filled(500, 1), 1e-6},
	} {
		f, n := c.f, len(c.x)
		probes, units, got := differences{problem: f.Problem, free: f.continuous(), central: c.central}, make([]float64, n), make([]float64, n)
		measureUnits(f.Space, units, c.x, false)
		for complete := false; !complete; complete = probes.advance() {
			probes.propose(&f.last, Scores, c.x, units)
			f.answer(&f.last)
			probes.slopes(got, &f.last, 0, c.x, f.objective(c.x))
		}
		if !near(got, c.want, c.tolerance) || probes.largest()*n > mostCoordinates {
			t.Errorf("%s: slopes %v, from up to %d probes at once", c.name, got, probes.largest())
		}
	}
}

func TestASharpCurvatureDoesNotShortenTheOtherDirections(t *testing.T) {
	h, product := newDenseCurvature(linalg.For(kernel.Backends()[0]), 2), make([]float64, 2)
	h.reset()
	h.update([]float64{1, 0}, []float64{100, 0})
	if h.apply(product, []float64{100, 1}); !near(product, []float64{1, 1}, 1e-12) {
		t.Errorf("the estimate maps (100, 1) to %v", product)
	}
}
