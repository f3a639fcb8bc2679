package fitness

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/starling-pso/starling/kernel"
)

// numberedPoints returns points whose coordinates count up from zero, and the same as rows.
func numberedPoints(n, dim int) (points kernel.Matrix, rows [][]float64) {
	points = kernel.NewMatrix(n, dim)
	for i := range n {
		row := make([]float64, dim)
		for d := range row {
			row[d] = float64(i*dim + d)
		}
		points.Store(i, row)
		rows = append(rows, row)
	}
	return points, rows
}

func TestAFunctionThatSpoilsItsPointSpoilsNoOther(t *testing.T) {
	errLast := errors.New("the last point")
	for _, backend := range kernel.Backends() {
		for _, dim := range []int{1, 3, 4, 7, 32} {
			for _, n := range []int{1, 2, 4, 7, 8, 9, 21} {
				points, rows := numberedPoints(n, dim)
				var seen [][]float64
				evaluator, _ := Fallible(func(x []float64) (float64, error) {
					seen = append(seen, slices.Clone(x))
					clear(x[:cap(x)])
					if len(seen) == n {
						return 0, errLast
					}
					return float64(len(seen)), nil
				}).Evaluator(dim, backend)

				values := make([]float64, n)
				done, err := evaluator.Evaluate(t.Context(), points, values)
				failure, ok := errors.AsType[*PointError](err)
				if !ok || !errors.Is(err, errLast) || !slices.Equal(failure.Point, rows[n-1]) || done != n-1 {
					t.Errorf("%v, %dx%d: did %d and failed with %v", backend, n, dim, done, err)
				}
				if !slices.EqualFunc(seen, rows, slices.Equal) || n > 1 && values[n-2] != float64(n-1) {
					t.Errorf("%v, %dx%d: saw %v and gave %v", backend, n, dim, seen, values)
				}
			}
		}
	}
}

// BenchmarkFunc times what it costs to hand points to a function that does nothing.
func BenchmarkFunc(b *testing.B) {
	const dim = 32
	for _, n := range []int{1, 2, 4, 32} {
		b.Run(fmt.Sprint("points=", n), func(b *testing.B) {
			points, _ := numberedPoints(n, dim)
			backend, _ := kernel.Select("")
			evaluator, _ := Func(func(x []float64) float64 { return x[0] }).Evaluator(dim, backend)
			ctx, values := b.Context(), make([]float64, n)
			for b.Loop() {
				_, _ = evaluator.Evaluate(ctx, points, values)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/point")
		})
	}
}
