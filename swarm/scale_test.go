package swarm_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

// auto at every scale, and what it says about its result.

func wantPoint(t *testing.T, result swarm.Result, tolerance float64, want ...float64) {
	t.Helper()
	for d, x := range want {
		if !(math.Abs(result.X[d]-x) <= tolerance*math.Abs(x)) {
			t.Errorf("found %v at %v, want it at %v", result.F, result.X, want)
			return
		}
	}
}

func wantWarning(t *testing.T, result swarm.Result, parts ...string) {
	t.Helper()
	wantError(t, errors.New(strings.Join(result.Warnings, "\n")), parts...)
}

// opaque hides an objective's derivatives.
func opaque(problem swarm.Problem) swarm.Problem {
	problem.Objective = withoutDerivatives{problem.Objective}
	return problem
}

type withoutDerivatives struct{ fitness.Objective }

func (o withoutDerivatives) Evaluator(dim int, backend kernel.Backend) (fitness.Evaluator, error) {
	evaluator, err := o.Objective.Evaluator(dim, backend)
	return struct{ fitness.Evaluator }{evaluator}, err
}

func TestTheLastDigitsDoNotDependOnTheBox(t *testing.T) {
	const valley = "(x[1] - 12.5)^2 + 30*(x[1] + x[2] + 0.25)^2 + abs(x[3] - 2)^3"
	for _, box := range []string{"-20:20", "-1e4:1e4", "-1e9:1e9", "-1e80:1e80", "-1e300:1e300", "-inf:inf", "-100:inf"} {
		problem := written(t, ranges(strings.Repeat(box+" ", 3)), valley)
		for seed, problem := range []swarm.Problem{problem, opaque(problem)} {
			result := minimize(t, problem, swarm.Options{Seed: uint64(seed)})
			if wantPoint(t, result, 1e-9, 12.5, -12.75, 2); result.Stop != swarm.StopConverged || len(result.Warnings) > 0 {
				t.Errorf("%s: stopped by %s, with the warnings %q", box, result.Stop, result.Warnings)
			}
		}
	}
}

func TestAnOptimumIsFoundInAnyDecade(t *testing.T) {
	for _, c := range []struct {
		bounds, objective string
		want              []float64
	}{
		{"0:inf -inf:inf", "(x[1]/4e17 - 1)^2 + (x[2]/3e-9 + 1)^2", []float64{4e17, -3e-9}},
		{"0:1 0:1", "1 - exp(-log(x[1]/2e-19)^2) + (x[2] - 0.5)^2", []float64{2e-19, 0.5}},
		{"-1:1 -1:1", "abs((x[1] + x[2])/1e-14 - 3) + abs((x[1] - x[2])/1e-14 - 1)", []float64{2e-14, 1e-14}},
		{"1e6:inf 0:inf:int", "(x[1] - 1000003)^2 + (x[2] - 7654321.2)^2", []float64{1000003, 7654321}},
		{"-1e300:1e300 -5:5", "(x[1]/1e200 - 3)^2 + (x[2] - 1)^2", []float64{3e200, 1}},
		{"-inf:inf -inf:inf", "(x[1]/1e40 + 3)^2 + (x[2] - 1)^2", []float64{-3e40, 1}},
		{"-inf:-5 5:inf", "x[2] - x[1]", []float64{-5, 5}},
	} {
		problem := written(t, ranges(c.bounds), c.objective)
		for seed, problem := range []swarm.Problem{problem, opaque(problem)} {
			wantPoint(t, minimize(t, problem, swarm.Options{Seed: uint64(seed)}), 1e-6, c.want...)
		}
	}
}

func TestEveryAlgorithmTakesOpenBounds(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		var log logbook
		bounds := ranges("0:inf -inf:inf")
		result := minimize(t, swarm.Problem{Objective: log.watch(bowl(60)), Bounds: bounds}, options)
		wantPoint(t, result, 1e-3, 60, 60)
		log.wantInside(t, bounds)
	})
}

func TestAFlatRegionIsReported(t *testing.T) {
	unused := written(t, swarm.Box(2, -5, 5), "(x[1] - 1)^2")
	unused.Names = []string{"gain", "lag"}
	result := minimize(t, unused, swarm.Options{})
	if wantWarning(t, result, "flat region", "changing lag makes"); result.Stop != swarm.StopConverged {
		t.Errorf("beside a variable that does not matter, it stopped by %s", result.Stop)
	}

	needle := written(t, swarm.Box(6, 1, 1000), "1 - exp(-1e9*sum(i, 1, n, (x[i] - 123*i)^2))")
	result = minimize(t, needle, swarm.Options{})
	if wantWarning(t, result, "flat region", "1 more"); result.Stop != swarm.StopStall {
		t.Errorf("on a plateau it stopped by %s", result.Stop)
	}
}

