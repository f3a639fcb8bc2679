package remote

import (
	"fmt"
	"testing"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm"
)

// BenchmarkWorkers times iterations of an objective that sleeps for 50 ms.
// Sixteen workers should reach at least 12 times the rate of one.
func BenchmarkWorkers(b *testing.B) {
	defer func(short time.Duration) { tick = short }(tick)
	tick = time.Second
	var single float64
	for _, workers := range []int{1, 16} {
		b.Run(fmt.Sprint(workers), func(b *testing.B) {
			rate := measureRate(b, workers)
			if workers == 1 {
				single = rate
			}
			b.ReportMetric(rate, "points/s")
			if single > 0 {
				b.ReportMetric(rate/single, "speed-up")
			}
		})
	}
}

func measureRate(b *testing.B, workers int) float64 {
	const particles = 64
	url := serve(b, "").URL()
	for range workers {
		employ(b, dial(b, url, Options{}), fitness.Func(func(x []float64) float64 {
			time.Sleep(50 * time.Millisecond)
			return sphere(x)
		}))
	}
	s, err := swarm.New(swarm.Problem{Objective: dial(b, url, Options{}), Bounds: swarm.Box(8, -5, 5)},
		&swarm.Options{Algorithm: "ring", Particles: particles})
	if err != nil {
		b.Fatal(err)
	}
	step := func() int64 {
		if err := s.Step(b.Context()); err != nil {
			b.Fatal(err)
		}
		result, _ := s.Result()
		return result.Evaluations
	}
	before := step()
	var after int64
	for b.Loop() {
		after = step()
	}
	return float64(after-before) / b.Elapsed().Seconds()
}
