package bench

import (
	"fmt"
	"testing"

	"github.com/starling-pso/starling/swarm"
)

// wholeRun times a search of shifted Rastrigin over 60 million coordinates. That
// takes auto through rounds of every size, whose costs differ.
func wholeRun(b *testing.B, name string, dim int, options swarm.Options) side {
	p := problem(b, dim)
	options.Evaluations = int64(60_000_000 / dim)
	return side{name, func() float64 {
		options.Seed++
		result := must(swarm.Minimize(b.Context(), p, &options))
		return float64(result.Elapsed) / float64(result.Evaluations) / float64(dim)
	}}
}

// BenchmarkAutoOverRing gives auto's time for an evaluated coordinate over that of
// a ring of 1,024, on one thread.
func BenchmarkAutoOverRing(b *testing.B) {
	for _, dim := range []int{10, 32, 100, 1000} {
		b.Run(fmt.Sprint("dim=", dim), func(b *testing.B) {
			compare(b,
				wholeRun(b, "algorithm=ring", dim, swarm.Options{Algorithm: "ring", Particles: 1024, Threads: 1}),
				wholeRun(b, "algorithm=auto", dim, swarm.Options{Threads: 1}))
		})
	}
}

// BenchmarkAutoThreads puts two threads first, so that the ratio of one is their speed-up.
func BenchmarkAutoThreads(b *testing.B) {
	compare(b, wholeRun(b, "threads=2", 32, swarm.Options{Threads: 2}), wholeRun(b, "threads=1", 32, swarm.Options{Threads: 1}))
}
