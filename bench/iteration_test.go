package bench

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/starling-pso/starling/bench/internal/plain"
	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

// A side is one run to be timed. It returns its nanoseconds for one coordinate.
type side struct {
	name string
	run  func() float64
}

// compare runs the sides in turn. Each gets a line for benchstat, with its median
// time and its median ratio to the first side within a round. The ratio holds on
// a machine whose speed drifts, where separate benchmarks would not.
func compare(b *testing.B, sides ...side) {
	const rounds = 9
	times, ratios := make([][]float64, len(sides)), make([][]float64, len(sides))
	for round := range rounds {
		for i, s := range sides {
			times[i] = append(times[i], s.run())
			ratios[i] = append(ratios[i], times[i][round]/times[0][round])
		}
	}
	for i, s := range sides {
		b.Run(s.name, func(b *testing.B) {
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(times[i]), "ns/coord")
			b.ReportMetric(median(ratios[i]), "x-first")
		})
	}
}

func problem(b testing.TB, dim int) swarm.Problem {
	p, _, err := shiftedRastrigin(dim)
	if err != nil {
		b.Fatal(err)
	}
	return p
}

func starling(b *testing.B, name string, p swarm.Problem, options swarm.Options) side {
	return side{name, func() float64 {
		var elapsed time.Duration
		runs := 0.0
		for ; elapsed < 2*sampleTime; runs++ {
			result, err := swarm.Minimize(b.Context(), p, &options)
			if err != nil {
				b.Fatal(err)
			}
			elapsed += result.Elapsed
		}
		return float64(elapsed) / runs / float64(options.Iterations) / float64(options.Particles*len(p.Bounds))
	}}
}

// BenchmarkIteration times ring on shifted Rastrigin, on one thread.
func BenchmarkIteration(b *testing.B) {
	for _, size := range []Size{{64, 2}, {64, 30}, {1024, 2}, {1024, 32}, {1024, 1000}, {65536, 32}} {
		b.Run(fmt.Sprint("size=", size), func(b *testing.B) {
			var sides []side
			for _, backend := range slices.Backward(kernel.Backends()) {
				sides = append(sides, starling(b, fmt.Sprint("backend=", backend), problem(b, size.Dim), ring(size, backend.String())))
			}
			compare(b, append(sides, side{"backend=plain", must(iterationWork(b.Context(), size)).plain()})...)
		})
	}
}

func BenchmarkThreads(b *testing.B) {
	for _, size := range []Size{{64, 32}, {256, 32}, {512, 32}, {1024, 32}, {4096, 32}, {65536, 32}, {1 << 20, 32}} {
		b.Run(fmt.Sprint("size=", size), func(b *testing.B) {
			var sides []side
			for _, threads := range []int{1, 2, 8} {
				options := ring(size, "auto")
				options.Threads, options.Iterations = threads, max(options.Iterations*4, 12)
				sides = append(sides, starling(b, fmt.Sprint("threads=", threads), problem(b, size.Dim), options))
			}
			compare(b, sides...)
		})
	}
}

func named(b *testing.B, label, algorithm string, size Size, iterations int) side {
	options := swarm.Options{Algorithm: algorithm, Particles: size.Particles, Iterations: iterations, Threads: 1}
	return starling(b, label, problem(b, size.Dim), options)
}

var papers = []string{"multi-ring", "multi-ring-dispersed", "best-rotation", "gidn", "parallel-swarms", "mcpso-k"}

func BenchmarkAlgorithm(b *testing.B) {
	var sides []side
	for _, name := range slices.Concat([]string{"ring", "gbest", "von-neumann"}, papers) {
		sides = append(sides, named(b, "algorithm="+name, name, Size{1024, 32}, 200))
	}
	compare(b, sides...)
}

// BenchmarkScaling times the papers' algorithms at ten times the particles.
func BenchmarkScaling(b *testing.B) {
	for _, name := range papers {
		b.Run("algorithm="+name, func(b *testing.B) {
			compare(b, named(b, "size=20000x16", name, Size{20_000, 16}, 20), named(b, "size=200000x16", name, Size{200_000, 16}, 20))
		})
	}
}

// BenchmarkIsolatedSwarms shows what running a whole period in the cache saves.
func BenchmarkIsolatedSwarms(b *testing.B) {
	for _, name := range []string{"best-rotation", "parallel-swarms"} {
		b.Run("algorithm="+name, func(b *testing.B) {
			compare(b, named(b, "size=1024x32", name, Size{1024, 32}, 52), named(b, "size=1048576x32", name, Size{1 << 20, 32}, 52))
		})
	}
}

func BenchmarkFormula(b *testing.B) {
	for _, size := range []Size{{64, 2}, {64, 30}, {1024, 32}, {65536, 32}, {1024, 1000}} {
		b.Run(fmt.Sprint("size=", size), func(b *testing.B) {
			builtin := swarm.Problem{Objective: must(fitness.Builtin("rastrigin", size.Dim, nil)), Bounds: swarm.Box(size.Dim, -5.12, 5.12)}
			typed := builtin
			typed.Objective = must(formula.Compile("sum(i, 1, n, x[i]^2 - 10*cos(2*pi*x[i]) + 10)", formula.Variables{Vector: size.Dim}))
			compare(b, starling(b, "objective=formula", typed, ring(size, "auto")), starling(b, "objective=builtin", builtin, ring(size, "auto")))
		})
	}
}

// BenchmarkFit times a whole fit. Its coordinates are rows.
func BenchmarkFit(b *testing.B) {
	model := must(formula.ParseModel("y = a*exp(-b*t) + c", "", formula.Variables{Names: []string{"a", "b", "c"}}))
	for _, rows := range []int{1e3, 1e4, 1e5, 1e6} {
		data, noise := map[string][]float64{}, kernel.NewStream(1, 0)
		for i := range rows {
			t := 10 * float64(i) / float64(rows)
			data["t"], data["y"] = append(data["t"], t), append(data["y"], 5*math.Exp(-0.7*t)+1+noise.Normal()/10)
		}
		b.Run(fmt.Sprint("rows=", rows), func(b *testing.B) {
			for b.Loop() {
				must(swarm.Minimize(b.Context(), swarm.Problem{Objective: must(model.Fit(data)), Bounds: swarm.Box(3, 0, 50)}, nil))
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*rows), "ns/row")
		})
	}
}

// A speed-up means nothing unless both sides do the same search.
func TestTheBaselineSearchesAsWellAsStarling(t *testing.T) {
	const particles, dim, iterations, seeds = 64, 10, 200, 20
	p, f, _ := shiftedRastrigin(dim)
	var ours, theirs float64
	for seed := range uint64(seeds) {
		baseline := plain.New(particles, f.Minimizer, seed)
		for range iterations {
			baseline.Step()
		}
		result := must(swarm.Minimize(t.Context(), p, &swarm.Options{Algorithm: "ring", Particles: particles, Iterations: iterations, Seed: seed}))
		ours, theirs = ours+result.F/seeds, theirs+baseline.Best()/seeds
	}
	if math.Abs(ours/theirs-1) > 0.3 {
		t.Errorf("mean values: Starling %v, baseline %v", ours, theirs)
	}
}
