package source

import (
	"context"
	"fmt"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/compiler"
	"github.com/starling-pso/starling/internal/compiler/golang"
	"github.com/starling-pso/starling/internal/differences"
	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/kernel"
)

// Evaluator implements [fitness.Objective].
func (o *Objective) Evaluator(dim int, backend kernel.Backend) (fitness.Evaluator, error) {
	if dim < 1 {
		return nil, fmt.Errorf("a source needs at least one variable, not %d", dim)
	}
	e := o.newEvaluator(dim, backend)
	values, err := e.runner(e.forValues())
	if err != nil {
		return nil, err
	}
	set := &ability.Set{Values: e.values, PointsPerCall: compiler.GroupLanes, NeverWaits: true, Spec: values.describe()}
	switch o.form {
	case golang.GivesOutputs:
		set.Outputs = e.outputs
	case golang.GivesResiduals:
		differ := differences.New(newProber(e, backend).evaluate, dim, backend)
		set.Linearize, set.Confine = differ.Linearize, differ.Confine
	}
	return set, nil
}

// An evaluator serves one goroutine.
type evaluator struct {
	*Objective
	dim     int
	set     isa.Set
	runners map[variant]*runner

	block kernel.Matrix // for values, which a caller's slice has no padding for
}

func (o *Objective) newEvaluator(dim int, backend kernel.Backend) *evaluator {
	const blockLanes = 8 * compiler.GroupLanes
	return &evaluator{Objective: o, dim: dim, set: isa.Of(backend), runners: map[variant]*runner{}, block: kernel.NewMatrix(blockLanes, 1)}
}

func (e *evaluator) forValues() variant { return variant{dim: e.dim, further: e.request.Further} }

func (e *evaluator) runner(v variant) (*runner, error) {
	if r := e.runners[v]; r != nil {
		return r, nil
	}
	b, err := e.build(v)
	if err != nil {
		return nil, err
	}
	e.runners[v] = &runner{build: b, set: e.set}
	return e.runners[v], nil
}

func (e *evaluator) values(ctx context.Context, points kernel.Matrix, values []float64) (done int, err error) {
	r := e.runners[e.forValues()]
	for done < len(values) && err == nil {
		n := min(len(values)-done, e.block.Len())
		n, err = r.run(ctx, points.Slice(done, done+n), e.block.Slice(0, n))
		done += copy(values[done:done+n], e.block.Data())
	}
	return done, err
}

func (e *evaluator) outputs(ctx context.Context, points, outputs kernel.Matrix) (int, error) {
	r, err := e.runner(variant{dim: e.dim, further: outputs.Dim() - 1, kept: true})
	if err != nil {
		return 0, err
	}
	return r.run(ctx, points, outputs)
}
