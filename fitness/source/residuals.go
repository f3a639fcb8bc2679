package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/compiler"
	"github.com/starling-pso/starling/internal/compiler/golang"
	"github.com/starling-pso/starling/internal/confidence"
	"github.com/starling-pso/starling/internal/differences"
	"github.com/starling-pso/starling/internal/kernels/linalg"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// setResiduals settles how many there are, and what each is multiplied by.
func (o *Objective) setResiduals(options *Options) error {
	given := slices.Concat(options.Weights, options.Sigmas)
	rows := cmp.Or(options.Rows, len(given), commonLength(o.request.Data))
	switch {
	case o.form != golang.GivesResiduals && (options.Rows != 0 || given != nil):
		return fmt.Errorf("%s gives no residuals, so it takes no Rows, Weights or Sigmas", o.request.Entry)
	case o.form != golang.GivesResiduals:
		return nil
	case options.Weights != nil && options.Sigmas != nil:
		return errors.New("a model has either weights or known standard deviations, not both")
	case rows <= 0:
		return fmt.Errorf("it is not clear how many residuals %s gives: set Rows", o.request.Entry)
	case given != nil && len(given) != rows:
		return fmt.Errorf("there are %d weights or standard deviations for %d residuals", len(given), rows)
	}
	o.sigmas = options.Sigmas != nil
	o.request.Further, o.request.Scales = rows, given
	return spec.ToScales(given, o.sigmas)
}

// Residuals returns those of a model at x, each multiplied by the root of its weight or divided
// by its standard deviation. The objective's value is the sum of their squares.
func (o *Objective) Residuals(ctx context.Context, x []float64) (residuals []float64, err error) {
	model, err := o.model(len(x))
	if err == nil {
		_, err = model(ctx, x, []differences.Probe{{Value: x[0], Residuals: &residuals}})
	}
	return residuals, err
}

// Statistics says how well a fit knows its parameters. It takes the model to be linear near
// the best point, and the errors to be normal.
type Statistics struct {
	StandardErrors []float64   // as from [fitness.Residuals.StandardErrors]
	Margins        []float64   // a parameter's 95% confidence interval is its value ± this
	Correlations   [][]float64 // NaN for a parameter that is held or not determined

	_ struct{}
}

// Statistics describes a model at its best point x. It takes the arguments of
// [fitness.Residuals.StandardErrorsUnder], and fails as that does, or when the context ends.
func (o *Objective) Statistics(ctx context.Context, constraints []fitness.Constraint, x []float64, held []bool) (*Statistics, error) {
	model, err := o.model(len(x))
	if err != nil {
		return nil, err
	}
	system, err := differences.New(model, len(x), kernel.Backend{}).System(ctx, x, held)
	if err != nil {
		return nil, err
	}
	system.UnitVariance = o.sigmas
	for _, scale := range o.request.Scales {
		if scale == 0 {
			system.Rows--
		}
	}
	c, err := confidence.Covariance(ctx, system, constraints, x)
	if err != nil {
		return nil, err
	}
	return &Statistics{StandardErrors: c.Errors, Margins: confidence.Margins(c), Correlations: c.Correlations()}, nil
}

func (o *Objective) model(dim int) (differences.Model, error) {
	switch {
	case o.form != golang.GivesResiduals:
		return nil, fmt.Errorf("%s gives no residuals", o.request.Entry)
	case dim < 1:
		return nil, errors.New("a model needs at least one parameter")
	}
	fastest, _ := kernel.Select("auto") // any back end gives the same bits
	return newProber(o.newEvaluator(dim, fastest), fastest).evaluate, nil
}

// A prober evaluates the points of a Jacobian side by side, and keeps their residuals.
type prober struct {
	*evaluator
	kernels *linalg.Kernels

	// Made on first use, since most threads of a named algorithm never need them.
	points, results kernel.Matrix
	rows            []float64 // one tile of the results, a point after another
}

func newProber(e *evaluator, backend kernel.Backend) *prober {
	return &prober{evaluator: e, kernels: linalg.For(backend)}
}

// evaluate is a [differences.Model].
func (p *prober) evaluate(ctx context.Context, x []float64, probes []differences.Probe) (evaluations int, err error) {
	width := 1 + p.request.Further // the value comes first
	r, err := p.runner(variant{dim: p.dim, further: p.request.Further, kept: true})
	if err != nil {
		return 0, err
	}
	if p.rows == nil {
		const longTable = 1 << 15 // for which memory matters more than a wide group
		lanes := min(p.dim+1, compiler.GroupLanes)
		if width > longTable {
			lanes = min(lanes, kernel.Lanes)
		}
		p.points, p.results = kernel.NewMatrix(lanes, p.dim), kernel.NewMatrix(lanes, width)
		p.rows = make([]float64, min(lanes, kernel.Lanes)*width)
	}
	for group := range slices.Chunk(probes, p.points.Len()) {
		if err := ctx.Err(); err != nil {
			return evaluations, err
		}
		for i, probe := range group {
			p.points.Store(i, x)
			p.points.Set(i, probe.Parameter, probe.Value)
		}
		done, err := r.run(ctx, p.points.Slice(0, len(group)), p.results.Slice(0, len(group)))
		if evaluations += done; err != nil {
			return evaluations, err
		}
		for i, probe := range group {
			lane := i % kernel.Lanes
			if lane == 0 {
				p.kernels.ToRows(p.rows, width, p.results.Slice(i, min(i+kernel.Lanes, len(group))))
			}
			*probe.Residuals = append((*probe.Residuals)[:0], p.rows[lane*width+1:(lane+1)*width]...)
		}
	}
	return evaluations, nil
}
