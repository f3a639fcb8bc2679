package swarm_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"strings"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm"
)

func cost(x []float64) float64 { return math.Hypot(x[0]-3, x[1]+1) }

func ExampleMinimize() {
	problem := swarm.Problem{Objective: fitness.Func(cost), Bounds: swarm.Box(2, -5, 5)}
	result, err := swarm.Minimize(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", result.X)
	// Output: [3.0000 -1.0000]
}

func ExampleMinimize_builtin() {
	f, err := fitness.Builtin("ackley", 30, &fitness.Variant{Shift: true})
	if err != nil {
		log.Fatal(err)
	}
	result, err := swarm.Minimize(context.Background(),
		swarm.Problem{Objective: f, Bounds: swarm.Box(30, f.Lower, f.Upper)},
		&swarm.Options{Algorithm: "von-neumann", Particles: 256, Target: new(1e-6), Iterations: 5000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Stop)
	// Output: target
}

func ExampleMinimize_batch() {
	distances := fitness.Batch(func(points fitness.Points, values []float64) ([]float64, error) {
		for i := range points.Len() {
			values = append(values, math.Hypot(points.At(i, 0)-3, points.At(i, 1)+1))
		}
		return values, nil
	})
	result, err := swarm.Minimize(context.Background(), swarm.Problem{Objective: distances, Bounds: swarm.Box(2, -5, 5)}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", result.X)
	// Output: [3.0000 -1.0000]
}

func ExampleSwarm_Step() {
	problem := swarm.Problem{Objective: fitness.Func(cost), Bounds: swarm.Box(2, -5, 5)}
	s, err := swarm.New(problem, &swarm.Options{Algorithm: "ring", Particles: 10})
	if err != nil {
		log.Fatal(err)
	}
	for range 3 {
		if err := s.Step(context.Background()); err != nil {
			log.Fatal(err)
		}
	}
	result, _ := s.Result()
	fmt.Println(result.Iterations, result.Evaluations)
	// Output: 3 40
}

func ExampleSwarm_Ask() {
	s, err := swarm.New(swarm.Problem{Bounds: swarm.Box(2, -5, 5)}, nil)
	if err != nil {
		log.Fatal(err)
	}
	for points := s.Ask(); points != nil; points = s.Ask() {
		values := make([]float64, len(points))
		for i, x := range points {
			values[i] = cost(x)
		}
		if err := s.Tell(values); err != nil {
			log.Fatal(err)
		}
	}
	result, _ := s.Result()
	fmt.Printf("%.4f\n", result.X)
	// Output: [3.0000 -1.0000]
}

func ExampleSwarm_Best() {
	s, err := swarm.New(swarm.Problem{Objective: fitness.Func(cost), Bounds: swarm.Box(2, -5, 5)}, nil)
	for err == nil && !(s.Best().F < 1e-6) {
		err = s.Step(context.Background())
	}
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", s.Best().X)
	// Output: [3.0000 -1.0000]
}

func ExampleOptions_converge() {
	// Stop as soon as there is nothing more to gain, and in any case after an hour.
	options := &swarm.Options{Time: time.Hour, Converge: true}
	result, err := swarm.Minimize(context.Background(), swarm.Problem{Objective: fitness.Func(cost), Bounds: swarm.Box(2, -5, 5)}, options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Stop)
	// Output: converged
}

func ExampleResult_warnings() {
	problem := swarm.Problem{Objective: fitness.Func(cost), Bounds: swarm.Box(3, -5, 5), Names: []string{"gain", "lag", "spare"}}
	result, err := swarm.Minimize(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	doubt, _, _ := strings.Cut(result.Warnings[0], ":")
	fmt.Println(doubt)
	// Output: the best point lies in a flat region, where changing spare makes no difference
}
