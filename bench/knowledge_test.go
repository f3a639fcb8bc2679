package bench

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

// BenchmarkKnowledge times one run on an objective that computes for 1 ms.
func BenchmarkKnowledge(b *testing.B) {
	const dim = 5
	p := problem(b, dim)
	rastrigin, point := must(p.Objective.Evaluator(dim, kernel.Backend{})), kernel.NewMatrix(1, dim)
	p.Objective = fitness.Func(func(x []float64) float64 {
		var value [1]float64
		point.Store(0, x)
		for start := time.Now(); time.Since(start) < time.Millisecond; {
			must(rastrigin.Evaluate(context.Background(), point, value[:]))
		}
		return value[0]
	})
	for _, setting := range [][2]string{{"knowledge", "false"}, {"radius", "1e-6"}, {"radius", "1e-5"}, {"radius", "1e-4"}, {"radius", "1e-3"}, {"radius", "1e-2"}} {
		b.Run(fmt.Sprintf("%s=%s", setting[0], setting[1]), func(b *testing.B) {
			options := swarm.Options{Algorithm: "gbest", Particles: 20, Iterations: 400, Seed: 1, Threads: 1, Settings: map[string]string{setting[0]: setting[1]}}
			for b.Loop() {
				b.ReportMetric(float64(must(swarm.Minimize(b.Context(), p, &options)).Evaluations), "evaluations")
			}
		})
	}
}
