// Coating designs the layers of an anti-reflection coating. Its objective is plain Go, in
// coating.go, which it hands to Starling as text, to be compiled to vector code.
package main

import (
	"context"
	_ "embed"
	"fmt"
	"log"

	"github.com/starling-pso/starling/fitness/source"
	"github.com/starling-pso/starling/swarm"
)

//go:embed coating.go
var text string

func design(ctx context.Context, layers int) (swarm.Result, error) {
	objective, err := source.Compile(ctx, text, &source.Options{Name: "coating.go"})
	if err != nil {
		return swarm.Result{}, err
	}
	return swarm.Minimize(ctx, swarm.Problem{Objective: objective, Bounds: swarm.Box(layers, 0, 200)}, nil)
}

func main() {
	result, err := design(context.Background(), 8)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("layers of %.1f nm reflect %.4f%%, and bare glass %.2f%%\n", result.X, result.F, Objective(nil))
}
