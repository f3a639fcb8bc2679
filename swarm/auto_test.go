package swarm_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/testkit/objectives"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

// Each of auto's searches is the only one that solves its problem here within the budget.

// turned is a sum over the coordinates of a point that is shifted and then reflected, so
// that no variable acts alone.
func turned(term string) string {
	const z = "(x[i] - 1 - 2*sum(j, 1, n, (x[j] - 1)*sin(j))*sin(i)/sum(j, 1, n, sin(j)^2))"
	return "sum(i, 1, n, " + strings.ReplaceAll(term, "z", z) + ")"
}

func lennardJones(t *testing.T, atoms int) swarm.Problem {
	const squared = "((x[3*i-2] - x[3*j-2])^2 + (x[3*i-1] - x[3*j-1])^2 + (x[3*i] - x[3*j])^2)"
	return written(t, swarm.Box(3*atoms, -2, 2), "sum(i, 1, n/3 - 1, sum(j, i + 1, n/3, 4/"+squared+"^6 - 4/"+squared+"^3))")
}

func TestAutoReachesATargetWithinABudget(t *testing.T) {
	valley := written(t, swarm.Box(12, -5, 5), turned("10^(4*(i-1)/(n-1))*z^2"))
	for _, c := range []struct {
		search  string
		problem swarm.Problem
		target  float64
		budget  int64
	}{
		{"a descent by differences", opaque(valley), 1e-6, 1200},
		{"a descent with exact gradients", valley, 1e-12, 300},
		{"a descent along walls", opaque(written(t, swarm.Box(30, 0, 1), "sum(i, 1, n, i*(x[i] - 2*sin(i))^2 - i*(2*sin(i) - min(max(2*sin(i), 0), 1))^2)")), 1e-8, 2000},
		{"a descent that holds only some curvature", written(t, swarm.Box(400, -5, 5), "sum(i, 1, n - 1, (x[i+1] - x[i] - 0.01)^2) + x[1]^2"), 1e-8, 10_000},
		{"the axes", shifted(t, "rastrigin", 20), 1e-8, 15_000},
		{"a small cloud", opaque(written(t, swarm.Box(8, -5, 5), turned("floor(2^i*abs(z))"))), 0, 30_000},
		{"a large cloud", opaque(written(t, swarm.Box(6, -5, 5), turned("z^2 + 10 - 10*cos(2*pi*z)"))), 1e-6, 300_000},
		{"hops", lennardJones(t, 19), -72.6597, 400_000},
		{"pairs of integers", written(t, slices.Repeat(ranges("0:50:int"), 12), "sum(i, 1, n, i*(x[i] - 3*i)^2)", "sum(i, 1, n, x[i]) == 236"), 3, 30_000},
		{"the axes, on integers", written(t, slices.Repeat(ranges("0:1000:int"), 10), "sum(i, 1, n, (x[i] - i)^2)"), 0, 3000},
		{"strides of pairs", written(t, slices.Repeat(ranges("0:100000:int"), 4), "sum(i, 1, n, (x[i] - 999*i)^2)", "sum(i, 1, n, x[i]) == 9990"), 0, 10_000},
		{"an active set", written(t, swarm.Box(40, 0, 1), "sum(i, 1, n, (x[i] - i/10)^2)", "sum(i, 1, n, x[i]) == 1"), 213.9 + 1e-8, 1000},
	} {
		t.Run(c.search, func(t *testing.T) {
			for seed := range uint64(3) {
				result := minimize(t, c.problem, swarm.Options{Seed: seed, Evaluations: c.budget, Target: &c.target})
				if result.Stop != swarm.StopTarget {
					t.Errorf("seed %d: reached only %v", seed, result.F)
				}
			}
		})
	}
}

func TestALargeSwarmDoesNotKeepTheFirstDescentWaiting(t *testing.T) {
	if result := minimize(t, bowlProblem(20), swarm.Options{Particles: 1000, Evaluations: 3000}); result.F > 1e-10 {
		t.Errorf("found %v", result.F)
	}
}

