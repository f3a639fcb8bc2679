package space

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
)

var fastest, _ = kernel.Select("auto")

// A workshop repairs points for one problem. It fails the test if a constraint sees a
// point that is out of bounds.
type workshop struct {
	*Repairer
	constraints Constraints
	calls       int
}

// A task has constraints on x[1], x[2] and so on, with semicolons between them.
type task struct {
	bounds      []Range
	constraints string
}

func box(dim int, lower, upper float64) []Range {
	return slices.Repeat([]Range{{Lower: lower, Upper: upper}}, dim)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newWorkshop(t *testing.T, task task, backend kernel.Backend, gradients bool) *workshop {
	dim, init := len(task.bounds), slices.Clone(task.bounds)
	for d, r := range init {
		if math.IsInf(r.Upper, 1) {
			init[d] = Range{Lower: 1, Upper: 2}
		}
	}
	sp := must(New(Description{Bounds: task.bounds, Init: init}, 0.5))
	var given []fitness.Constraint
	for text := range strings.SplitSeq(task.constraints, ";") {
		given = append(given, must(formula.Constraints(text, formula.Variables{Vector: dim}))...)
	}
	var evaluators []fitness.Evaluator
	for _, c := range given {
		evaluators = append(evaluators, must(c.Function.Evaluator(dim, backend)))
	}

	w := &workshop{constraints: must(NewConstraints(given))}
	w.Repairer = sp.NewRepairer(backend, w.constraints, func(k int, points kernel.Matrix) []float64 {
		for i := range points.Len() {
			for d, r := range task.bounds {
				if x := points.At(i, d); !(x >= r.Lower && x <= r.Upper) {
					t.Fatalf("a constraint sees %v in [%v, %v]", x, r.Lower, r.Upper)
				}
			}
		}
		w.calls++
		values := make([]float64, points.Len())
		must(evaluators[k].Evaluate(t.Context(), points, values))
		return values
	})
	if gradients {
		w.UseGradients(func(k int, points, gradients kernel.Matrix) bool {
			return ability.Of(evaluators[k]).Gradients(t.Context(), points, gradients) == nil
		})
	}
	return w
}

// repair returns where a point ends, and whether that is feasible.
func (w *workshop) repair(start ...float64) (point []float64, feasible bool) {
	point, positions := slices.Clone(start), kernel.NewMatrix(1, len(start))
	w.space.Encode(point)
	positions.Store(0, point)
	w.Repair(positions, nil) // for the calls that are made only once
	w.calls = 0
	w.Repair(positions, []float64{math.NaN()})

	points, violation := w.decoder.Decode(positions), []float64{0}
	points.Load(0, point)
	for k := range w.constraints {
		w.constraints.AddViolations(violation, k, w.measure(k, points))
	}
	return point, violation[0] == 0
}

// bothWays runs a test with gradients, and with differences.
func bothWays(t *testing.T, name string, task task, test func(t *testing.T, w *workshop)) {
	t.Run(name+"/gradients", func(t *testing.T) { test(t, newWorkshop(t, task, fastest, true)) })
	t.Run(name+"/differences", func(t *testing.T) { test(t, newWorkshop(t, task, fastest, false)) })
}

func TestRepairReachesTheConstraints(t *testing.T) {
	type point = []float64
	vast, open := box(2, -1e300, 1e300), box(2, math.Inf(-1), math.Inf(1))
	decades := Range{Lower: 1e-9, Upper: 1e9, Kind: Log}
	for name, c := range map[string]struct {
		task
		start, want point // want may be left out
	}{
		"steps are shared by the widths": {
			task{[]Range{{Upper: 1}, {Upper: 3}}, "x[1] + x[2] == 2"}, point{0.5, 0.5}, point{0.6, 1.4},
		},
		"integers stay": {
			task{[]Range{{0, 9, Integer}, {Upper: 9}}, "x[1] + x[2] == 7.5"}, point{3, 1}, point{3, 4.5},
		},
		"a logarithm takes its share": {
			task{[]Range{decades, decades}, "x[1]*x[2] == 4000.004"}, point{4, 1000}, point{4.000002, 1000.0005},
		},
		"a variable on a wall is left out": {task{box(2, 0, 1), "x[1] + x[2]/100 == 1.005"}, point{1, 0.1}, point{1, 0.5}},
		"a constraint is implied": {
			task{box(2, -9, 9), "x[1]^2 + x[2]^2 == 25; sqrt(x[1]^2 + x[2]^2) == 5"}, point{6, 8}, point{3, 4},
		},
		"the first step overshoots": {task{box(1, -100, 100), "x[1]^2 == 2"}, point{0.01}, point{math.Sqrt2}},
		"inequalities meet in a wedge": {
			task{box(3, -9, 9), "x[3] == 1; x[2] >= x[1]/100; -x[2] >= x[1]/100"}, point{5, 1, 0}, point{0, 0, 1},
		},
		"a curved inequality is met exactly": {
			task{box(3, -9, 9), "x[3] == 1; x[1]^2 + x[2]^2 <= 2"}, point{3, 3, 0}, point{1, 1, 1},
		},
		"one equality is already met": {
			task{box(2, -9, 9), "x[1] - 1.01*x[2] == 0; x[1] - x[2] == 0.01"}, point{0, 0}, point{1.01, 1},
		},
		"it only seems linear":     {task{box(1, 0, 1e3), "abs(x[1] - 1) == 0.1"}, point{0.8}, point{0.9}},
		"the gradient is zero":     {task{box(1, -9, 9), "max(x[1], 0) + max(-x[1], 0) == 2"}, point{0}, point{2}},
		"the gradient is infinite": {task{box(1, 0, 9), "sqrt(x[1]) == 2"}, point{0}, point{4}},
		"a box is two roundings wide": {
			task{[]Range{{1, 1 + 0x1p-51, Linear}, {Upper: 9}}, "x[1] + x[2] == 5"}, point{1, 7}, point{1, 4},
		},
		"only a wall will do": {
			task{box(3, 0, 1), "x[1] <= 0; x[2] + x[3] == 1"}, point{0.3, 0.2, 0.2}, point{0, 0.5, 0.5},
		},
		"only an upper wall will do": {
			task{box(2, -1, 0), "x[1] >= 0; x[2] == -0.5"}, point{-0.3, -0.2}, point{0, -0.5},
		},
		"a large integer stays when the rest is drawn in": {
			task{[]Range{{0, 1e6, Integer}, vast[0]}, "exp(x[2]) == 1 + x[1]"}, point{9999, 3e299}, point{9999, 4 * math.Ln10},
		},
		"a small point in a vast box": {task{vast, "x[1]^2 + x[2]^2 == 25"}, point{6, 8}, point{3, 4}},
		"the origin in a vast box": {
			task{vast, "exp(x[1]) + exp(x[2]) == 4"}, point{0, 0}, point{math.Ln2, math.Ln2},
		},
		"a tiny circle in a vast box":  {task{vast, "x[1]^2 + x[2]^2 == 25e-80"}, point{6e-40, 8e-40}, nil},
		"a vast circle from near zero": {task{open, "x[1]^2 + x[2]^2 == 1e80"}, point{1, 2}, nil},
		"a vast line with no bounds":   {task{open, "x[1] + x[2] == 1e200"}, point{0, 2e199}, point{4e199, 6e199}},
		"a small circle from far away": {task{open, "x[1]^2 + x[2]^2 == 25"}, point{3e100, 4e100}, point{3, 4}},
		"the constraint overflows":     {task{vast, "x[1]^2 + exp(x[2]) == 25"}, point{-7e299, 3e299}, nil},
		"a vast and a narrow variable": {
			task{[]Range{vast[0], {Upper: 1}}, "x[1] + x[2] == 1; x[1] == x[2]"}, point{3, 0.1}, point{0.5, 0.5},
		},
		"variables of very unlike sizes": {
			task{vast, "x[1]/1e200 + x[2] == 3; x[1]/1e200 - x[2] == 1"}, point{5e200, 7}, point{2e200, 1},
		},
		"only a faint variable is free": {
			task{[]Range{{Upper: 1}, {Upper: 1e30}}, "x[1] + x[2]/1e20 == 3"}, point{1, 0}, point{1, 2e20},
		},
	} {
		bothWays(t, name, c.task, func(t *testing.T, w *workshop) {
			got, feasible := w.repair(c.start...)
			near := func(got, want float64) bool { return math.Abs(got-want) <= 1e-5*cmp.Or(math.Abs(want), 1) }
			if !feasible || c.want != nil && !slices.EqualFunc(got, c.want, near) {
				t.Errorf("got %v (feasible: %v), want %v", got, feasible, c.want)
			}
		})
	}
}

func TestRepairDoesNotUseUpAnEqualitysTolerance(t *testing.T) {
	bothWays(t, "line", task{box(2, 0, 1), "x[1] + x[2] == 1"}, func(t *testing.T, w *workshop) {
		if got, _ := w.repair(0.5, 0.5-1e-10); math.Abs(got[0]+got[1]-1) > 1e-12 {
			t.Errorf("got %v", got)
		}
		if got, _ := w.repair(0, 1); got[0] != 0 || got[1] != 1 {
			t.Errorf("a point on the line has moved to %v", got)
		}
	})
}

func TestRepairStopsAHairFromTheWalls(t *testing.T) {
	for name, c := range map[string]struct {
		task
		start []float64
		wall  float64 // of x[1]
	}{
		"zero":             {task{box(3, 0, 1), "x[1] + x[2] + x[3] == 1"}, []float64{0.01, 0.9, 0.9}, 0},
		"already on it":    {task{box(3, 0, 1), "x[1] + x[2] + x[3] == 1"}, []float64{0, 0.9, 0.9}, 0},
		"upper":            {task{box(2, 0, 1), "x[1] + x[2] == 1.9"}, []float64{0.99, 0.1}, 1},
		"a tiny box":       {task{box(2, 0, 1e-50), "x[1] + x[2] == 1e-51"}, []float64{1e-52, 9e-51}, 0},
		"a logarithm":      {task{[]Range{{1, 9, Log}, {Upper: 9}}, "x[1] + x[2] == 2"}, []float64{1.01, 8}, 1},
		"no way to get on": {task{box(2, 0, 1), "x[1] + x[2] == -1e-20"}, []float64{0.5, 0.5}, 0},
	} {
		bothWays(t, name, c.task, func(t *testing.T, w *workshop) {
			got, feasible := w.repair(c.start...)
			if gap := math.Abs(got[0] - c.wall); gap == 0 || gap > 1e-14*c.bounds[0].Upper || feasible == (name == "no way to get on") {
				t.Errorf("got %v (feasible: %v)", got, feasible)
			}
		})
	}
}

func TestRepairGivesUpAndKeepsItsBest(t *testing.T) {
	bothWays(t, "no root", task{box(1, -1e3, 1e3), "x[1]^2 == -1"}, func(t *testing.T, w *workshop) {
		if got, _ := w.repair(0.01); got[0] != 0.01 || w.calls > 40 {
			t.Errorf("got %v after %d calls", got, w.calls)
		}
	})
	bothWays(t, "flat", task{box(1, -9, 9), "floor(x[1]) == 3"}, func(t *testing.T, w *workshop) {
		if got, _ := w.repair(0.5); got[0] != 0.5 || w.calls > 10 {
			t.Errorf("got %v after %d calls", got, w.calls)
		}
	})
	w := newWorkshop(t, task{box(1, -9, 9), "x[1]^2 == 1"}, fastest, false)
	w.UseGradients(func(_ int, _, gradients kernel.Matrix) bool {
		gradients.Set(0, 0, 1000) // which is wrong, so that steps creep
		return true
	})
	if got, _ := w.repair(5); got[0] > 4.5 || w.calls > 40 {
		t.Errorf("crept to %v in %d calls", got, w.calls)
	}
}

func TestGradientsAndLinearityEachSpareTheDifferences(t *testing.T) {
	for constraint, gradients := range map[string]bool{"x[1] + 3*x[2] == 1": false, "x[1]*x[2] == 6": true} {
		w := newWorkshop(t, task{[]Range{{-9, 9, Linear}, {-9, 9, Integer}}, constraint}, fastest, gradients)
		if _, feasible := w.repair(5, 3); !feasible || w.calls != 3 { // before, after, and the test's own
			t.Errorf("%s: %d calls (feasible: %v)", constraint, w.calls, feasible)
		}
	}
}

// Each point must end as it does alone on portable Go, in a batch of any size on any back end.
func TestAPointsRepairDependsOnNoOther(t *testing.T) {
	const n = 75
	for _, task := range []task{
		{box(9, 0, 1), "sum(i, 1, n, x[i]) == 1; sum(i, 1, n, i*x[i]) >= 6; x[1]*x[2] <= 0.001"},
		{[]Range{{0, 3, Integer}, {1e-3, 10, Log}, {Upper: 2}, {1, 1, Linear}}, "x[2]*x[3] + x[4] == 1.5*x[1]; x[3] <= x[1]"},
		{box(3, -1e20, 1e20), "x[1]^2 + x[2]^2 == 4; exp(x[3]) >= 2; x[3] == x[1]"},
	} {
		for _, gradients := range []bool{false, true} {
			alone, random, dim := newWorkshop(t, task, kernel.Backend{}, gradients), testkit.Random(), len(task.bounds)
			start, want, scores := kernel.NewMatrix(n, dim), kernel.NewMatrix(n, dim), make([]float64, n)
			single, point := kernel.NewMatrix(1, dim), make([]float64, dim)
			for i := range kernel.Padded(n) {
				for d, limit := range alone.space.Limits {
					point[d] = limit.Lower + random.Float64()*(limit.Upper-limit.Lower)
				}
				pending := i < n && i%7 != 0
				if !pending {
					point[0] = 1e30 // no constraint may see it
				}
				start.Store(i, point)
				if pending {
					scores[i] = math.NaN()
					single.Store(0, point)
					alone.Repair(single, scores[i:i+1])
					single.Load(0, point)
				}
				want.Store(i, point)
			}
			for _, backend := range kernel.Backends() {
				w := newWorkshop(t, task, backend, gradients)
				for _, part := range []int{8, 80} {
					got := kernel.MatrixOf(slices.Clone(start.Data()), n, dim)
					for lo := 0; lo < n; lo += part {
						w.Repair(got.Slice(lo, min(lo+part, n)), scores[lo:min(lo+part, n)])
					}
					testkit.SameBits(t, task.constraints, got.Data(), want.Data())
				}
			}
		}
	}
}
