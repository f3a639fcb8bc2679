package swarm_test

import (
	"strings"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/swarm"
)

// Rules of auto that only show in a whole run.

func TestAFixedVariableDoesNotMakeAPlateauAMinimum(t *testing.T) {
	problem := swarm.Problem{Bounds: append(swarm.Box(2, -5, 5), swarm.Box(1, 1, 1)...), Objective: fitness.Func(func([]float64) float64 { return 1 })}
	if result := minimize(t, problem, swarm.Options{}); result.Stop != swarm.StopStall {
		t.Errorf("stopped by %s", result.Stop)
	}
}

func TestNoBudgetEndsOnAMeanOfAFewNoisyValues(t *testing.T) {
	for budget := int64(300); budget < 700; budget++ {
		result := minimize(t, noisyBowl(0.5), swarm.Options{Evaluations: budget, Threads: 1})
		if warning := strings.Join(result.Warnings, "\n"); strings.Contains(warning, "single") || strings.Contains(warning, "mean of 2 ") {
			t.Errorf("after %d evaluations, %s", budget, warning)
		}
	}
}

func TestNoiseIsNoticedInTinyValues(t *testing.T) {
	noise := testkit.Random()
	problem := swarm.Problem{Bounds: swarm.Box(3, -5, 5), Objective: fitness.Func(func(x []float64) float64 {
		return 1e-15 * (10 + bowl(2)(x) + noise.NormFloat64())
	})}
	wantWarning(t, minimize(t, problem, swarm.Options{Threads: 1}), "noisy")
}
