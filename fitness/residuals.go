package fitness

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/kernel"
)

// Residuals is a model to fit by least squares. It appends to residuals what the
// model misses each observation by, at the parameters x, and returns the result.
// There must always be as many. It must keep neither slice, and fails as a
// [Fallible] does.
//
// Its value is the sum of their squares, which "auto" or a polish lowers by
// Levenberg-Marquardt. A Jacobian takes len(x)+1 calls, and one more for each
// parameter that is so small that a step in proportion to it is lost in rounding.
type Residuals func(x, residuals []float64) ([]float64, error)

// Evaluator implements [Objective].
func (f Residuals) Evaluator(dim int, backend kernel.Backend) (Evaluator, error) {
	e, err := newResidualEvaluator(f, dim, backend)
	if err != nil {
		return nil, err
	}
	return e.abilities, nil
}

type residualEvaluator struct {
	abilities    *ability.Set
	probe        *probe
	latest       []float64 // the residuals of the last call
	calls        int
	lower, upper []float64

	reducer        *qr.Reducer
	columns        [][]float64 // of [J r]
	steps, changes []float64   // of each parameter, and the length of what that does to r
	block          kernel.Matrix
}

// blockRows is how many rows of a Jacobian are factored at a time.
const blockRows = 256

func newResidualEvaluator(f Residuals, dim int, backend kernel.Backend) (*residualEvaluator, error) {
	if f == nil {
		return nil, errNilFunction
	}
	e := &residualEvaluator{
		lower: slices.Repeat([]float64{math.Inf(-1)}, dim), upper: slices.Repeat([]float64{math.Inf(1)}, dim),
		reducer: qr.NewReducer(backend, dim+1), columns: make([][]float64, dim+1),
		steps: make([]float64, dim), changes: make([]float64, dim),
	}
	e.abilities = Fallible(func(x []float64) (float64, error) {
		e.calls++
		residuals, err := f(x, e.latest[:0])
		switch {
		case err != nil:
			return 0, err
		case len(residuals) == 0:
			return 0, errors.New("it gave no residuals")
		case e.latest != nil && len(residuals) != len(e.latest):
			return 0, fmt.Errorf("it gave %d residuals, and before that %d", len(residuals), len(e.latest))
		}
		e.latest = append(e.latest[:0], residuals...) // in case they are the function's own
		return qr.Dot(residuals, residuals), nil
	}).abilities(dim, backend)
	e.abilities.Confine = e.confine
	e.abilities.Linearize = func(ctx context.Context, x []float64, factor [][]float64) (int, error) {
		e.calls = 0
		err := e.linearize(ctx, x, factor)
		return e.calls, err
	}
	e.probe = newProbe(e.abilities, dim)
	return e, nil
}

func (e *residualEvaluator) confine(lower, upper []float64) {
	copy(e.lower, lower)
	copy(e.upper, upper)
}

// linearize takes forward differences. An entry that is not finite counts as zero.
func (e *residualEvaluator) linearize(ctx context.Context, x []float64, factor [][]float64) error {
	const relativeStep = 0x1p-26 // the square root of the rounding error
	n := len(x)
	if err := e.residualsAt(ctx, &e.columns[n], x, 0, x[0]); err != nil {
		return err
	}

	// The residuals round as the largest of their parts do, which the changes reveal.
	largest := relativeStep * qr.Norm(e.columns[n])
	for j := range x {
		if err := e.difference(ctx, x, j, relativeStep*math.Abs(x[j])); err != nil {
			return err
		}
		if e.changes[j] > largest && e.changes[j] <= math.MaxFloat64 {
			largest = e.changes[j]
		}
	}
	enough := largest / 1024
	for j, change := range e.changes {
		if change >= enough && change > 0 || e.lower[j] == e.upper[j] {
			continue
		}
		step := relativeStep * max(1, 1024*math.Abs(x[j]))
		if change > 0 {
			step = min(step, 32*math.Abs(e.steps[j])*(enough/change))
		}
		if err := e.difference(ctx, x, j, step); err != nil {
			return err
		}
	}

	for _, row := range factor {
		clear(row)
	}
	for block := range e.blocks {
		e.reducer.Absorb(factor, block)
	}
	return nil
}

// difference finds column j from a step of about some length. It makes no call if
// there is no room for a step.
func (e *residualEvaluator) difference(ctx context.Context, x []float64, j int, length float64) error {
	moved, base := e.neighbour(j, x[j], length), e.columns[len(x)]
	e.steps[j], e.changes[j] = moved-x[j], 0
	if e.steps[j] == 0 {
		e.columns[j] = append(e.columns[j][:0], make([]float64, len(base))...)
		return nil
	}
	if err := e.residualsAt(ctx, &e.columns[j], x, j, moved); err != nil {
		return err
	}
	qr.AddScaled(e.columns[j], -1, base)
	e.changes[j] = qr.Norm(e.columns[j])
	qr.Scale(e.columns[j], 1/e.steps[j])
	return nil
}

// neighbour steps away from zero, or else to the side that has more room.
func (e *residualEvaluator) neighbour(j int, x, length float64) float64 {
	moved := x + math.Copysign(length, x)
	switch {
	case moved >= e.lower[j] && moved <= e.upper[j]:
		return moved
	case e.lower[j] == e.upper[j]:
		return x
	case e.upper[j]-x > x-e.lower[j]:
		return min(x+length, e.upper[j])
	}
	return max(x-length, e.lower[j])
}

// residualsAt stores those at x, with coordinate j moved.
func (e *residualEvaluator) residualsAt(ctx context.Context, dst *[]float64, x []float64, j int, moved float64) error {
	copy(e.probe.x, x)
	e.probe.x[j] = moved
	err := e.probe.call(ctx)
	*dst = append((*dst)[:0], e.latest...)
	return err
}

// blocks yields the rows of the columns, one in each lane.
func (e *residualEvaluator) blocks(yield func(kernel.Matrix) bool) {
	rows, width := len(e.latest), len(e.columns)
	if e.block.Len() == 0 {
		e.block = kernel.NewMatrix(min(rows, blockRows), width)
	}
	for lo := 0; lo < rows; lo += blockRows {
		block := e.block.Slice(0, min(blockRows, rows-lo))
		for j, column := range e.columns {
			for i := 0; i < block.Len(); i += kernel.Lanes {
				copy(block.Data()[i*width+j*kernel.Lanes:][:kernel.Lanes], column[lo+i:])
			}
		}
		if !yield(block) {
			return
		}
	}
}
