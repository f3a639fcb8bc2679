package swarm_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/starling-pso/starling/swarm"
)

// wantEnding runs auto until it stops by itself, which it must do within a budget, at the
// right value and with no doubt.
func wantEnding(t *testing.T, problem swarm.Problem, seed uint64, want float64, budget int64) {
	t.Helper()
	r := minimize(t, problem, swarm.Options{Seed: seed, Evaluations: budget, Converge: true, Threads: 1})
	if !isRight(r.F, want) || r.Stop != swarm.StopConverged || len(r.Warnings) > 0 {
		t.Errorf("seed %d: %s at %v after %d evaluations, want %v; warnings: %q", seed, r.Stop, r.F, r.Evaluations, want, r.Warnings)
	}
}

func isRight(got, want float64) bool { return math.Abs(got-want) <= 1e-6*max(math.Abs(want), 1) }

func wantStall(t *testing.T, r swarm.Result, part string) {
	t.Helper()
	if r.Stop != swarm.StopStall || !strings.Contains(fmt.Sprint(r.Warnings), part) {
		t.Errorf("%s at %v with the warnings %q, want a stall with %q", r.Stop, r.F, r.Warnings, part)
	}
}

// assignment returns a problem of n workers and n tasks, with its optimum by enumeration.
func assignment(t *testing.T, n int, random *rand.Rand) (swarm.Problem, float64) {
	var costs []float64
	var terms, constraints []string
	for i := range n * n {
		costs = append(costs, float64(1+random.IntN(40)))
		terms = append(terms, fmt.Sprintf("%v*x[%d]", costs[i], i+1))
	}
	for k := range n {
		constraints = append(constraints, fmt.Sprintf("sum(j, 1, %d, x[%d + j]) == 1", n, k*n), fmt.Sprintf("sum(i, 0, %d, x[%d*i + %d]) == 1", n-1, n, k+1))
	}
	var cheapest func(worker, taken int) float64
	cheapest = func(worker, taken int) float64 {
		least := math.Inf(1)
		for task := 0; task < n && worker < n; task++ {
			if taken&(1<<task) == 0 {
				least = min(least, costs[worker*n+task]+cheapest(worker+1, taken|1<<task))
			}
		}
		if worker == n {
			return 0
		}
		return least
	}
	return written(t, slices.Repeat(ranges("0:1:int"), n*n), strings.Join(terms, " + "), constraints...), cheapest(0, 0)
}

func TestAssignmentsAreSolved(t *testing.T) {
	t.Parallel()
	for seed, n := range []int{4, 6, 8} {
		problem, want := assignment(t, n, rand.New(rand.NewPCG(uint64(seed), 0)))
		if n == 6 {
			problem = allOpaque(problem)
		}
		wantEnding(t, problem, uint64(seed), want, 3_000_000)
	}
}

// allOpaque hides that the objective and the constraints are formulas.
func allOpaque(problem swarm.Problem) swarm.Problem {
	problem.Constraints = slices.Clone(problem.Constraints)
	for k, c := range problem.Constraints {
		problem.Constraints[k].Function = opaque(swarm.Problem{Objective: c.Function, Bounds: problem.Bounds}).Objective
	}
	return opaque(problem)
}

func TestAnEqualityAmongIntegersHoldsExactly(t *testing.T) {
	t.Parallel()
	const misses = "(x[1] - 3e12 - 2)^2 + (x[2] - 3e12 - 2)^2"
	for _, constraint := range []string{"x[1] + x[2] == 6e12", "x[1] - 3e12 == 3e12 - x[2]", "x[1]/4 + x[2]/4 == 1.5e12"} {
		wantEnding(t, written(t, ranges("0:8e12:int 0:8e12:int"), misses, constraint), 1, 8, 1_000_000)
	}
	wantEnding(t, written(t, ranges("0:8e12:int 0:8e12:int -1:1"), misses+" + x[3]^2", "x[1] + x[2] == 6e12"), 1, 8, 1_000_000)

	chosen := written(t, ranges("0:8e12:int 0:8e12:int"), misses, "x[1] + x[2] == 6e12")
	chosen.Constraints[0].Tolerance = 10
	wantEnding(t, chosen, 1, 0, 1_000_000)
}

func TestAnEqualityWithLargeWeightsInAWideBox(t *testing.T) {
	t.Parallel()
	const sum = 54_321
	coins, fewest := []int{997, 613, 211, 59, 17}, make([]float64, sum+1)
	for amount := 1; amount <= sum; amount++ {
		fewest[amount] = math.Inf(1)
		for _, coin := range coins {
			if coin <= amount {
				fewest[amount] = min(fewest[amount], fewest[amount-coin]+1)
			}
		}
	}
	problem := written(t, slices.Repeat(ranges("0:5000:int"), 5), "sum(i, 1, n, x[i])", "997*x[1] + 613*x[2] + 211*x[3] + 59*x[4] + 17*x[5] == 54321")
	wantEnding(t, problem, 1, fewest[sum], 2_000_000)
}

