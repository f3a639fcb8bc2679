//go:build cuda

package cuda_test

// These tests hold single kernels to the portable Go code, on numbers that a run would
// rarely meet, and on every value where a digest sees only the best.

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/cuda"
	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

var portable kernel.Backend

func pointOf(m kernel.Matrix, i int) []float64 {
	point := make([]float64, m.Dim())
	m.Load(i, point)
	return point
}

// sameParticles compares the device's particles with the host's, padding aside.
func sameParticles(t *testing.T, s device.Swarm, want *device.Particles) {
	t.Helper()
	n := want.X.Len()
	got := newParticles(n, want.X.Dim(), 0)
	succeed(t, s.Download(got, device.Everything))
	for i := range n {
		testkit.SameBits(t, fmt.Sprint("position ", i), pointOf(got.X, i), pointOf(want.X, i))
		testkit.SameBits(t, fmt.Sprint("velocity ", i), pointOf(got.V, i), pointOf(want.V, i))
		testkit.SameBits(t, fmt.Sprint("best ", i), pointOf(got.Best, i), pointOf(want.Best, i))
	}
	testkit.SameBits(t, "best scores", got.BestScores[:n], want.BestScores[:n])
	whole := n / kernel.Lanes * kernel.Lanes
	if !slices.Equal(got.Streams.Slice(0, whole).Data(), want.Streams.Slice(0, whole).Data()) {
		t.Error("the streams differ")
	}
}

func TestMoveMatchesGo(t *testing.T) {
	const n, dim = 301, 5
	for rule := range kernel.Fly + 1 {
		t.Run(fmt.Sprint("rule ", rule), func(t *testing.T) {
			p, setup := newParticles(n, dim, 0.1), newSetup(n, dim)
			setup.Boundary = rule
			setup.Limits[1] = kernel.Limit{Lower: math.Inf(-1), Upper: math.Inf(1), Speed: 1e300}
			setup.Limits[2] = kernel.Limit{}
			s := open(t, setup, p)

			step := &device.Step{
				Inertias: []float64{0.7}, Best: device.Best{Position: make([]float64, dim)},
				Attraction: &device.Attraction{Target: []float64{1, 2, 0, -1, 0.5}, Strength: 0.3},
			}
			m := &kernel.Motion{
				X: p.X, V: p.V, Best: p.Best, Streams: p.Streams, Leader: kernel.NewMatrix(n, dim), Push: kernel.NewMatrix(n, dim),
				Limits: setup.Limits, Boundary: rule, Inertia: step.Inertias[0], Cognitive: setup.Cognitive,
				Social: make([]float64, kernel.Padded(n)), Overshoot: make([]float64, kernel.Padded(n)),
			}
			for i := range n {
				step.Leaders, m.Social[i] = append(step.Leaders, int32(i*i%n)), float64(i)/n
				m.Leader.Store(i, pointOf(p.Best, i*i%n))
			}
			step.Social = m.Social
			if rule == kernel.Fly {
				step.Overshoot = make([]float64, n)
			}

			succeed(t, s.Move(step))
			portable.Attract(m.Push, p.X, p.Streams, step.Attraction.Target, step.Attraction.Strength)
			portable.Move(m)
			sameParticles(t, s, p)
			testkit.SameBits(t, "overshoot", step.Overshoot, m.Overshoot[:len(step.Overshoot)])
		})
	}
}

func TestScatterMatchesGo(t *testing.T) {
	const n, dim = 301, 2
	p := newParticles(n, dim, 0.3)
	s := open(t, newSetup(n, dim), p)
	step := &device.Step{
		Home: []kernel.Limit{{Lower: -1, Upper: 7}, {}}, Launch: []kernel.Limit{{Lower: -1e300, Upper: 1e300}, {Upper: 1}},
	}
	succeed(t, s.Move(step))
	portable.Uniform(p.X, p.Streams, step.Home)
	portable.Uniform(p.V, p.Streams, step.Launch)
	for i := range n {
		if math.IsInf(p.BestScores[i], 1) {
			p.Best.Store(i, pointOf(p.X, i))
		}
	}
	sameParticles(t, s, p)
}

func TestPositionsAreFetchedAtAStride(t *testing.T) {
	const n, dim, first, stride = 301, 3, 4, 2
	p := newParticles(n, dim, 0)
	var want []float64
	for i := first; i < n; i += stride {
		want = append(want, pointOf(p.X, i)...)
	}
	got := make([]float64, len(want))
	succeed(t, open(t, newSetup(n, dim), p).Positions(first, stride, got))
	testkit.SameBits(t, "positions", got, want)
}

func TestKeepMatchesGo(t *testing.T) {
	const n, dim = 301, 6
	p, scores := newParticles(n, dim, 0.3), newParticles(n, 1, 0.3).X.Data()
	portable.Rank(scores, -1)
	s := open(t, newSetup(n, dim), p)
	succeed(t, s.Keep(scores))
	portable.Keep(p.Best, p.X, p.BestScores, scores)
	sameParticles(t, s, p)
}

func TestPartScoresAreTheLowest(t *testing.T) {
	const n = 40_000 // more blocks than one has threads
	p := newParticles(n, 1, 0)
	for _, size := range []int{3, 256, 257, 384, 1000, 39_999} {
		setup := newSetup(n, 1)
		setup.Shape.Layer = size
		var want []float64
		for part := range slices.Chunk(p.BestScores[:n], size) {
			want = append(want, slices.Min(part))
		}
		got := make([]float64, len(want))
		succeed(t, open(t, setup, p).PartScores(got))
		testkit.SameBits(t, fmt.Sprint("parts of ", size), got, want)
	}
}