func TestAFeasibleStartIsEvaluatedAsGiven(t *testing.T) {
	problem := written(t, swarm.Box(2, -5, 5), "x[1]^2 + x[2]^2", "x[1]*x[2] == 1")
	problem.Constraints[0].Tolerance, problem.Start = 0.25, [][]float64{{0.9, 0.85}}
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		options.Evaluations = 1
		if result := minimize(t, problem, options); !slices.Equal(result.X, problem.Start[0]) {
			t.Errorf("evaluated %v", result.X)
		}
	})
	if result := minimize(t, problem, swarm.Options{}); math.Abs(result.F-1.5) > 1e-9 {
		t.Errorf("found %v, where the tolerance allows 1.5", result.F)
	}
}

func TestAToleranceForRoundingIsNotUsedUp(t *testing.T) {
	result := minimize(t, written(t, swarm.Box(2, -5, 5), "x[1]^2 + x[2]^2", "x[1] + x[2] == 2"), swarm.Options{Evaluations: 300})
	if math.Abs(result.F-2) > 1e-9 {
		t.Errorf("found %v at %v", result.F, result.X)
	}
}

func TestEveryCallIsCounted(t *testing.T) {
	var calls atomic.Int64
	for name, objective := range map[string]fitness.Objective{
		"a gradient": fitness.Differentiable(func(x, gradient []float64) float64 {
			calls.Add(1)
			for d := range gradient {
				gradient[d] = 2 * (x[d] - 1)
			}
			return bowl(1)(x)
		}),
		"residuals": fitness.Residuals(func(x, residuals []float64) ([]float64, error) {
			calls.Add(1)
			return append(residuals, x[0]-1, x[1]*x[2]-1, x[2]-1, 0.5), nil
		}),
	} {
		for _, budget := range []int64{33, 34, 35, 700, 701, 702, 703, 20_000} {
			calls.Store(0)
			result := minimize(t, swarm.Problem{Objective: objective, Bounds: swarm.Box(3, -5, 5)}, swarm.Options{Evaluations: budget})
			if result.Evaluations != calls.Load() || calls.Load() > budget || calls.Load() <= budget-7 || result.Stop != swarm.StopEvaluations {
				t.Errorf("%s: %d calls were counted as %d of %d", name, calls.Load(), result.Evaluations, budget)
			}
		}
	}
}

// Long enough for many searches to run side by side.
func TestSearchesGiveOneDigestOnAnyThreadsAndSchedule(t *testing.T) {
	for name, problem := range map[string]swarm.Problem{
		"ties":        {Bounds: swarm.Box(2, -5, 5), Objective: fitness.Func(func(x []float64) float64 { return math.Floor(bowl(1)(x)) })},
		"gradients":   lennardJones(t, 2),
		"constraints": written(t, ranges("0:9:int -1:5 -1:5"), "x[1]^2 + sin(9*x[2]) + x[3]", "x[1] + x[2]*x[3] == 2.5", "x[2] <= x[3]"),
		"a fit":       sampledFit(t),
	} {
		options := swarm.Options{Evaluations: 60_001, Backend: "portable", Threads: 1, History: 8}
		if name == "a fit" {
			options.Evaluations = 3001
		}
		want, backends := minimize(t, problem, options), kernel.Backends()
		options.Backend = backends[len(backends)-1].String()
		for threads, schedule := range map[int]string{3: "sweep", 4: "batch"} {
			options.Threads = threads
			s := newSwarm(t, problem, options)
			swarm.ForceSchedule(s, schedule)
			if got := finish(t, s); got.Digest != want.Digest || got.Iterations != want.Iterations || fmt.Sprint(got.History) != fmt.Sprint(want.History) {
				t.Errorf("%s, in a %s: found %v in %d iterations, want %v in %d", name, schedule, got.F, got.Iterations, want.F, want.Iterations)
			}
		}
		told := askAndTell(t, newSwarm(t, problem, options), func(x []float64) float64 { return objectives.Evaluate(t, problem.Objective, x)[0] })
		if told.Digest != want.Digest || told.Iterations != want.Iterations {
			t.Errorf("%s, asked and told: found %v in %d iterations, want %v in %d", name, told.F, told.Iterations, want.F, want.Iterations)
		}
	}
}
