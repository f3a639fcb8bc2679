package fitness

import (
	"context"
	"fmt"
	"math"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/callback"
	"github.com/starling-pso/starling/kernel"
)

// A Batch is an objective that takes many points at a time. It appends the
// value of each to values, which has room for them, and returns the result.
//
// The particles of an iteration are shared out in one call for each thread at work,
// so with one thread they all arrive together. Local searches, which do most of the
// work of "auto", make many smaller calls.
type Batch func(points Points, values []float64) ([]float64, error)

// Points is a read-only view of the swarm's own storage. It is valid until the
// [Batch] that received it returns.
type Points struct {
	matrix kernel.Matrix
}

// Len returns the number of points.
func (p Points) Len() int { return p.matrix.Len() }

// Dim returns the number of coordinates of each point.
func (p Points) Dim() int { return p.matrix.Dim() }

// At returns coordinate d of point i.
func (p Points) At(i, d int) float64 {
	if uint(i) >= uint(p.Len()) || uint(d) >= uint(p.Dim()) {
		panic("fitness: Points.At is out of range")
	}
	return p.matrix.At(i, d)
}

// Evaluator implements [Objective].
func (f Batch) Evaluator(int, kernel.Backend) (Evaluator, error) {
	if f == nil {
		return nil, errNilFunction
	}
	return &ability.Set{Values: f.evaluate, PointsPerCall: math.MaxInt}, nil
}

func (f Batch) evaluate(_ context.Context, points kernel.Matrix, values []float64) (done int, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = callback.Panic(cause)
		}
		if err != nil {
			err = fmt.Errorf("the objective failed on a batch of %d points: %w", points.Len(), err)
		}
	}()
	returned, err := f(Points{points}, values[:0:len(values)])
	if err != nil {
		return 0, err
	}
	if len(returned) != len(values) {
		return 0, fmt.Errorf("it returned %d values", len(returned))
	}
	return copy(values, returned), nil
}
