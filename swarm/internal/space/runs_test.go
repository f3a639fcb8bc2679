package space_test

import (
	"math"
	"strings"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/swarm"
)

func onASimplex(t *testing.T, dim int, objective fitness.Func) swarm.Problem {
	constraints, err := formula.Constraints("sum(i, 1, n, x[i]) == 1", formula.Variables{Vector: dim})
	if err != nil {
		t.Fatal(err)
	}
	return swarm.Problem{Objective: objective, Bounds: swarm.Box(dim, 0, 1), Constraints: constraints}
}

func TestNoPointIsLostToAWallWithoutAValue(t *testing.T) {
	const dim = 20
	for _, boundary := range []string{"reflect", "clamp"} {
		lost := 0
		problem := onASimplex(t, dim, func(x []float64) (entropy float64) {
			for _, share := range x {
				entropy += share * math.Log(share)
			}
			if math.IsNaN(entropy) {
				lost++
			}
			return entropy
		})
		options := swarm.Options{Algorithm: "ring", Iterations: 600, Threads: 1, Settings: map[string]string{"boundary": boundary}}
		result, err := swarm.Minimize(t.Context(), problem, &options)
		if err != nil || lost > 0 || math.Abs(result.F+math.Log(dim)) > 1e-4 {
			t.Errorf("%s: found %v, and lost %d points: %v", boundary, result.F, lost, err)
		}
	}
}

func TestAnOptimumOnTheWallsIsReached(t *testing.T) {
	problem := onASimplex(t, 8, func(x []float64) (cost float64) {
		for d, share := range x {
			cost += float64(d) * share
		}
		return cost
	})
	result, err := swarm.Minimize(t.Context(), problem, &swarm.Options{Algorithm: "gbest", Iterations: 200})
	if err != nil || result.F > 1e-9 {
		t.Errorf("found %v at %v: %v", result.F, result.X, err)
	}
}

func TestAConstraintsGradientMayFail(t *testing.T) {
	problem := onASimplex(t, 2, func(x []float64) float64 { return x[0] })
	problem.Constraints[0].Function = fitness.Differentiable(func(x, gradient []float64) float64 {
		if gradient != nil {
			panic("no adjoint")
		}
		return x[0]*x[1] - 0.5
	})
	if _, err := swarm.Minimize(t.Context(), problem, nil); err == nil || !strings.Contains(err.Error(), "no adjoint") {
		t.Errorf("got the error %v", err)
	}
}
