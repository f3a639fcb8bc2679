package formula_test

import (
	"context"
	"fmt"
	"log"

	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/swarm"
)

func ExampleCompile() {
	variables := formula.Variables{Names: []string{"x", "y"}}
	objective, err := formula.Compile("x^2 + y^2", variables)
	if err != nil {
		log.Fatal(err)
	}
	constraints, err := formula.Constraints("x + y == 2", variables)
	if err != nil {
		log.Fatal(err)
	}
	problem := swarm.Problem{Objective: objective, Constraints: constraints, Bounds: swarm.Box(2, -5, 5)}
	result, err := swarm.Minimize(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f at %.4f\n", result.F, result.X)
	// Output: 2.0000 at [1.0000 1.0000]
}

func ExampleModel() {
	model, err := formula.ParseModel("y = a*exp(-b*t)", "", formula.Variables{Names: []string{"a", "b"}})
	if err != nil {
		log.Fatal(err)
	}
	fit, err := model.Fit(map[string][]float64{"t": {0, 1, 2, 3, 4}, "y": {8.1, 3.9, 2.1, 0.9, 0.5}})
	if err != nil {
		log.Fatal(err)
	}
	result, err := swarm.Minimize(context.Background(), swarm.Problem{Objective: fit, Bounds: swarm.Box(2, 0, 100)}, nil)
	if err != nil {
		log.Fatal(err)
	}
	errors, err := fit.StandardErrors(result.X, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f ± %.2f\n", result.X, errors)
	// Output: [8.08 0.71] ± [0.10 0.02]
}
