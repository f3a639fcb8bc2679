// Lennardjones finds the most stable cluster of seven atoms, whose energy is
// -16.505384. It shows how to optimise a function of your own.
package main

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm"
)

const atoms = 7

// energy sums the Lennard-Jones potential over all pairs of atoms.
func energy(x []float64) (sum float64) {
	for i := 0; i < len(x); i += 3 {
		for j := 0; j < i; j += 3 {
			dx, dy, dz := x[i]-x[j], x[i+1]-x[j+1], x[i+2]-x[j+2]
			r2 := dx*dx + dy*dy + dz*dz
			attraction := 1 / (r2 * r2 * r2)
			sum += 4 * attraction * (attraction - 1)
		}
	}
	return sum
}

func search(ctx context.Context) (swarm.Result, error) {
	problem := swarm.Problem{Objective: fitness.Func(energy), Bounds: swarm.Box(3*atoms, -2, 2)}
	return swarm.Minimize(ctx, problem, nil)
}

func main() {
	result, err := search(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("energy %.6f after %d evaluations\n", result.F, result.Evaluations)
	for atom := range slices.Chunk(result.X, 3) {
		fmt.Printf("%8.4f\n", atom)
	}
}
