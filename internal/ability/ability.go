// Package ability describes all that an objective can do, in one value.
//
// An objective's Evaluator method returns a [*Set], with the fields that apply filled
// in. A wrapper copies the set and replaces some fields, so it loses none by accident.
package ability

import (
	"context"

	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// A Set is one thread's evaluator of an objective. Only Values and PointsPerCall are
// required: a search does without whatever is nil.
//
// Each function gives the same bits on every back end. If its context ends, it returns
// that error within milliseconds.
type Set struct {
	// Values and PointsPerCall are Evaluate and Grain of fitness.Evaluator.
	Values        func(ctx context.Context, points kernel.Matrix, values []float64) (done int, err error)
	PointsPerCall int

	// Outputs is Values for a model that gives constraints with its value. outputs has a
	// lane for each point: row 0 takes the value, and the other rows the further outputs.
	Outputs func(ctx context.Context, points, outputs kernel.Matrix) (done int, err error)

	// Gradients stores the gradient at each point in the same lane of gradients, which
	// has the size of points. An entry may be NaN or infinite.
	Gradients func(ctx context.Context, points, gradients kernel.Matrix) error

	// Linearize is for a sum of squared residuals r with the Jacobian J. It sets factor,
	// which has len(x)+1 rows and columns, to the triangle R of a QR factorisation of
	// [J r] at x. It returns how many evaluations that counts as: 1 if J is exact.
	Linearize func(ctx context.Context, x []float64, factor [][]float64) (evaluations int, err error)

	// Confine is set if Linearize works by differences, in up to 2*len(x)+1 evaluations.
	// It keeps their points between two bounds. A variable whose bounds are equal is
	// never moved, and gets a column of zeros.
	Confine func(lower, upper []float64)

	// Table is set if the objective is a sum over rows that a sample can estimate.
	Table *Table

	// Equality is set for a formula's equality constraint.
	Equality *Equality

	// Spec describes the objective to a GPU.
	Spec func() spec.Objective

	// NeverWaits promises that the objective only computes, and does not wait for a
	// program or a network. A thread may then evaluate the points that it has just made.
	NeverWaits bool

	// NeverFails promises that Values ends soon and fails only if its context ends.
	// Several iterations may then run in one pass, which cannot be left half done.
	NeverFails bool
}

// An evaluator is a fitness.Evaluator. That package imports this one.
type evaluator interface {
	Evaluate(ctx context.Context, points kernel.Matrix, values []float64) (int, error)
	Grain() int
}

// Of returns a copy of an evaluator's abilities. A user's own type only gives values.
func Of(e evaluator) Set {
	if set, ok := e.(*Set); ok {
		return *set
	}
	return Set{Values: e.Evaluate, PointsPerCall: e.Grain()}
}

// Evaluate implements fitness.Evaluator.
func (s *Set) Evaluate(ctx context.Context, points kernel.Matrix, values []float64) (int, error) {
	return s.Values(ctx, points, values)
}

// Grain implements fitness.Evaluator.
func (s *Set) Grain() int { return s.PointsPerCall }
