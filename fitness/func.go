package fitness

import (
	"context"
	"errors"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/callback"
	"github.com/starling-pso/starling/internal/kernels/linalg"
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
	set := f.abilities(dim, backend)
	set.NeverWaits = true
	return set, nil
}

func (f Func) abilities(dim int, backend kernel.Backend) *ability.Set {
	return Fallible(func(x []float64) (float64, error) { return f(x), nil }).abilities(dim, backend)
}

// A Fallible is a [Func] that can end the run with an error, which comes back
// inside a [*PointError].
type Fallible func(x []float64) (float64, error)

// Evaluator implements [Objective].
func (f Fallible) Evaluator(dim int, backend kernel.Backend) (Evaluator, error) {
	if f == nil {
		return nil, errNilFunction
	}
	return f.abilities(dim, backend), nil
}

func (f Fallible) abilities(dim int, backend kernel.Backend) *ability.Set {
	// The rows fill whole cache lines, so no two threads share one.
	e := &pointEvaluator{f, linalg.For(backend), linalg.NewVector(kernel.Lanes * dim)}
	return &ability.Set{Values: e.evaluate, PointsPerCall: 1}
}

var errNilFunction = errors.New("the objective is a nil function")

// A pointEvaluator turns one tile at a time into rows, and passes each to its function.
type pointEvaluator struct {
	f       Fallible
	kernels *linalg.Kernels
	rows    []float64
}

func (e *pointEvaluator) evaluate(_ context.Context, points kernel.Matrix, values []float64) (done int, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = callback.Panic(cause)
		}
		if err != nil {
			point := make([]float64, points.Dim())
			points.Load(done, point) // not from its row, which the function may have overwritten
			err = &PointError{point, err}
		}
	}()
	const fewestForKernel = 4
	for dim := points.Dim(); done < len(values); done++ {
		row := e.rows[:dim:dim]
		switch lane := done & (kernel.Lanes - 1); {
		case len(values) < fewestForKernel:
			points.Load(done, row)
		case lane == 0:
			e.kernels.ToRows(e.rows, dim, points.Slice(done, min(done+kernel.Lanes, len(values))))
		default:
			row = e.rows[lane*dim:][:dim:dim]
		}
		value, err := e.f(row)
		if err != nil {
			return done, err
		}
		values[done] = value
	}
	return done, nil
}
