package bench

import (
	"fmt"
	"math"
	"testing"

	"github.com/starling-pso/starling/bench/internal/plain"
	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

type shape struct{ particles, dim int }

func (s shape) String() string { return fmt.Sprintf("%dx%d", s.particles, s.dim) }

// report adds the time for one coordinate of one particle.
func (s shape) report(b *testing.B) {
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(s.particles*s.dim), "ns/coord")
}

// runLength is how many iterations a swarm lives. Both sides start afresh after
// it, so that a faster one is not timed on a later, calmer part of the search.
const runLength = 1000

func timeSteps(b *testing.B, s shape, start func() (step func())) {
	step, steps := start(), 0
	b.ReportAllocs()
	for b.Loop() {
		if steps++; steps%runLength == 0 {
			b.StopTimer()
			step = start()
			b.StartTimer()
		}
		step()
	}
	s.report(b)
}

func shiftedRastrigin(tb testing.TB, dim int) *fitness.Function {
	f, err := fitness.Builtin("rastrigin", dim, &fitness.Variant{Shift: true})
	if err != nil {
		tb.Fatal(err)
	}
	return f
}

func timeStarling(b *testing.B, s shape, objective fitness.Objective, options swarm.Options) {
	options.Particles, options.Iterations = s.particles, runLength+2
	timeSteps(b, s, func() func() {
		run, err := swarm.New(swarm.Problem{Objective: objective, Bounds: swarm.Box(s.dim, -5.12, 5.12)}, &options)
		if err != nil {
			b.Fatal(err)
		}
		ctx := b.Context()
		step := func() {
			if err := run.Step(ctx); err != nil {
				b.Fatal(err)
			}
		}
		step()
		return step
	})
}

// BenchmarkIteration times ring on shifted Rastrigin, on one thread.
func BenchmarkIteration(b *testing.B) {
	for _, s := range []shape{{64, 2}, {64, 30}, {1024, 2}, {1024, 32}, {1024, 1000}, {65536, 32}, {1 << 20, 32}} {
		f := shiftedRastrigin(b, s.dim)
		b.Run(fmt.Sprintf("size=%v/backend=plain", s), func(b *testing.B) {
			timeSteps(b, s, func() func() { return plain.New(s.particles, f.Minimizer, 1).Step })
		})
		for _, backend := range kernel.Backends() {
			b.Run(fmt.Sprintf("size=%v/backend=%v", s, backend), func(b *testing.B) {
				timeStarling(b, s, f, swarm.Options{Algorithm: "ring", Backend: backend.String(), Threads: 1})
			})
		}
	}
}

func BenchmarkThreads(b *testing.B) {
	for _, s := range []shape{{64, 32}, {256, 32}, {1024, 32}, {4096, 32}, {65536, 32}, {1 << 20, 32}} {
		for _, threads := range []int{1, 2, 8} {
			b.Run(fmt.Sprintf("size=%v/threads=%d", s, threads), func(b *testing.B) {
				timeStarling(b, s, shiftedRastrigin(b, s.dim), swarm.Options{Algorithm: "ring", Threads: threads})
			})
		}
	}
}

func BenchmarkAlgorithm(b *testing.B) {
	for _, s := range []shape{{1024, 32}} {
		for _, name := range swarm.Algorithms()[1:] {
			b.Run(fmt.Sprintf("size=%v/algorithm=%s", s, name), func(b *testing.B) {
				timeStarling(b, s, shiftedRastrigin(b, s.dim), swarm.Options{Algorithm: name, Threads: 1})
			})
		}
	}
}

// A speed-up means nothing unless both sides do the same search.
func TestTheBaselineSearchesAsWellAsStarling(t *testing.T) {
	const particles, dim, iterations, seeds = 64, 10, 200, 20
	f := shiftedRastrigin(t, dim)
	var ours, theirs float64
	for seed := range uint64(seeds) {
		baseline := plain.New(particles, f.Minimizer, seed)
		for range iterations {
			baseline.Step()
		}
		result, err := swarm.Minimize(t.Context(), swarm.Problem{Objective: f, Bounds: swarm.Box(dim, f.Lower, f.Upper)},
			&swarm.Options{Algorithm: "ring", Particles: particles, Iterations: iterations, Seed: seed})
		if err != nil {
			t.Fatal(err)
		}
		ours, theirs = ours+result.F/seeds, theirs+baseline.Best()/seeds
	}
	if math.Abs(ours/theirs-1) > 0.3 {
		t.Errorf("mean values: Starling %v, baseline %v", ours, theirs)
	}
}
