package cma_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
	"github.com/starling-pso/starling/swarm/internal/cma"
)

// BenchmarkGeneration times clouds on the shifted Rastrigin function, for each evaluated
// coordinate, and as a multiple of a ring of 1,024 particles. Both are the least of the
// rounds, which holds on a busy machine.
func BenchmarkGeneration(b *testing.B) {
	for _, size := range [][2]int{
		{10, 16}, {10, 64}, {10, 320}, {32, 16}, {32, 128}, {32, 1024}, {100, 24}, {100, 200}, {100, 3200}, {1000, 24}, {1000, 64},
	} {
		dim, samples := size[0], size[1]
		b.Run(fmt.Sprintf("D=%d/samples=%d", dim, samples), func(b *testing.B) {
			f, err := fitness.Builtin("rastrigin", dim, &fitness.Variant{Shift: true})
			if err != nil {
				b.Fatal(err)
			}
			ring, cloud := timeRing(b, f, dim), math.Inf(1)
			for b.Loop() {
				cloud = min(cloud, timeCloud(b, f, dim, samples))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(cloud, "ns/coord")
			b.ReportMetric(cloud/min(ring, timeRing(b, f, dim)), "x-ring")
		})
	}
}

// stretch is about the number of coordinates that are timed at once.
const stretch = 200_000

// timeCloud returns the time for a coordinate in the fastest stretch of a run.
func timeCloud(b *testing.B, f *fitness.Function, dim, samples int) float64 {
	backend, _ := kernel.Select("auto")
	evaluator, err := f.Evaluator(dim, backend)
	if err != nil {
		b.Fatal(err)
	}
	limits, spreads, scores := make([]kernel.Limit, dim), make([]float64, dim), make([]float64, samples)
	for d := range limits {
		limits[d], spreads[d] = kernel.Limit{Lower: f.Lower, Upper: f.Upper}, 2
	}
	c := cma.New(backend, limits, make([]float64, dim), spreads, samples, kernel.NewStream(1, 0))
	ctx, generations, least := b.Context(), stretch/(dim*samples)+1, math.Inf(1)
	for range 3 {
		start := time.Now()
		for range generations {
			if _, err := evaluator.Evaluate(ctx, c.Sample(), scores); err != nil {
				b.Fatal(err)
			}
			c.Update(scores, false)
		}
		least = min(least, float64(time.Since(start))/float64(generations*dim*samples))
	}
	return least
}

// timeRing returns the time for a coordinate in the fastest iteration of a run.
func timeRing(b *testing.B, f *fitness.Function, dim int) float64 {
	const particles = 1024
	last, least := time.Now(), math.Inf(1)
	options := swarm.Options{Algorithm: "ring", Particles: particles, Iterations: 10 + 5000/dim, Threads: 1}
	options.Progress = func(p swarm.Progress) bool {
		if p.Iterations > 0 {
			least = min(least, float64(time.Since(last))/float64(particles*dim))
		}
		last = time.Now()
		return true
	}
	problem := swarm.Problem{Objective: f, Bounds: swarm.Box(dim, f.Lower, f.Upper)}
	if _, err := swarm.Minimize(b.Context(), problem, &options); err != nil {
		b.Fatal(err)
	}
	return least
}
