package bench

import (
	"context"
	"math"
	"slices"

	"github.com/starling-pso/starling/bench/internal/plain"
	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
)

// block is small enough for the first-level cache, as in the loop.
var block = Size{24, 32}

// The arithmetic that the kernels do for one coordinate.
const (
	moveFlops      = 14
	rastriginFlops = 24
	sineFlops      = 35
	expFlops       = 31
	logFlops       = 48
)

// A kernelCase is one call that handles a block.
type kernelCase struct {
	name  string
	flops float64
	plain func() (call func())
	on    func(kernel.Backend) (call func())
}

func kernelCases() []kernelCase {
	return []kernelCase{
		{"move", moveFlops, plainStage((*plain.Swarm).Move), moveCall},
		{"rastrigin", rastriginFlops, plainStage((*plain.Swarm).Evaluate), func(b kernel.Backend) func() { return functionCall(b, "rastrigin") }},
		{"keep", 0, plainStage((*plain.Swarm).KeepAll), keepCall},
		mathCase("sin", sineFlops, kernel.OpSin, math.Sin),
		mathCase("exp", expFlops, kernel.OpExp, math.Exp),
		mathCase("log", logFlops, kernel.OpLog, math.Log),
	}
}

func kernelWorks() (works []work) {
	for _, c := range kernelCases() {
		works = append(works, work{
			name: c.name, size: block, flops: c.flops,
			plain: func() sampler { return repeated(block.coordinates(), c.plain()) },
			on:    func(b kernel.Backend) sampler { return repeated(block.coordinates(), c.on(b)) },
		})
	}
	return works
}

func plainStage(stage func(*plain.Swarm)) func() func() {
	return func() func() {
		s := plain.New(block.Particles, make([]float64, block.Dim), 1)
		return func() { stage(s) }
	}
}

func newMotion() *kernel.Motion {
	m := &kernel.Motion{
		Streams: kernel.NewStreams(1, 0, block.Particles),
		Limits:  slices.Repeat([]kernel.Limit{{Lower: -5, Upper: 5, Speed: 5}}, block.Dim),
		Inertia: 0.73, Cognitive: 1.5, Social: slices.Repeat([]float64{1.5}, block.Particles),
		Overshoot: make([]float64, block.Particles),
	}
	for _, matrix := range []*kernel.Matrix{&m.X, &m.V, &m.Best, &m.Leader} {
		*matrix = kernel.NewMatrix(block.Particles, block.Dim)
		kernel.Backend{}.Uniform(*matrix, m.Streams, m.Limits)
	}
	return m
}

// moveCall also finds and fetches a ring's leaders, as the plain move does.
func moveCall(b kernel.Backend) func() {
	m, leaders, offsets := newMotion(), make([]int, block.Particles), []int{-1, 0, 1}
	m.Picks, m.Pool = leaders, m.Best
	scores, last := m.X.Data(), block.Particles-1
	return func() {
		b.Stencil(leaders[1:last], scores, 1, offsets)
		leaders[last] = last
		b.Move(m)
	}
}

func keepCall(b kernel.Backend) func() {
	m, scores, bestScores := newMotion(), make([]float64, block.Particles), make([]float64, block.Particles)
	return func() {
		copy(bestScores, m.Social) // so that every particle has improved
		b.Keep(m.Best, m.X, bestScores, scores)
	}
}

func functionCall(b kernel.Backend, name string) func() {
	evaluator := must(must(fitness.Builtin(name, block.Dim, nil)).Evaluator(block.Dim, b))
	x, values := newMotion().X, make([]float64, block.Particles)
	return func() { must(evaluator.Evaluate(context.Background(), x, values)) }
}

// must is for a call whose arguments are our own, or have been checked.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func mathCase(name string, flops float64, op kernel.Op, f func(float64) float64) kernelCase {
	arguments := func() (dst, x []float64) {
		m := newMotion()
		kernel.Backend{}.Apply(kernel.OpAbs, m.X.Data(), m.X.Data(), m.X.Data())
		return m.V.Data(), m.X.Data()
	}
	inPlainGo := func() func() {
		dst, x := arguments()
		return func() {
			for i := range dst {
				dst[i] = f(x[i])
			}
		}
	}
	return kernelCase{name, flops, inPlainGo, func(b kernel.Backend) func() {
		dst, x := arguments()
		return func() { b.Apply(op, dst, x, x) }
	}}
}
