package qr

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
)

// randomBlock has columns whose lengths are spread over so many decades.
func randomBlock(random *rand.Rand, rows, columns int, decades, specialShare float64) (block kernel.Matrix, lengths []float64) {
	block = kernel.NewMatrix(rows, columns)
	testkit.Fill(random, block.Data(), 1, specialShare)
	for j := range columns {
		lengths = append(lengths, math.Pow(10, decades*(random.Float64()-0.5)))
		for i := range rows {
			block.Set(i, j, block.At(i, j)*lengths[j])
		}
	}
	return block, lengths
}

func guarded(t *testing.T, m kernel.Matrix, atEnd bool) kernel.Matrix {
	return kernel.MatrixOf(testkit.Guarded(t, m.Data(), atEnd), m.Len(), m.Dim())
}

func factorOf(t *testing.T, backend kernel.Backend, blocks ...kernel.Matrix) (factor [][]float64, finite bool) {
	n := blocks[0].Dim()
	factor, finite = NewFactor(n), true
	for i, block := range blocks {
		finite = NewReducer(backend, n).Absorb(factor, guarded(t, block, i%2 == 0)) && finite
	}
	return factor, finite
}

func TestAbsorbKeepsEveryInnerProduct(t *testing.T) {
	random := testkit.Random()
	for trial := range 120 {
		rows, n := 9+random.IntN(90), 1+random.IntN(12)
		block, lengths := randomBlock(random, rows, n, float64(trial%3)*270, 0)
		for i := range rows * (trial % 4 / 3) {
			block.Set(i, n/2, 0)
		}
		if trial%2 == 1 {
			block.Set(rows/2, n-1, math.Inf(1))
			block.Set(0, 0, math.NaN())
		}
		factor, finite := factorOf(t, kernel.Backend{}, block.Slice(0, 8), block.Slice(8, rows))
		if finite != (trial%2 == 0) {
			t.Fatalf("trial %d: finite is %v", trial, finite)
		}
		zeroNonFiniteGo(block.Data())
		for j := range n {
			for k := range n {
				miss := 0.0
				for i := range rows {
					miss += block.At(i, j) / lengths[j] * (block.At(i, k) / lengths[k])
				}
				for _, row := range factor {
					miss -= row[j] / lengths[j] * (row[k] / lengths[k])
				}
				if !(math.Abs(miss) < 1e-13) {
					t.Fatalf("trial %d: the product of columns %d and %d is out by %v", trial, j, k, miss)
				}
			}
		}
	}
}

func TestBackendsGiveTheSameBits(t *testing.T) {
	random := testkit.Random()
	for trial := range 200 {
		rows, n := 1+random.IntN(70), 1+random.IntN(14)
		block, scales := randomBlock(random, rows, n+1, float64(trial%3)*250, float64(trial%5/3)*0.02)
		var dampings lanes
		for lane := range dampings {
			dampings[lane] = math.Abs(testkit.Specials[random.IntN(len(testkit.Specials))])
		}
		var want []float64
		for _, backend := range kernel.Backends() {
			factor, finite := factorOf(t, backend, block, block)
			steps, solver := guarded(t, kernel.NewMatrix(kernel.Lanes, n), trial%2 == 0), NewDampedSolver(backend, n)
			solver.below = testkit.Guarded(t, solver.below, trial%2 == 0)
			solver.Solve(steps, factor, scales[:n], &dampings)
			got := append(slices.Concat(factor...), NewReducer(backend, n+1).SumOfSquares(guarded(t, block, true)))
			got = append(got, steps.Data()...)
			if finite {
				got = append(got, 1)
			}
			if want == nil {
				want = got
			}
			testkit.SameBits(t, fmt.Sprint(backend, " in trial ", trial), got, want)
			if overflows(steps.Data()) {
				t.Fatalf("trial %d: a step is not finite", trial)
			}
		}
	}
}

func TestDampedStepsAreStationary(t *testing.T) {
	random, dampings := testkit.Random(), lanes{0, 1e-30, 1e-6, 0.01, 1, 100, 1e12, 1e30}
	for trial := range 100 {
		n := 1 + random.IntN(12)
		block, lengths := randomBlock(random, 40, n+1, float64(trial%2)*280, 0)
		factor, _ := factorOf(t, kernel.Backend{}, block)
		held := random.IntN(2 * n)
		for i := 0; i <= held && held < n; i++ {
			factor[i][held] = 0
		}
		steps, solver := kernel.NewMatrix(kernel.Lanes, n), NewDampedSolver(kernel.Backend{}, n)
		if allocations := testing.AllocsPerRun(1, func() { solver.Solve(steps, factor, lengths[:n], &dampings) }); allocations > 0 {
			t.Fatalf("%v allocations", allocations)
		}
		for lane, damping := range dampings {
			step, left := append(make([]float64, n), 1), []float64{}
			steps.Load(lane, step)
			for _, row := range factor {
				left = append(left, Dot(row, step)/lengths[n])
			}
			for j := range n {
				slope := Dot(Column(nil, factor, j), left)/lengths[j] + damping*(lengths[j]*step[j]/lengths[n])
				if !(math.Abs(slope) < 1e-12) || j == held && step[j] != 0 {
					t.Fatalf("trial %d, damping %v: step %d is %v, where the slope is %v", trial, damping, j, step[j], slope)
				}
			}
		}
	}
}

func BenchmarkDampedSolver(b *testing.B) {
	backend, _ := kernel.Select("auto")
	for _, n := range []int{3, 8, 200} {
		block, scales := randomBlock(testkit.Random(), 256, n+1, 0, 0)
		factor, steps, solver := NewFactor(n+1), kernel.NewMatrix(kernel.Lanes, n), NewDampedSolver(backend, n)
		NewReducer(backend, n+1).Absorb(factor, block)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				solver.Solve(steps, factor, scales[:n], &lanes{1e-3, 1e-2, 0.1, 1, 10, 100, 1e3, 1e4})
			}
		})
	}
}
