package fitness

import (
	"context"
	"errors"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/kernel"
)

// StandardErrors returns the standard error of each parameter at the best point x,
// from central differences and the scatter of the residuals. Parameters that held
// marks are taken as known, and get 0. held may be nil.
//
// An error is +Inf if the data cannot tell the parameter from the others, and NaN
// if there are too few residuals to show any scatter. It fails if the model is not
// finite and smooth around x.
//
// It takes about ten calls for each free parameter. They know of no bounds: they lie
// within a thousandth of its value, or within 0.001 if that is too small a step.
func (f Residuals) StandardErrors(x []float64, held []bool) ([]float64, error) {
	return f.StandardErrorsUnder(nil, x, held)
}

// StandardErrorsUnder is [Residuals.StandardErrors] for a fit that was subject to constraints.
// The parameters are taken to stay on each equality, and on each inequality whose edge x is on.
func (f Residuals) StandardErrorsUnder(constraints []Constraint, x []float64, held []bool) ([]float64, error) {
	n, ctx := len(x), context.Background()
	if n == 0 {
		return nil, errors.New("there are no standard errors without parameters")
	}
	if f == nil {
		return nil, errNilFunction
	}
	system, err := newResidualEvaluator(f, n, kernel.Backend{}).differ.System(ctx, x, held)
	if err != nil {
		return nil, err
	}
	for _, constraint := range constraints {
		function, err := constraint.Function.Evaluator(len(x), kernel.Backend{})
		if err == nil {
			err = system.Constrain(ctx, ability.Of(function), x, constraint.Equality, constraint.Tolerance)
		}
		if err != nil {
			return nil, err
		}
	}
	covariance, err := system.Covariance()
	if err != nil {
		return nil, err
	}
	return covariance.Errors, nil
}
