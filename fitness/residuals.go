package fitness

import (
	"context"
	"errors"
	"fmt"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/differences"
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
	if f == nil {
		return nil, errNilFunction
	}
	return newResidualEvaluator(f, dim, backend).abilities, nil
}

type residualEvaluator struct {
	abilities *ability.Set
	differ    *differences.Differ
	probe     *probe
	latest    []float64 // the residuals of the last call
	calls     int
}

func newResidualEvaluator(f Residuals, dim int, backend kernel.Backend) *residualEvaluator {
	e := &residualEvaluator{}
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
	e.probe, e.differ = newProbe(e.abilities, dim), differences.New(e.evaluateProbes, dim, backend)
	e.abilities.Confine, e.abilities.Linearize = e.differ.Confine, e.differ.Linearize
	return e
}

// evaluateProbes is a [differences.Model] that takes one point at a time.
func (e *residualEvaluator) evaluateProbes(ctx context.Context, x []float64, probes []differences.Probe) (int, error) {
	e.calls = 0
	for _, p := range probes {
		copy(e.probe.x, x)
		e.probe.x[p.Parameter] = p.Value
		if err := e.probe.call(ctx); err != nil {
			return e.calls, err
		}
		*p.Residuals = append((*p.Residuals)[:0], e.latest...)
	}
	return e.calls, nil
}
