package remote_test

import (
	"context"
	"fmt"
	"log"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/remote"
	"github.com/starling-pso/starling/internal/natsserver"
	"github.com/starling-pso/starling/swarm"
)

func Example() {
	url, stop := startServer() // stands in for nats-server --jetstream
	defer stop()
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()

	// The run and each worker dial the same queue, usually from different machines.
	queue, err := remote.Dial(ctx, url, &remote.Options{Queue: "parabola"})
	if err != nil {
		log.Print(err)
		return
	}
	defer queue.Close()

	// A worker has the objective.
	parabola := fitness.Func(func(x []float64) float64 { return (x[0] - 2) * (x[0] - 2) })
	go func() { _ = queue.Work(ctx, parabola) }()

	// The run has only the queue.
	problem := swarm.Problem{Objective: queue, Bounds: swarm.Box(1, -5, 5)}
	result, err := swarm.Minimize(ctx, problem, &swarm.Options{Target: new(1e-4)})
	if err != nil {
		log.Print(err)
		return
	}
	fmt.Printf("%.1f\n", result.X[0])
	// Output: 2.0
}

func startServer() (url string, stop func()) {
	server, err := natsserver.Start(natsserver.Config{})
	if err != nil {
		log.Fatal(err)
	}
	return server.URL(), server.Close
}