// lower changes a limit until the test ends.
func lower(t *testing.T, limit *int, to int) {
	before := *limit
	*limit = to
	t.Cleanup(func() { *limit = before })
}

// operands has every pair of awkward numbers, and some of every magnitude.
func operands() (pairs [][]float64) {
	for _, x := range testkit.Specials {
		for _, y := range testkit.Specials {
			pairs = append(pairs, []float64{x, y})
		}
	}
	random := testkit.Random()
	for exponent := -1074; exponent <= 1024; exponent++ {
		pairs = append(pairs,
			[]float64{math.Ldexp(2*random.Float64()-1, exponent), random.NormFloat64()},
			[]float64{3 * random.NormFloat64(), 30 * random.NormFloat64()})
	}
	return pairs
}

// operation returns the program that applies op to the first two variables.
func operation(op ir.Op) spec.Objective {
	b := ir.NewBuilder([]ir.Array{{Kind: ir.Input, Type: ir.Float64, Len: 2, Stride: 2}, {Kind: ir.Output, Type: ir.Float64, Len: 1, Stride: 1}})
	b.Store(spec.Results, b.Int(0), b.Of(op, b.Load(spec.Inputs, b.Int(0)), b.Load(spec.Inputs, b.Int(1))))
	return spec.Objective{Compiled: &spec.Program{Program: &b.Program}}
}

func TestEveryOperationMatchesGo(t *testing.T) {
	pairs := operands()
	p, setup := newParticles(len(pairs), 2, 0), newSetup(len(pairs), 2)
	for i, pair := range pairs {
		p.X.Store(i, pair)
	}
	ops := []ir.Op{
		ir.Add, ir.Sub, ir.Mul, ir.Div, ir.Less, ir.LessOrEqual, ir.Equal, ir.NotEqual,
		ir.Neg, ir.Abs, ir.Sqrt, ir.Floor, ir.Ceil, ir.Trunc, ir.RoundEven, ir.Lesser, ir.Greater,
	}
	for op := ir.Round; !op.Rare(); op++ {
		ops = append(ops, op)
	}
	for _, op := range ops {
		setup.Functions = append(setup.Functions, operation(op))
	}
	s := open(t, setup, p)

	got, want := make([]float64, len(pairs)), make([]float64, len(pairs))
	for k, op := range ops {
		succeed(t, s.Evaluate(k, got))
		for i, pair := range pairs {
			want[i] = op.Of(pair[0], pair[1])
		}
		testkit.SameBits(t, op.String(), got, want)
	}
}

// sameValues checks an objective at n points, some of which have awkward coordinates.
func sameValues(t *testing.T, objective fitness.Objective, n, dim int) {
	t.Helper()
	evaluator, err := objective.Evaluator(dim, portable)
	succeed(t, err)
	p, got, want := newParticles(n, dim, 0.03), make([]float64, n), make([]float64, n)
	_, err = evaluator.Evaluate(t.Context(), p.X, want)
	succeed(t, err)

	s := open(t, newSetup(n, dim, ability.Of(evaluator).Spec()), p)
	for range 2 { // the second time, over what the first has left
		succeed(t, s.Evaluate(0, got))
		testkit.SameBits(t, "values", got, want)
	}
}

func TestEveryBuiltinMatchesGo(t *testing.T) {
	for _, name := range fitness.Builtins() {
		t.Run(name, func(t *testing.T) {
			for _, dim := range []int{2, 18} {
				sameValues(t, builtin(t, name, dim, fitness.Variant{}).Objective, 131, dim)
				sameValues(t, builtin(t, name, dim, fitness.Variant{Shift: true, Rotate: true, Seed: 3}).Objective, 131, dim)
			}
		})
	}
}

func TestAFormulaTooLongForTheDriverIsEvaluatedOnTheHost(t *testing.T) {
	const dim = 9000 // terms, which the condition causes to be written out
	problem := swarm.Problem{Objective: compile(t, "sum(i, 1, n, if(i > 1, (x[i] - i)^2, 0))", dim), Bounds: swarm.Box(dim, -3, 3)}
	driver, o := control(t), options("ring", "", 5)
	before := driver.Modules
	o.Iterations = 2
	sameRun(t, problem, o)
	if loaded := driver.Modules - before; loaded != 1 {
		t.Errorf("%d modules were loaded, want only the shipped one", loaded)
	}
}

func TestAFormulaOfSeveralBlocksMatchesGo(t *testing.T) {
	sameValues(t, compile(t, "(x[1] + x[2])*(x[1] - x[2]) + (x[1] + x[2])/x[1]", 2), 333, 2)
}

func TestFitsMatchGo(t *testing.T) {
	for _, rows := range []int{3, 255, 256, 257, 1003} {
		sameValues(t, decayFit(t, rows), 19, 3)
	}
}

func TestAFitThatTakesSeveralLaunchesMatchesGo(t *testing.T) {
	lower(t, cuda.BusyThreads, 30) // for two blocks of rows at a time
	sameValues(t, decayFit(t, 1100), 19, 3)
}