func TestAutoDoesNotClaimToConvergeOnASlope(t *testing.T) {
	slope := swarm.Problem{Objective: fitness.Func(func(x []float64) float64 { return -x[0] - x[1] }), Init: swarm.Box(2, 0, 1)}
	result := minimize(t, slope, swarm.Options{Particles: 16})
	if wantWarning(t, result, "no optimum"); result.Stop != swarm.StopStall {
		t.Errorf("stopped by %s at %v", result.Stop, result.F)
	}
}

func TestAValueThatOverflowsIsReported(t *testing.T) {
	result := minimize(t, written(t, ranges("-inf:inf"), "x[1]^3 - 3*x[1]"), swarm.Options{})
	if wantWarning(t, result, "no optimum"); result.Stop != swarm.StopStall {
		t.Errorf("stopped by %s at %v", result.Stop, result.F)
	}
}

func TestAVastBoxMayBeOfTheRightSize(t *testing.T) {
	const z = "(x[i]/1e9 - 1)"
	problem := opaque(written(t, swarm.Box(5, -5e9, 5e9), "sum(i, 1, n, "+z+"^2 + 3 - 3*cos(2*pi*"+z+")) + (x[1] - x[2])^2/1e17"))
	wantPoint(t, minimize(t, problem, swarm.Options{}), 1e-6, 1e9, 1e9, 1e9, 1e9, 1e9)
}

func noisyBowl(deviation float64) swarm.Problem {
	noise := testkit.Random()
	return swarm.Problem{Bounds: swarm.Box(3, -5, 5), Objective: fitness.Func(func(x []float64) float64 {
		return 10 + bowl(2)(x) + deviation*noise.NormFloat64()
	})}
}

func TestANoisyObjectiveGetsAMeanAndAWarning(t *testing.T) {
	for _, options := range []swarm.Options{{}, {Evaluations: 3000}, {Iterations: 200}, {Evaluations: 20_000, Target: new(9.0)}} {
		options.Threads = 1
		result := minimize(t, noisyBowl(0.5), options)
		wantPoint(t, result, 0.15, 2, 2, 2)
		wantWarning(t, result, "noisy", "mean of")
		if math.Abs(result.F-10) > 0.25 || result.Stop == swarm.StopConverged || result.Stop == swarm.StopTarget {
			t.Errorf("%+v: stopped by %s at %v, where the true minimum is 10", options, result.Stop, result.F)
		}
		if options.Evaluations > 0 && result.Evaluations != options.Evaluations {
			t.Errorf("made %d of %d evaluations", result.Evaluations, options.Evaluations)
		}
	}
	if result := minimize(t, noisyBowl(1e-13), swarm.Options{Threads: 1}); len(result.Warnings) > 0 || result.Stop != swarm.StopConverged {
		t.Errorf("rounding passed as noise: %s, %q", result.Stop, result.Warnings)
	}
}

func TestANoisyConstraintDoesNotLoseTheAnswer(t *testing.T) {
	for _, deviations := range [][2]float64{{0, 1e-12}, {0, 0.02}, {0.1, 0}, {0.1, 0.02}} {
		problem, noise := noisyBowl(deviations[0]), rand.New(rand.NewPCG(3, 4))
		problem.Constraints = []fitness.Constraint{{Function: fitness.Func(func(x []float64) float64 {
			return x[0] - 1 + deviations[1]*noise.NormFloat64()
		})}}
		if result := minimize(t, problem, swarm.Options{Threads: 1, Evaluations: 20_000}); math.Abs(result.F-11) > 0.25 {
			t.Errorf("with noise of %v, found %v at %v", deviations, result.F, result.X)
		}
	}
}

func TestConvergeMakesTheLimitsCaps(t *testing.T) {
	free := minimize(t, bowlProblem(3), swarm.Options{})
	if got := minimize(t, bowlProblem(3), swarm.Options{Time: time.Hour, Converge: true}); got.Digest != free.Digest || got.Stop != swarm.StopConverged {
		t.Errorf("stopped by %s after %d evaluations, and with no limit after %d", got.Stop, got.Evaluations, free.Evaluations)
	}
	if got := minimize(t, bowlProblem(3), swarm.Options{Evaluations: 100, Converge: true}); got.Stop != swarm.StopEvaluations {
		t.Errorf("a cap was not kept to: stopped by %s", got.Stop)
	}
}
