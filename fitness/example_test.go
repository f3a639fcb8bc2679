package fitness_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"sync/atomic"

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

func ExampleSimulation() {
	// One run of the model gives a beam's area, and by how much it is overstressed.
	beam := fitness.Simulation(func(ctx context.Context, x, outputs []float64) (float64, error) {
		width, height := x[0], x[1]
		outputs[0] = 6000/(width*height*height) - 250
		return width * height, ctx.Err()
	})
	problem := swarm.Problem{Objective: beam, Bounds: swarm.Box(2, 1, 4), Constraints: []fitness.Constraint{{Function: fitness.Output(0)}}}
	result, err := swarm.Minimize(context.Background(), problem, &swarm.Options{Evaluations: 2000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f after %d simulations\n", result.X, result.Evaluations)
	// Output: [1.500 4.000] after 2000 simulations
}

func ExampleOutput() {
	// With no objective, the caller tells each point's value and then its outputs.
	problem := swarm.Problem{Bounds: swarm.Box(2, 0, 4), Constraints: []fitness.Constraint{{Function: fitness.Output(0), Equality: true}}}
	s, err := swarm.New(problem, &swarm.Options{Evaluations: 500})
	for err == nil && !s.Done() {
		var told []float64
		for _, x := range s.Ask() {
			told = append(told, x[0]+4*x[1], x[0]*x[1]-1)
		}
		if told != nil {
			err = s.Tell(told)
		}
	}
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", s.Best().X)
	// Output: [2.000 0.500]
}

func ExampleWrap() {
	rosenbrock, err := fitness.Builtin("rosenbrock", 4, nil)
	if err != nil {
		log.Fatal(err)
	}
	var points atomic.Int64
	counted := fitness.Wrap(rosenbrock, func(ctx context.Context, call *fitness.Call) error {
		points.Add(int64(call.Points.Len()))
		return call.Do(ctx)
	})
	problem := swarm.Problem{Objective: counted, Bounds: swarm.Box(4, -5, 5)}
	if _, err := swarm.Minimize(context.Background(), problem, &swarm.Options{Evaluations: 500}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(points.Load())
	// Output: 500
}
