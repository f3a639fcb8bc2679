package fitness_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm"
)

func ExampleResiduals() {
	counts := []float64{8.1, 3.9, 2.1, 0.9, 0.5}
	decay := fitness.Residuals(func(x, residuals []float64) ([]float64, error) {
		for t, count := range counts {
			residuals = append(residuals, count-x[0]*math.Exp(-x[1]*float64(t)))
		}
		return residuals, nil
	})
	result, err := swarm.Minimize(context.Background(), swarm.Problem{Objective: decay, Bounds: swarm.Box(2, 0, 100)}, nil)
	if err != nil {
		log.Fatal(err)
	}
	errors, err := decay.StandardErrors(result.X, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f ± %.2f\n", result.X, errors)
	// Output: [8.08 0.71] ± [0.10 0.02]
}

func ExampleDifferentiable() {
	bowl := fitness.Differentiable(func(x, gradient []float64) float64 {
		if gradient != nil {
			gradient[0], gradient[1] = 2*(x[0]-3), 20*(x[1]+1)
		}
		return (x[0]-3)*(x[0]-3) + 10*(x[1]+1)*(x[1]+1)
	})
	result, err := swarm.Minimize(context.Background(), swarm.Problem{Objective: bowl, Bounds: swarm.Box(2, -5, 5)}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", result.X)
	// Output: [3.000 -1.000]
}