func TestSwitchesTiedToAmounts(t *testing.T) {
	t.Parallel()
	// Three plants, each either off or between a least and a most, meet two demands.
	problem := written(t, slices.Concat(slices.Repeat(ranges("0:1:int"), 6), swarm.Box(6, 0, 90)),
		"sum(k, 0, 1, 50*x[3*k+1] + 6*x[3*k+7] + 200*x[3*k+2] + 3*x[3*k+8] + 10*x[3*k+3] + 9*x[3*k+9])",
		"x[7] + x[8] + x[9] == 35", "x[10] + x[11] + x[12] == 120")
	for i := 1; i <= 6; i++ {
		tie := written(t, problem.Bounds, "x[1]", fmt.Sprintf("15*x[%d] <= x[%d] <= 90*x[%[1]d]", i, i+6))
		problem.Constraints = append(problem.Constraints, tie.Constraints...)
	}
	for seed := range uint64(2) {
		wantEnding(t, problem, seed, (50+6*35)+(200+3*90+50+6*30), 600_000)
	}
}

func TestAMinimumOfZeroEndsARun(t *testing.T) {
	t.Parallel()
	for _, problem := range []swarm.Problem{
		written(t, swarm.Box(2, -3, 3), "3*x[1] - x[2] + (x[1] + x[2])^2", "3*x[1] >= x[2]"),
		written(t, swarm.Box(3, -3, 3), "abs(x[1]) + abs(x[2] - x[3]) + x[3]^2"),
		opaque(written(t, swarm.Box(3, -3, 4), "x[1]^4 + x[2]^2 + x[3]", "x[3] >= x[1]^2")),
		written(t, swarm.Box(2, -3, 3), "x[1] + 5*x[2]^2", "x[1] == x[2]^2"),
	} {
		for seed := range uint64(3) {
			wantEnding(t, problem, seed, 0, 500_000)
		}
	}
}

func TestAFewConstraintsAmongManyVariables(t *testing.T) {
	t.Parallel()
	const bowl = "sum(i, 1, n, (x[i] - 2)^2)"
	simplex := written(t, swarm.Box(900, 0, 1), "sum(i, 1, n, (x[i] - i/10)^2)", "sum(i, 1, n, x[i]) == 1")
	mixed := written(t, swarm.Box(2000, -5, 5), bowl, "sum(i, 1, n, x[i]^2) <= n")
	mixed.Constraints = allOpaque(mixed).Constraints
	for name, c := range map[string]struct {
		problem swarm.Problem
		want    float64
		budget  int64
	}{
		"an idle one":              {written(t, swarm.Box(20_000, -5, 5), bowl, "x[7] <= 3"), 0, 100},
		"a plane":                  {written(t, swarm.Box(5000, -5, 5), bowl, "sum(i, 1, n, x[i]) <= n/2"), 5000 * 2.25, 100},
		"an equality":              {written(t, swarm.Box(5000, -5, 5), bowl, "sum(i, 1, n, x[i]^2) == n"), 5000, 200},
		"a ball and a plane":       {written(t, swarm.Box(3000, -5, 5), bowl, "sum(i, 1, n, x[i]^2) <= n", "x[1] <= 1"), 3000, 200},
		"nearly all on a bound":    {simplex, 895*896*1791/600.0 + 896*896/100.0 + 4*89.6*89.6, 200},
		"no gradient of the ball":  {mixed, 2000, 200},
		"no gradients at all":      {allOpaque(written(t, swarm.Box(500, -5, 5), bowl, "sum(i, 1, n, x[i]) <= n/2")), 500 * 2.25, 4000},
		"scales that differ a lot": {written(t, swarm.Box(1000, -5, 5), "sum(i, 1, n, i*x[i]^2)", "sum(i, 1, n, i*x[i]) >= 500500"), 500500, 1500},
	} {
		if r := minimize(t, c.problem, swarm.Options{Evaluations: c.budget}); !isRight(r.F, c.want) {
			t.Errorf("%s: found %v, want %v", name, r.F, c.want)
		}
	}
}

func TestAnUnconfirmedEndHasAWarning(t *testing.T) {
	t.Parallel()
	r, err := swarm.Minimize(t.Context(), written(t, swarm.Box(2, -5, 5), "x[1] + x[2]", "x[1]^2 + x[2]^2 <= -1"), nil)
	if wantStall(t, r, "without meeting the constraints"); !errors.Is(err, swarm.ErrInfeasible) {
		t.Errorf("the error is %v", err)
	}
	r, _ = swarm.Minimize(t.Context(), written(t, ranges("1:1"), "x[1]", "x[1] >= 2"), nil)
	wantStall(t, r, "without meeting the constraints")

	needle := written(t, swarm.Box(2, -5, 5), "x[1]^2 + x[2]^2 - 100*exp(-1e12*((x[1] - 3)^2 + (x[2] - 1)^2))")
	needle.Start = [][]float64{{3, 1}}
	wantStall(t, minimize(t, needle, swarm.Options{}), "only one search")
}

