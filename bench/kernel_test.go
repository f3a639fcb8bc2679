package bench

import (
	"slices"
	"testing"

	"github.com/starling-pso/starling/bench/internal/plain"
	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
)

// block is small enough for the first-level cache, as in the loop.
var block = shape{32, 32}

func eachBackend(b *testing.B, prepare func(backend kernel.Backend) (run func())) {
	for _, backend := range kernel.Backends() {
		b.Run("backend="+backend.String(), func(b *testing.B) { timeBlock(b, prepare(backend)) })
	}
}

func timeBlock(b *testing.B, run func()) {
	for b.Loop() {
		run()
	}
	block.report(b)
}

func timePlain(b *testing.B, stage func(*plain.Swarm)) {
	b.Run("backend=plain", func(b *testing.B) {
		s := plain.New(block.particles, make([]float64, block.dim), 1)
		timeBlock(b, func() { stage(s) })
	})
}

func newMotion() *kernel.Motion {
	m := &kernel.Motion{
		Streams: kernel.NewStreams(1, 0, block.particles),
		Limits:  slices.Repeat([]kernel.Limit{{Lower: -5, Upper: 5, Speed: 5}}, block.dim),
		Inertia: 0.73, Cognitive: 1.5, Social: slices.Repeat([]float64{1.5}, block.particles),
		Overshoot: make([]float64, block.particles),
	}
	for _, matrix := range []*kernel.Matrix{&m.X, &m.V, &m.Best, &m.Leader} {
		*matrix = kernel.NewMatrix(block.particles, block.dim)
		kernel.Backend{}.Uniform(*matrix, m.Streams, m.Limits)
	}
	return m
}

func BenchmarkMove(b *testing.B) {
	timePlain(b, (*plain.Swarm).Move)
	eachBackend(b, func(backend kernel.Backend) func() {
		m := newMotion()
		return func() { backend.Move(m) }
	})
}

func BenchmarkGather(b *testing.B) {
	eachBackend(b, func(backend kernel.Backend) func() {
		m, picks := newMotion(), make([]int, block.particles)
		for i := range picks {
			picks[i] = max(i-i%2*2, 0)
		}
		return func() { backend.Gather(m.Leader, m.Best, picks) }
	})
}

func BenchmarkKeep(b *testing.B) {
	eachBackend(b, func(backend kernel.Backend) func() {
		m, scores, bestScores := newMotion(), make([]float64, block.particles), make([]float64, block.particles)
		return func() {
			copy(bestScores, m.Social)
			backend.Keep(m.Best, m.X, bestScores, scores)
		}
	})
}

func BenchmarkMath(b *testing.B) {
	for _, c := range []struct {
		name string
		op   kernel.Op
	}{{"add", kernel.OpAdd}, {"sin", kernel.OpSin}, {"cos", kernel.OpCos}, {"exp", kernel.OpExp}, {"log", kernel.OpLog}} {
		b.Run("op="+c.name, func(b *testing.B) {
			eachBackend(b, func(backend kernel.Backend) func() {
				m := newMotion()
				x := m.X.Data()
				backend.Apply(kernel.OpAbs, x, x, x)
				return func() { backend.Apply(c.op, m.V.Data(), x, x) }
			})
		})
	}
}

func BenchmarkFunction(b *testing.B) {
	for _, name := range fitness.Builtins() {
		b.Run("function="+name, func(b *testing.B) {
			if name == "rastrigin" {
				timePlain(b, (*plain.Swarm).Evaluate)
			}
			f, err := fitness.Builtin(name, block.dim, nil)
			if err != nil {
				b.Fatal(err)
			}
			eachBackend(b, func(backend kernel.Backend) func() {
				evaluator, err := f.Evaluator(block.dim, backend)
				if err != nil {
					b.Fatal(err)
				}
				m, values, ctx := newMotion(), make([]float64, block.particles), b.Context()
				return func() {
					if _, err := evaluator.Evaluate(ctx, m.X, values); err != nil {
						b.Fatal(err)
					}
				}
			})
		})
	}
}
