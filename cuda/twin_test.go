//go:build cuda

package cuda_test

// These tests hold single kernels to the portable Go code, on numbers that a run would
// rarely meet, and on every value where a digest sees only the best.

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/blueprint"
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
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
	succeed(t, s.Download(got, false))
	for i := range n {
		testkit.SameBits(t, fmt.Sprint("position ", i), pointOf(got.X, i), pointOf(want.X, i))
		testkit.SameBits(t, fmt.Sprint("velocity ", i), pointOf(got.V, i), pointOf(want.V, i))
		testkit.SameBits(t, fmt.Sprint("best ", i), pointOf(got.Best, i), pointOf(want.Best, i))
	}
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
				Inertia: 0.7, Group: 1, Overshoot: make([]float64, n),
				Attraction: &device.Attraction{Target: []float64{1, 2, 0, -1, 0.5}, Strength: 0.3},
			}
			m := &kernel.Motion{
				X: p.X, V: p.V, Best: p.Best, Streams: p.Streams, Leader: kernel.NewMatrix(n, dim), Push: kernel.NewMatrix(n, dim),
				Limits: setup.Limits, Boundary: rule, Inertia: step.Inertia, Cognitive: setup.Cognitive,
				Social: make([]float64, kernel.Padded(n)), Overshoot: make([]float64, kernel.Padded(n)),
			}
			for i := range n {
				step.Leaders, m.Social[i] = append(step.Leaders, int32(i*i%n)), float64(i)/n
				m.Leader.Store(i, pointOf(p.Best, i*i%n))
			}
			step.Social = m.Social

			succeed(t, s.Move(step))
			portable.Attract(m.Push, p.X, p.Streams, step.Attraction.Target, step.Attraction.Strength)
			portable.Move(m)
			sameParticles(t, s, p)
			testkit.SameBits(t, "overshoot", step.Overshoot, m.Overshoot[:n])
		})
	}
}

func TestKeepRanksTheObjectiveAndNotAConstraint(t *testing.T) {
	const n, dim = 301, 2
	p := newParticles(n, dim, 0.3)
	s := open(t, newSetup(n, dim, operation(kernel.OpDiv), operation(kernel.OpAdd)), p)
	scores := make([]float64, kernel.Padded(n))
	succeed(t, s.Evaluate(0, scores))
	succeed(t, s.Evaluate(1, make([]float64, n)))
	succeed(t, s.Keep(nil, -1))

	portable.Rank(scores, -1)
	portable.Keep(p.Best, p.X, p.BestScores, scores)
	sameParticles(t, s, p)
}

func TestCycleRotatesParticlesAndTheirScores(t *testing.T) {
	const n, dim = 37, 3
	for length := range 7 {
		list := []int32{36, 2, 17, 8, 0, 9}[:length]
		before, want := newParticles(n, dim, 0), newParticles(n, dim, 0)
		s := open(t, newSetup(n, dim), before)
		succeed(t, s.Cycle(list))
		for k := range list {
			to, from := int(list[k]), int(list[(k+1)%length])
			want.X.Store(to, pointOf(before.X, from))
			want.V.Store(to, pointOf(before.V, from))
			want.Best.Store(to, pointOf(before.Best, from))
			want.BestScores[to] = before.BestScores[from]
		}
		sameParticles(t, s, want)

		// The best scores show only in what is kept.
		scores := make([]float64, kernel.Padded(n))
		succeed(t, s.Keep(scores, 1))
		portable.Keep(want.Best, want.X, want.BestScores, scores)
		sameParticles(t, s, want)
	}
}

// operation returns the formula that applies op to the first two variables.
func operation(op kernel.Op) blueprint.Blueprint {
	return blueprint.Blueprint{Formula: &blueprint.Program{Code: []kernel.Instruction{
		{Op: kernel.OpLoad, Bank: kernel.Inputs}, {Op: op, Bank: kernel.Inputs, Row: 1}, {Op: kernel.OpStore, Bank: kernel.Outputs},
	}}}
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

func TestEveryOperationMatchesGo(t *testing.T) {
	pairs := operands()
	p, setup := newParticles(len(pairs), 2, 0), newSetup(len(pairs), 2)
	for i, pair := range pairs {
		p.X.Store(i, pair)
	}
	for op := range kernel.OpStore {
		setup.Functions = append(setup.Functions, operation(op))
	}
	s := open(t, setup, p)

	got, want := make([]float64, len(pairs)), make([]float64, len(pairs))
	for op := range kernel.OpStore {
		succeed(t, s.Evaluate(int(op), got))
		for i, pair := range pairs {
			want[i] = op.Of(pair[0], pair[1])
		}
		testkit.SameBits(t, fmt.Sprint("operation ", op), got, want)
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

	s := open(t, newSetup(n, dim, evaluator.(blueprint.Source).Blueprint()), p)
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

func TestAFormulaWithMorePointsThanThreadsMatchesGo(t *testing.T) {
	sameValues(t, compile(t, "(x[1] + x[2])*(x[1] - x[2]) + (x[1] + x[2])/x[1]", 2), 1<<18+77, 2)
}

func TestFitsMatchGo(t *testing.T) {
	for _, rows := range []int{3, 255, 256, 257, 1003} {
		sameValues(t, decayFit(t, rows), 37, 3)
	}
}

func TestAFitThatTakesSeveralLaunchesMatchesGo(t *testing.T) {
	// The residual is the variable less the datum, so that many rows stay cheap.
	residual := blueprint.Program{Constants: []float64{0}, Code: []kernel.Instruction{
		{Op: kernel.OpLoad, Bank: kernel.Constants}, {Op: kernel.OpSub, Bank: kernel.Inputs}, {Op: kernel.OpStore, Bank: kernel.Outputs},
	}}
	const n, rows = 1 << 17, 2*blueprint.FitBlock + 5
	fit := blueprint.Blueprint{Fit: &blueprint.Fit{Residual: residual, Columns: newParticles(rows, 1, 0).X}}

	// A few particles take one launch, which TestFitsMatchGo covers.
	got, want := make([]float64, n), make([]float64, 64)
	succeed(t, open(t, newSetup(n, 1, fit), newParticles(n, 1, 0)).Evaluate(0, got))
	succeed(t, open(t, newSetup(len(want), 1, fit), newParticles(len(want), 1, 0)).Evaluate(0, want))
	testkit.SameBits(t, "values", got[:len(want)], want)
}
