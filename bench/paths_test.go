package bench

import (
	"fmt"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/swarm"
)

// A path is a plain ring on shifted Rastrigin, with one thing changed.
type path struct {
	name   string
	size   swarm.Options // the particles and iterations
	atMost float64       // times as long as the plain ring
	change func(p *swarm.Problem, o *swarm.Options)
}

func paths() []path {
	small, large := swarm.Options{Particles: 1024, Iterations: 1000}, swarm.Options{Particles: 1 << 20, Iterations: 10}
	algorithm := func(name string, settings map[string]string) func(*swarm.Problem, *swarm.Options) {
		return func(_ *swarm.Problem, o *swarm.Options) { o.Algorithm, o.Settings = name, settings }
	}
	variables := func(r swarm.Range) func(*swarm.Problem, *swarm.Options) {
		return func(p *swarm.Problem, _ *swarm.Options) {
			for d := range p.Bounds {
				p.Bounds[d] = r
			}
		}
	}
	equality := func(p *swarm.Problem, _ *swarm.Options) {
		p.Constraints = must(formula.Constraints("sum(i, 1, n, x[i]) == 1", formula.Variables{Vector: len(p.Bounds)}))
	}
	goEquality := func(p *swarm.Problem, _ *swarm.Options) {
		p.Constraints = []fitness.Constraint{{Equality: true, Function: fitness.Func(func(x []float64) float64 {
			sum := -1.0
			for _, term := range x {
				sum += term
			}
			return sum
		})}}
	}
	return []path{
		{"mcpso-k-without-knowledge", small, 5, algorithm("mcpso-k", map[string]string{"knowledge": "false"})},
		{"mcpso-k", small, 10, algorithm("mcpso-k", nil)},
		{"knowledge", small, 20, algorithm("ring", map[string]string{"knowledge": "true"})},
		{"integer", small, 1.5, variables(swarm.Range{Lower: -5, Upper: 5, Kind: swarm.Integer})},
		{"log", small, 2.5, variables(swarm.Range{Lower: 1e-3, Upper: 5.12, Kind: swarm.Log})},
		{"equality", small, 8, equality},
		{"equality-in-go", small, 8, goEquality},
		{"multi-ring", large, 1.5, algorithm("multi-ring", nil)},
		{"gidn", large, 3, algorithm("gidn", nil)},
	}
}

// BenchmarkPaths times whole runs on one thread, each in turn with a plain ring of
// the same size. It reports the ratio of their shortest times, and its limit.
func BenchmarkPaths(b *testing.B) {
	const dim = 32
	for _, path := range paths() {
		b.Run(fmt.Sprint("path=", path.name), func(b *testing.B) {
			plainProblem, plainOptions := problem(b, dim), path.size
			plainOptions.Algorithm, plainOptions.Threads, plainOptions.Seed = "ring", 1, 1
			p, options := problem(b, dim), plainOptions
			path.change(&p, &options)

			var plain, changed []time.Duration
			for b.Loop() {
				plain = append(plain, timeRun(b, plainProblem, plainOptions))
				changed = append(changed, timeRun(b, p, options))
			}
			b.ReportMetric(float64(slices.Min(changed)), "ns/op")
			b.ReportMetric(float64(slices.Min(changed))/float64(slices.Min(plain)), "x-ring")
			b.ReportMetric(path.atMost, "x-ring-limit")
		})
	}
}

func timeRun(b *testing.B, p swarm.Problem, options swarm.Options) time.Duration {
	runtime.GC() // of the run before
	return must(swarm.Minimize(b.Context(), p, &options)).Elapsed
}
