package fitness

import (
	"context"

	"github.com/starling-pso/starling/kernel"
)

// A Differentiable is a [Func] that can also give its gradient, which a swarm then
// uses in place of differences. Unless gradient is nil, it must set gradient[d] to
// the derivative by x[d]. That slice starts as zeros, and must not be kept.
type Differentiable func(x, gradient []float64) float64

// Evaluator implements [Objective].
func (f Differentiable) Evaluator(dim int, backend kernel.Backend) (Evaluator, error) {
	if f == nil {
		return nil, errNilFunction
	}
	e := &gradientEvaluator{}
	set := Func(func(x []float64) float64 {
		clear(e.wanted)
		return f(x, e.wanted)
	}).abilities(dim, backend)
	e.gradient, e.probe = make([]float64, dim), newProbe(set, dim)
	set.Gradients = e.gradients
	return set, nil
}

type gradientEvaluator struct {
	probe    *probe
	gradient []float64
	wanted   []float64 // the gradient, or nil
}

// gradients makes one call for each point.
func (e *gradientEvaluator) gradients(ctx context.Context, points, gradients kernel.Matrix) error {
	e.wanted = e.gradient
	defer func() { e.wanted = nil }()
	for i := range points.Len() {
		points.Load(i, e.probe.x)
		if err := e.probe.call(ctx); err != nil {
			return err
		}
		gradients.Store(i, e.gradient)
	}
	return nil
}

// A probe calls a function at one point, for what it leaves beside its value. It goes
// through the function's evaluator, so that a failure is reported as any other is.
type probe struct {
	evaluator Evaluator
	x         []float64
	point     kernel.Matrix
	value     [1]float64
}

func newProbe(e Evaluator, dim int) *probe {
	return &probe{evaluator: e, x: make([]float64, dim), point: kernel.NewMatrix(1, dim)}
}

func (p *probe) call(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	p.point.Store(0, p.x)
	_, err := p.evaluator.Evaluate(ctx, p.point, p.value[:])
	return err
}
