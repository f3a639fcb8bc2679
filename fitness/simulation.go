package fitness

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/kernel"
)

// A Simulation is a [Fallible] that gets the run's context, and that gives its
// constraints together with its value. It sets outputs[k] for each [Output] k that a
// constraint names, and so with none, outputs is empty. Each point is simulated once,
// and counted.
//
// When the context ends, it should return the context's error: a run that is resumed
// then simulates that point again. It must keep neither slice.
type Simulation func(ctx context.Context, x, outputs []float64) (float64, error)

// Evaluator implements [Objective].
func (f Simulation) Evaluator(dim int, backend kernel.Backend) (Evaluator, error) {
	if f == nil {
		return nil, errNilFunction
	}
	e := &simulationEvaluator{f: f}
	e.points = Fallible(e.call).abilities(dim, backend)
	return &ability.Set{Values: e.evaluate, PointsPerCall: 1, Outputs: e.simulate}, nil
}

type simulationEvaluator struct {
	f      Simulation
	points Evaluator

	// The call in progress.
	ctx     context.Context
	outputs kernel.Matrix
	lane    int
	row     []float64 // the value, and then the outputs
	values  []float64
}

func (e *simulationEvaluator) call(x []float64) (value float64, err error) {
	if err := e.ctx.Err(); err != nil {
		return 0, err
	}
	for k := range e.row {
		e.row[k] = math.NaN() // so that one that is left unset does not pass as met
	}
	e.row[0], err = e.f(e.ctx, x, e.row[1:])
	if e.outputs.Len() > 0 {
		e.outputs.Store(e.lane, e.row)
		e.lane++
	}
	return e.row[0], err
}

func (e *simulationEvaluator) evaluate(ctx context.Context, points kernel.Matrix, values []float64) (int, error) {
	return e.run(ctx, points, kernel.Matrix{}, values)
}

func (e *simulationEvaluator) simulate(ctx context.Context, points, outputs kernel.Matrix) (int, error) {
	e.values = slices.Grow(e.values[:0], points.Len())[:points.Len()]
	return e.run(ctx, points, outputs, e.values)
}

func (e *simulationEvaluator) run(ctx context.Context, points, outputs kernel.Matrix, values []float64) (int, error) {
	width := max(outputs.Dim(), 1)
	e.ctx, e.outputs, e.lane, e.row = ctx, outputs, 0, slices.Grow(e.row[:0], width)[:width:width]
	return e.points.Evaluate(ctx, points, values)
}

// An Output stands for one of the further outputs of the objective, counting from 0, as
// the Function of a [Constraint]. The objective is then a [Simulation], a program or
// a queue of workers, or else the caller tells the outputs with the values.
//
// Points cannot be moved onto such a constraint before they are evaluated. So give an
// equality a Tolerance that a search can hit.
type Output int

// Evaluator implements [Objective]. It always fails: an output has no value of its own.
func (k Output) Evaluator(int, kernel.Backend) (Evaluator, error) {
	return nil, fmt.Errorf("output %d can only be the function of a constraint", int(k))
}

// Identity implements [Identified].
func (k Output) Identity() string { return fmt.Sprint("output ", int(k)) }
