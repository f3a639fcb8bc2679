// Package fitness provides the objectives that package swarm optimises.
//
// Wrap your own function in the type that suits it:
//
//   - [Func] takes a point and returns its value.
//   - [Fallible] can also end the run with an error.
//   - [Batch] takes many points at a time.
//   - [Differentiable] also gives its gradient.
//   - [Residuals] is a model to fit by least squares.
//   - [Simulation] gets the context, and gives its constraints with its value.
//
// [Builtin] has test functions. The packages formula, process and remote make
// objectives of text, of a program and of workers on other machines. [Wrap] lets
// you watch the calls on any objective.
//
// An objective is called from several goroutines at once, unless the swarm is
// limited to one thread. It may return NaN or an infinity for a point that has no
// value: such a point ranks last.
package fitness

import (
	"context"
	"fmt"

	"github.com/starling-pso/starling/kernel"
)

// An Objective is a function to optimise. Most programs use one of this
// package's types, and need not implement the interface themselves.
type Objective interface {
	// Evaluator prepares to evaluate points that have dim coordinates. A swarm
	// calls it once for each of its threads.
	Evaluator(dim int, backend kernel.Backend) (Evaluator, error)
}

// An Evaluator computes an objective for one goroutine at a time.
type Evaluator interface {
	// Evaluate stores the value of each point in values, which has the length
	// points.Len(). It returns how many leading values it stored, which is all
	// of them unless it fails. It does not change the points.
	Evaluate(ctx context.Context, points kernel.Matrix, values []float64) (int, error)

	// Grain returns how many points are worth passing in one call. A swarm
	// passes fewer only if it has no more, or to keep all its threads busy.
	Grain() int
}

// An Identified objective can tell a checkpoint or a knowledge base whether it is
// the one that they were made with. Functions and formulas are.
type Identified interface {
	// Identity differs between objectives that give different values.
	Identity() string
}

// A Constraint requires a function to be at most zero, or else to be zero. Its
// evaluations are not counted, and are taken to be cheap.
type Constraint struct {
	Function Objective
	Equality bool

	// Tolerance is how far the function may miss. For an equality, zero means
	// 1e-9, since rounding would rule out nearly every point.
	Tolerance float64
}

// A PointError reports the point at which an objective failed or panicked.
type PointError struct {
	Point []float64
	Err   error
}

func (e *PointError) Error() string {
	const shown = 32
	if len(e.Point) > shown {
		return fmt.Sprintf("the objective failed at %v and %d more coordinates: %v", e.Point[:shown], len(e.Point)-shown, e.Err)
	}
	return fmt.Sprintf("the objective failed at %v: %v", e.Point, e.Err)
}

// Unwrap returns the objective's own error.
func (e *PointError) Unwrap() error { return e.Err }
