package fitness

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/internal/regression"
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
	e, err := newResidualEvaluator(f, n, kernel.Backend{})
	if err != nil {
		return nil, err
	}
	if err := e.residualsAt(ctx, &e.columns[n], x, 0, x[0]); err != nil {
		return nil, err
	}
	system := regression.NewSystem(n, held)
	system.Rows = len(e.latest)
	for j := range x {
		column := slopes{values: make([]float64, system.Rows)}
		if j >= len(held) || !held[j] {
			column, err = e.settledSlopes(ctx, x, j)
		}
		if err != nil {
			return nil, err
		}
		e.columns[j], system.Noise = column.values, max(system.Noise, 4*column.doubt)
	}
	for block := range e.blocks {
		system.Add(block)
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

// slopes are the derivatives of the residuals by one parameter.
type slopes struct {
	values []float64
	doubt  float64 // their relative error
}

// settledSlopes takes them from the step at which they change least, since no one step
// suits both a time stamp and a parameter that happens to be near zero.
func (e *residualEvaluator) settledSlopes(ctx context.Context, x []float64, j int) (slopes, error) {
	const longest, shortest, good, usable = 0x1p-10, 0x1p-46, 1e-6, 1e-3
	size := math.Abs(x[j])
	best, err := e.shortenSteps(ctx, x, j, longest*size, shortest*size)
	if err == nil && size < 1 && !(best.doubt < good) {
		var absolute slopes
		absolute, err = e.shortenSteps(ctx, x, j, longest, max(shortest*size, 1e-40))
		if absolute.doubt < best.doubt || best.values == nil {
			best = absolute
		}
	}
	switch {
	case err != nil:
		return slopes{}, err
	case best.values == nil:
		return slopes{}, regression.ErrNotFinite
	case qr.Norm(best.values) == 0: // the model does not use this parameter
		best.doubt = 0
	case best.doubt > usable:
		return slopes{}, fmt.Errorf("there are no standard errors: the residuals are not smooth in x[%d] at this point", j)
	}
	return best, nil
}

// shortenSteps returns the best of the central differences between two lengths of
// step. They have no values if none is finite.
func (e *residualEvaluator) shortenSteps(ctx context.Context, x []float64, j int, step, shortest float64) (slopes, error) {
	const settled, settling = 1e-10, 1e-4
	best := slopes{doubt: math.Inf(1)}
	var previous, below []float64
	for ; step > shortest; step /= 8 {
		var current []float64
		high, low := x[j]+step, x[j]-step
		if err := e.residualsAt(ctx, &current, x, j, high); err != nil {
			return best, err
		}
		if err := e.residualsAt(ctx, &below, x, j, low); err != nil {
			return best, err
		}
		qr.AddScaled(current, -1, below)
		qr.Scale(current, 1/(high-low))
		length, doubt := qr.Norm(current), math.Inf(1)
		if previous != nil && length > 0 {
			qr.AddScaled(previous, -1, current)
			doubt = qr.Norm(previous) / length
		}
		previous = append(previous[:0], current...)

		switch {
		case !(length <= math.MaxFloat64):
			previous = nil
		case doubt < best.doubt || best.values == nil:
			best = slopes{current, doubt}
		case best.doubt < settling: // rounding has taken over
			return best, nil
		}
		if best.doubt < settled {
			break
		}
	}
	return best, nil
}
