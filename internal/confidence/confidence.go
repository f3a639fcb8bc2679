// Package confidence gives a fit its intervals. It is apart from package regression because
// it needs gonum, which a program that only searches must not import.
package confidence

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/regression"
	"github.com/starling-pso/starling/kernel"
)

// Covariance returns that of a system at its best point x, under some constraints.
func Covariance(ctx context.Context, system *regression.System, constraints []fitness.Constraint, x []float64) (*regression.Covariance, error) {
	for _, constraint := range constraints {
		function, err := constraint.Function.Evaluator(len(x), kernel.Backend{})
		if err == nil {
			err = system.Constrain(ctx, ability.Of(function), x, constraint.Equality, constraint.Tolerance)
		}
		if err != nil {
			return nil, err
		}
	}
	return system.Covariance()
}

// Margins returns half the width of each parameter's 95% interval.
func Margins(c *regression.Covariance) []float64 {
	margins, quantile := make([]float64, len(c.Errors)), Quantile(c.Freedom)
	for j, stdErr := range c.Errors {
		if stdErr != 0 {
			margins[j] = stdErr * quantile
		}
	}
	return margins
}

// Quantile returns the t within which 95% of Student's distribution lies.
func Quantile(freedom float64) float64 {
	const z = 1.959963984540054 // of the normal distribution
	switch {
	case freedom < 1:
		return math.NaN()
	case freedom > 1e5:
		return z + (z*z*z+z)/(4*freedom)
	}
	share := mathext.InvRegIncBeta(0.5, freedom/2, 0.95)
	return math.Sqrt(freedom * share / (1 - share))
}
