package catalogue

import (
	"math"

	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/kernel"
)

// leastSquares works on a fit of few parameters to many rows.
func leastSquares(b kernel.Backend) []Kernel {
	const columns, rows = 8, square / 8
	s, reducer, factor := newSource(), qr.NewReducer(b, columns), qr.NewFactor(columns)
	whole, holed, spent := s.points(rows, columns), s.points(rows, columns), s.points(rows, columns)
	holed.Set(1, 1, math.NaN())
	absorb := func(block kernel.Matrix) func() {
		return func() {
			copy(spent.Data(), block.Data())
			reducer.Absorb(factor, spent)
		}
	}
	absorb(whole)() // so that there is a factor to solve with

	solver, steps := qr.NewDampedSolver(b, columns-1), s.points(kernel.Lanes, columns-1)
	scales, dampings := filled(columns-1, 1), [kernel.Lanes]float64(s.vector(kernel.Lanes))
	return []Kernel{
		{"sum-of-squares", rows, func() { reducer.SumOfSquares(whole) }},
		{"absorb", square, absorb(whole)},
		{"absorb-with-nan", square, absorb(holed)},
		{"damped-solve", columns * columns, func() { solver.Solve(steps, factor, scales, &dampings) }},
	}
}
