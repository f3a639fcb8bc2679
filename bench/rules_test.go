package bench

import (
	"fmt"
	"slices"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

func rastriginInstance(b *testing.B, dim int, seed uint64) swarm.Problem {
	f, err := fitness.Builtin("rastrigin", dim, &fitness.Variant{Shift: true, Seed: seed})
	if err != nil {
		b.Fatal(err)
	}
	return swarm.Problem{Objective: f, Bounds: swarm.Box(dim, f.Lower, f.Upper)}
}

func mustMinimize(b *testing.B, problem swarm.Problem, options swarm.Options) swarm.Result {
	result, err := swarm.Minimize(b.Context(), problem, &options)
	if err != nil {
		b.Fatal(err)
	}
	return result
}

// BenchmarkRuleCost reports what an evaluation costs under each move rule, as a multiple of
// what it does in a ring: the median over pairs of runs at 1,024 x 32, on one thread.
func BenchmarkRuleCost(b *testing.B) {
	const particles, evaluations = 1024, 500 * 1024
	problem := rastriginInstance(b, 32, 1)
	for _, backend := range kernel.Backends() {
		for _, c := range []struct {
			name, algorithm string
			settings        map[string]string
			target          float64
		}{
			{"cso", "cso", nil, 2.5},
			{"fips", "fips", nil, 2},
			{"fips-ring", "fips", map[string]string{"topology": "ring"}, 2},
			{"clpso", "clpso", nil, 5},
		} {
			b.Run(fmt.Sprintf("rule=%s/backend=%v", c.name, backend), func(b *testing.B) {
				nanos := func(algorithm string, settings map[string]string) float64 {
					result := mustMinimize(b, problem, swarm.Options{
						Algorithm: algorithm, Settings: settings, Particles: particles, Evaluations: evaluations, Backend: backend.String(), Threads: 1,
					})
					return float64(result.Elapsed) / float64(result.Evaluations-particles)
				}
				var ratios []float64
				for b.Loop() {
					ratios = append(ratios, nanos(c.algorithm, c.settings)/nanos("ring", nil))
				}
				b.ReportMetric(median(ratios), "rings")
				b.ReportMetric(c.target, "target")
			})
		}
	}
}

// BenchmarkCSOAtLargeScale reports the worst value that 500 particles reach on instances of
// shifted Rastrigin in 1,000 dimensions, in 3,000,000 evaluations.
func BenchmarkCSOAtLargeScale(b *testing.B) {
	var values []float64
	for seed := uint64(1); b.Loop(); seed++ {
		options := swarm.Options{Algorithm: "cso", Particles: 500, Evaluations: 3_000_000, Seed: seed}
		values = append(values, mustMinimize(b, rastriginInstance(b, 1000, seed), options).F)
	}
	b.ReportMetric(slices.Max(values), "worst-f")
	b.ReportMetric(1500, "target")
}
