package fitness

import (
	"context"
	"errors"

	"github.com/starling-pso/starling/internal/callback"
	"github.com/starling-pso/starling/kernel"
)

// A Func is an objective that takes one point at a time. The slice is a copy,
// which it may overwrite but must not keep. A panic ends the run with a
// [*PointError].
type Func func(x []float64) float64

// Evaluator implements [Objective].
func (f Func) Evaluator(dim int, backend kernel.Backend) (Evaluator, error) {
	if f == nil {
		return nil, errNilFunction
	}
	return Fallible(func(x []float64) (float64, error) { return f(x), nil }).Evaluator(dim, backend)
}

// A Fallible is a [Func] that can end the run with an error, which comes back
// inside a [*PointError].
type Fallible func(x []float64) (float64, error)

// Evaluator implements [Objective].
func (f Fallible) Evaluator(dim int, _ kernel.Backend) (Evaluator, error) {
	if f == nil {
		return nil, errNilFunction
	}
	// The spare capacity keeps two threads' points off one cache line.
	return &pointEvaluator{f, make([]float64, dim, dim+2*kernel.Lanes)[:dim:dim]}, nil
}

var errNilFunction = errors.New("the objective is a nil function")

type pointEvaluator struct {
	f     Fallible
	point []float64
}

func (*pointEvaluator) Grain() int { return 1 }

func (e *pointEvaluator) Evaluate(_ context.Context, points kernel.Matrix, values []float64) (done int, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = callback.Panic(cause)
		}
		if err != nil {
			point := make([]float64, points.Dim())
			points.Load(done, point)
			err = &PointError{point, err}
		}
	}()
	for ; done < len(values); done++ {
		points.Load(done, e.point)
		value, err := e.f(e.point)
		if err != nil {
			return done, err
		}
		values[done] = value
	}
	return done, nil
}
