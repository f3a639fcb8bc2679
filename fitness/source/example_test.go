package source_test

import (
	"context"
	"fmt"
	"log"

	"github.com/starling-pso/starling/fitness/source"
	"github.com/starling-pso/starling/swarm"
)

// A program would keep the text in a file of its own, and get it with go:embed.
func Example() {
	const text = `package depot

import "math"

var towns [][]float64

// Objective is the distance from a depot at x to the farthest town.
func Objective(x []float64) (farthest float64) {
	for _, town := range towns {
		farthest = max(farthest, math.Hypot(town[0]-x[0], town[1]-x[1]))
	}
	return farthest
}`
	ctx, towns := context.Background(), [][]float64{{0, 0}, {6, 0}, {0, 8}, {2, 3}}
	objective, err := source.Compile(ctx, text, &source.Options{Data: map[string]any{"towns": towns}})
	if err != nil {
		log.Fatal(err)
	}
	result, err := swarm.Minimize(ctx, swarm.Problem{Objective: objective, Bounds: swarm.Box(2, 0, 10)}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f from a depot at %.2f\n", result.F, result.X)
	// Output: 5.00 from a depot at [3.00 4.00]
}

func ExampleObjective_Statistics() {
	const text = `package line

var t, y []float64

func Residuals(x, residuals []float64) {
	for i := range t {
		residuals[i] = y[i] - x[0] - x[1]*t[i]
	}
}`
	ctx, data := context.Background(), map[string]any{"t": []float64{0, 1, 2, 3}, "y": []float64{1, 3, 4, 7}}
	model, err := source.Compile(ctx, text, &source.Options{Data: data})
	if err != nil {
		log.Fatal(err)
	}
	result, err := swarm.Minimize(ctx, swarm.Problem{Objective: model, Bounds: swarm.Box(2, -10, 10)}, nil)
	if err != nil {
		log.Fatal(err)
	}
	s, err := model.Statistics(ctx, nil, result.X, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f ± %.3f\n", result.X, s.StandardErrors)
	// Output: [0.900 1.900] ± [0.495 0.265]
}