func TestValuesAmongTheScoresOfInfeasiblePoints(t *testing.T) {
	t.Parallel()
	const huge = "1e303*(2 + (x[1] - 3)^2)"
	if _, err := swarm.Minimize(t.Context(), written(t, swarm.Box(1, 0, 9), huge, "x[1] >= 4"), nil); !errors.Is(err, swarm.ErrTooLarge) {
		t.Errorf("the error is %v", err)
	}
	if r := minimize(t, written(t, swarm.Box(1, 0, 9), huge), swarm.Options{}); !isRight(r.F, 2e303) {
		t.Errorf("with no constraint, found %v", r.F)
	}
	wantEnding(t, written(t, swarm.Box(1, 0, 9), "if(x[1] > 6, 1e305, x[1])", "x[1] >= 4"), 1, 4, 200_000)
}

// A countdown is a context that ends once it has been asked some times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestLongStagesGiveWayAndCarryOn(t *testing.T) {
	t.Parallel()
	equalities := written(t, swarm.Box(6, -5, 5), "sum(i, 1, n, x[i]^4)", "x[1]*x[2] == 1", "x[2] + x[3] == 2", "x[4]^2 + x[5] == x[6]")
	for name, c := range map[string]scenario{
		"a repair":                {equalities, swarm.Options{Algorithm: "ring", Particles: 70}},
		"a repair with knowledge": {equalities, swarm.Options{Algorithm: "ring", Settings: map[string]string{"radius": "0.2"}}},
		"lookups":                 {bowlProblem(2), swarm.Options{Algorithm: "ring", Particles: 20_000, Settings: map[string]string{"radius": "0.002"}}},
		"a search's repair":       {equalities, swarm.Options{Iterations: 40}},
		"neighbourhoods":          {bowlProblem(3), swarm.Options{Algorithm: "neighbourhood-operator", Settings: map[string]string{"inertia": "random", "horizon": "1000"}}},
		"nearest strangers":       {bowlProblem(3), swarm.Options{Algorithm: "gidn", Settings: map[string]string{"choose": "nearest"}}},
		"a hypercube":             {bowlProblem(30), swarm.Options{Algorithm: "ring", Settings: map[string]string{"start": "hypercube", "epochs": "2"}}},
	} {
		c.options.Threads, c.options.Iterations = 1, max(c.options.Iterations, 6)
		want := minimize(t, c.problem, c.options)

		// Each step is first cut short after a few looks at its context, and then resumed from a file.
		c.options = withCheckpoint(t, c.options)
		s, early := newSwarm(t, c.problem, c.options), 0
		for !s.Done() {
			before := s.Best().Evaluations
			if err := s.Step(&countdown{t.Context(), 5}); err != nil && s.Best().Evaluations == before {
				early++
			}
			if err := s.Save(); err != nil {
				t.Fatal(err)
			}
			s = newSwarm(t, c.problem, c.options)
			_ = s.Step(t.Context())
		}
		if got := finish(t, s); got.Digest != want.Digest || got.Evaluations != want.Evaluations || got.Hits != want.Hits || got.Misses != want.Misses || early == 0 {
			t.Errorf("%s: found %v after %d early stops, want %v", name, got.F, early, want.F)
		}
	}
}

// The highest coefficient does not depend on the origin, so a fit about the middle gives it.
func TestAPolynomialFarFromTheOrigin(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		degree      int
		first, step float64
	}{{5, 1985, 1}, {3, 1.6e9, 86_400}, {2, 1.6e9, 30}} {
		data, random := map[string][]float64{}, rand.New(rand.NewPCG(1, 2))
		for i := range 36 {
			data["t"], data["y"] = append(data["t"], c.first+c.step*float64(i)), append(data["y"], math.Sin(float64(i)/5)+random.Float64()/2)
		}
		highest := func(origin float64) float64 {
			model, names := "y = p0", []string{"p0"}
			for k := 1; k <= c.degree; k++ {
				model, names = model+fmt.Sprintf(" + p%d*(t - %v)^%[1]d", k, origin), append(names, fmt.Sprint("p", k))
			}
			problem := swarm.Problem{Objective: newFit(t, model, names, data), Bounds: swarm.Box(len(names), math.Inf(-1), math.Inf(1))}
			return minimize(t, problem, swarm.Options{Evaluations: 300_000, Converge: true}).X[c.degree]
		}
		if got, want := highest(0), highest(c.first+18*c.step); math.Abs(got/want-1) > 5e-3 {
			t.Errorf("degree %d from %v: the highest coefficient is %v, want %v", c.degree, c.first, got, want)
		}
	}
}
