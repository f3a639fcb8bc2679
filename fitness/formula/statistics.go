package formula

import (
	"context"
	"math"
	"slices"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/confidence"
	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/internal/regression"
)

// StandardErrors returns the standard error of each parameter at the best point
// x, from the model's derivatives and the scatter of its residuals. Parameters
// that held marks are taken as known, and get 0. held may be nil.
//
// An error is +Inf if the data cannot tell the parameter from the others, and NaN
// if there are too few rows to show any scatter. It fails if a residual, or a
// derivative by a parameter that is not held, is NaN or infinite.
func (f *Fit) StandardErrors(x []float64, held []bool) ([]float64, error) {
	covariance, err := f.covariance(context.Background(), x, held, nil)
	if err != nil {
		return nil, err
	}
	return covariance.Errors, nil
}

func (f *Fit) covariance(ctx context.Context, x []float64, held []bool, constraints []fitness.Constraint) (*regression.Covariance, error) {
	if err := f.model.parameters.checkDim(len(x)); err != nil {
		return nil, err
	}
	system := regression.NewSystem(len(x), held)
	system.Rows, system.UnitVariance = f.weighted, f.model.sigmas
	for _, e := range f.equations {
		m := newMachine(e.jacobian, fastest)
		m.setParameters(x)
		for block := range blocks(f.columns) {
			rows, err := m.run(ctx, block)
			if err != nil {
				return nil, err
			}
			system.Add(rows)
		}
	}
	return confidence.Covariance(ctx, system, constraints, x)
}

// Statistics says how well a fit knows its parameters, and how much it explains. It
// takes the model to be linear near the best point, and the errors to be normal.
type Statistics struct {
	StandardErrors []float64   // as from [Fit.StandardErrors]
	Margins        []float64   // a parameter's 95% confidence interval is its value ± this
	Correlations   [][]float64 // NaN for a parameter that is held or not determined

	// RSquared is the share of the data's weighted variance that the model explains.
	// It is NaN unless each equation has a side without parameters, and those vary.
	RSquared float64

	x          []float64
	covariance *regression.Covariance
	quantile   float64
}

// Statistics takes the arguments of [Fit.StandardErrors], and fails as that does,
// or when the context ends.
func (f *Fit) Statistics(ctx context.Context, x []float64, held []bool) (*Statistics, error) {
	return f.StatisticsUnder(ctx, nil, x, held)
}

// StatisticsUnder is [Fit.Statistics] for a fit that was subject to constraints. The
// parameters are taken to stay on each equality, and on each inequality whose edge x is on.
func (f *Fit) StatisticsUnder(ctx context.Context, constraints []fitness.Constraint, x []float64, held []bool) (*Statistics, error) {
	c, err := f.covariance(ctx, x, held, constraints)
	if err != nil {
		return nil, err
	}
	s := &Statistics{
		StandardErrors: c.Errors, Margins: confidence.Margins(c), Correlations: c.Correlations(), RSquared: math.NaN(),
		x: slices.Clone(x), covariance: c, quantile: confidence.Quantile(c.Freedom),
	}
	if variation := f.variation(); variation > 0 {
		unexplained := c.Residual / variation
		s.RSquared = math.FMA(-unexplained, unexplained, 1)
	}
	return s, nil
}

// variation returns the length of the observed sides' weighted deviations, each from
// its own mean. It is NaN if some equation has no such side.
func (f *Fit) variation() float64 {
	var lengths []float64
	for _, e := range f.equations {
		observed := e.left
		if !f.graph.ofColumns(observed) {
			observed = e.right
		}
		if !f.graph.ofColumns(observed) {
			return math.NaN()
		}
		values, scales := f.graph.valuesOf(observed, f.columns, nil), f.graph.valuesOf(e.scale, f.columns, nil)
		first, length := slices.IndexFunc(scales, func(scale float64) bool { return scale > 0 }), qr.Norm(scales)
		if first < 0 {
			continue
		}
		origin := values[first] // from which a constant has no deviation, even by rounding
		for i, scale := range scales {
			values[i] = ir.OnlyIf.Of(scale, scale*(values[i]-origin))
			scales[i] /= length
		}
		qr.AddScaled(values, -qr.Dot(values, scales), scales)
		lengths = append(lengths, qr.Norm(values))
	}
	return qr.Norm(lengths)
}

// Band returns half the width of the 95% confidence band of a curve, in each row of
// data. The curve is the difference of the sides of a model with one equation and the
// fit's parameters. It is NaN where it depends on a parameter that is not determined.
func (s *Statistics) Band(curve *Model, data map[string][]float64) (margins []float64, err error) {
	defer guard(&err)
	x, table, err := curve.bindOne(data, s.x)
	if err != nil {
		return nil, err
	}
	sides := curve.equations[0].tree.args
	difference := x.sub(x.expand(sides[0]), x.expand(sides[1]))
	m, gradient := newMachine(x.jacobian(layout{columns: table.Dim()}, difference), fastest), make([]float64, len(s.x)+1)
	m.setParameters(s.x)
	for block := range blocks(table) {
		slopes, _ := m.run(context.Background(), block) // which only a context stops
		for i := range block.Len() {
			slopes.Load(i, gradient)
			margins = append(margins, s.quantile*s.covariance.ErrorOf(gradient[:len(s.x)]))
		}
	}
	return margins, nil
}
