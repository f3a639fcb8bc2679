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

func ExampleVariables_terms() {
	variables := formula.Variables{Names: []string{"x", "y"}, Terms: []string{"r = sqrt((x-1)^2 + (y-2)^2)"}}
	objective, err := formula.Compile("r^2 - cos(3*r)", variables)
	if err != nil {
		log.Fatal(err)
	}
	result, err := swarm.Minimize(context.Background(), swarm.Problem{Objective: objective, Bounds: swarm.Box(2, -5, 5)}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f at %.3f\n", result.F, result.X)
	// Output: -1.000 at [1.000 2.000]
}

func ExampleModel_WithSigma() {
	model, err := formula.ParseModel("y = mean", "", formula.Variables{Names: []string{"mean"}})
	if err != nil {
		log.Fatal(err)
	}
	model, err = model.WithSigma("sd")
	if err != nil {
		log.Fatal(err)
	}
	fit, err := model.Fit(map[string][]float64{"y": {10, 10}, "sd": {3, 4}})
	if err != nil {
		log.Fatal(err)
	}
	errors, err := fit.StandardErrors([]float64{10}, nil)
	fmt.Printf("%.1f %v\n", errors, err)
	// Output: [2.4] <nil>
}

func ExampleFit_Statistics() {
	model, err := formula.ParseModel("y = a + b*t", "", formula.Variables{Names: []string{"a", "b"}})
	if err != nil {
		log.Fatal(err)
	}
	data := map[string][]float64{"t": {1, 2, 3, 4}, "y": {2, 3, 5, 6}}
	fit, err := model.Fit(data)
	if err != nil {
		log.Fatal(err)
	}
	s, err := fit.Statistics(context.Background(), []float64{0.5, 1.4}, nil)
	if err != nil {
		log.Fatal(err)
	}
	band, err := s.Band(model, data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("R² %.2f, margins %.2f, correlation %.2f, band %.2f\n", s.RSquared, s.Margins, s.Correlations[0][1], band)
	// Output: R² 0.98, margins [1.67 0.61], correlation -0.91, band [1.14 0.75 0.75 1.14]
}
