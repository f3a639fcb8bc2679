package formula

import (
	"context"
	"math"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// Evaluator implements [fitness.Objective].
func (f *Fit) Evaluator(dim int, backend kernel.Backend) (fitness.Evaluator, error) {
	if err := f.model.parameters.checkDim(dim); err != nil {
		return nil, err
	}
	e := newFitEvaluator(f, backend)
	set := &ability.Set{
		Values: e.Evaluate, PointsPerCall: 1, NeverWaits: true, NeverFails: f.work <= briefWork,
		Table: &ability.Table{Rows: e.Rows(), Spans: e.Spans, Use: e.UseRows},
		Linearize: func(ctx context.Context, x []float64, factor [][]float64) (int, error) {
			return 1, e.Linearize(ctx, x, factor)
		},
	}
	if set.NeverFails && spec.Suits(f.residual.Program) {
		set.Spec = e.Spec
	}
	return set, nil
}

func newFitEvaluator(f *Fit, backend kernel.Backend) *fitEvaluator {
	reducer := qr.NewReducer(backend, f.model.parameters.count()+1)
	return &fitEvaluator{Fit: f, machine: newMachine(f.residual, backend), reducer: reducer, used: f.columns}
}

// A fitEvaluator takes one particle at a time, and gives each row a lane.
type fitEvaluator struct {
	*Fit
	machine     *machine
	derivatives []*machine // one for each equation
	reducer     *qr.Reducer
	used        kernel.Matrix // the columns, or a sample of their rows

	span     [][]float64 // the factor of one
	spanRows kernel.Matrix
}

func (e *fitEvaluator) Spec() spec.Objective {
	fit := &spec.Fit{Residual: e.residual.spec(e.work), Columns: e.columns, Used: e.used, Scales: e.scales, KnownVariance: e.model.sigmas}
	for _, equation := range e.equations {
		fit.Jacobians = append(fit.Jacobians, equation.jacobian.spec(e.work))
	}
	return spec.Objective{Fit: fit}
}

func (f *Fit) scales() (scales [][]float64) {
	for _, e := range f.equations {
		if f.model.weights != nil {
			scales = append(scales, f.graph.valuesOf(e.scale, f.columns, nil))
		}
	}
	return scales
}

func (e *fitEvaluator) Rows() int { return e.columns.Len() }

// Spans looks at a few thousand rows at most.
func (e *fitEvaluator) Spans() (spans []ability.Span) {
	const looks = 2048
	last := e.Rows() - 1
	for j := range e.given {
		span := ability.Span{Least: e.columns.At(last, j), Most: e.columns.At(last, j)}
		for i := 0; i < last; i += last/looks + 1 {
			span.Least, span.Most = min(span.Least, e.columns.At(i, j)), max(span.Most, e.columns.At(i, j))
		}
		if span.Least < span.Most {
			spans = append(spans, span)
		}
	}
	return spans
}

func (e *fitEvaluator) UseRows(sample ability.Sample) {
	e.used = e.columns
	if sample.Rows > 0 && sample.Rows < e.Rows() {
		e.used = e.sample(sample)
	}
}

// stratum returns how many rows each of those in use stands for.
func (e *fitEvaluator) stratum() float64 { return float64(e.Rows()) / float64(e.used.Len()) }

func (e *fitEvaluator) Evaluate(ctx context.Context, points kernel.Matrix, values []float64) (int, error) {
	// A few milliseconds' work is always finished: a swarm that moves and evaluates
	// in one sweep cannot stop part of the way.
	const brief = 1 << 24 // operations
	if float64(len(values))*float64(e.used.Len())*e.work < brief {
		ctx = context.Background()
	}
	for lo := 0; lo < len(values); lo += kernel.Lanes {
		hi := min(lo+kernel.Lanes, len(values))
		if err := e.evaluateTile(ctx, points.Slice(lo, hi), values[lo:hi]); err != nil {
			return lo, err
		}
	}
	return len(values), nil
}

// evaluateTile takes all its points through each block of rows while that is cached.
func (e *fitEvaluator) evaluateTile(ctx context.Context, tile kernel.Matrix, values []float64) error {
	var sums [kernel.Lanes]float64
	for block := range blocks(e.used) {
		if err := ctx.Err(); err != nil {
			return err
		}
		residuals := e.machine.block(block.Len())
		for i := range values {
			tile.Load(i, e.machine.parameters)
			if _, err := e.machine.runInto(ctx, residuals, block); err != nil {
				return err
			}
			sums[i] += e.reducer.SumOfSquares(residuals)
		}
	}
	for i := range values {
		values[i] = sums[i] * e.stratum()
	}
	return nil
}

// Linearize counts an entry that is not finite, as at the foot of a square root, as zero.
func (e *fitEvaluator) Linearize(ctx context.Context, x []float64, factor [][]float64) error {
	for _, equation := range e.equations[len(e.derivatives):] {
		e.derivatives = append(e.derivatives, newMachine(equation.jacobian, e.machine.backend))
	}
	clearRows(factor)
	for _, m := range e.derivatives {
		m.setParameters(x)
		absorb := e.absorb
		if e.used.Len() > spec.FitSpan {
			absorb = e.absorbSpans
		}
		if err := absorb(ctx, factor, m, e.used); err != nil {
			return err
		}
	}
	for _, row := range factor {
		qr.Scale(row, math.Sqrt(e.stratum()))
	}
	return nil
}

// absorb adds what a machine makes of some rows to a factor.
func (e *fitEvaluator) absorb(ctx context.Context, factor [][]float64, m *machine, rows kernel.Matrix) error {
	for block := range blocks(rows) {
		jacobian, err := m.run(ctx, block)
		if err != nil {
			return err
		}
		e.reducer.Absorb(factor, jacobian)
	}
	return nil
}

// absorbSpans does so by way of a factor for each span, which a device finds side by side.
func (e *fitEvaluator) absorbSpans(ctx context.Context, factor [][]float64, m *machine, rows kernel.Matrix) error {
	if e.span == nil {
		e.span, e.spanRows = qr.NewFactor(len(factor)), kernel.NewMatrix(len(factor), len(factor))
	}
	for lo := 0; lo < rows.Len(); lo += spec.FitSpan {
		clearRows(e.span)
		if err := e.absorb(ctx, e.span, m, rows.Slice(lo, min(lo+spec.FitSpan, rows.Len()))); err != nil {
			return err
		}
		for i, row := range e.span {
			e.spanRows.Store(i, row)
		}
		e.reducer.Absorb(factor, e.spanRows)
	}
	return nil
}

func clearRows(factor [][]float64) {
	for _, row := range factor {
		clear(row)
	}
}
