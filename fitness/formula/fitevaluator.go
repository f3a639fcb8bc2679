package formula

import (
	"context"
	"math"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/blueprint"
	"github.com/starling-pso/starling/internal/qr"
	"github.com/starling-pso/starling/kernel"
)

// Evaluator implements [fitness.Objective].
func (f *Fit) Evaluator(dim int, backend kernel.Backend) (fitness.Evaluator, error) {
	if err := f.parameters.checkDim(dim); err != nil {
		return nil, err
	}
	return &fitEvaluator{Fit: f, machine: newMachine(f.residual, backend), reducer: qr.NewReducer(backend, dim+1), used: f.columns}, nil
}

// A fitEvaluator takes one particle at a time, and gives each row a lane.
type fitEvaluator struct {
	*Fit
	machine, derivatives *machine
	reducer              *qr.Reducer
	used                 kernel.Matrix // the columns, or a sample of their rows
}

func (e *fitEvaluator) Blueprint() blueprint.Blueprint {
	return blueprint.Blueprint{Fit: &blueprint.Fit{Residual: e.residual.blueprint(), Columns: e.columns}}
}

func (*fitEvaluator) Grain() int { return 1 }

// Rows implements derivative.Sampler.
func (e *fitEvaluator) Rows() int { return e.rows }

// UseRows implements derivative.Sampler.
func (e *fitEvaluator) UseRows(n int) {
	e.used = e.columns
	if n > 0 && n < e.rows {
		e.used = e.samples.of(e.columns, n)
	}
}

// stratum returns how many rows each of those in use stands for.
func (e *fitEvaluator) stratum() float64 { return float64(e.rows) / float64(e.used.Len()) }

func (e *fitEvaluator) Evaluate(ctx context.Context, points kernel.Matrix, values []float64) (int, error) {
	// A few milliseconds' work is always finished: a swarm that moves and evaluates
	// in one sweep cannot stop part of the way.
	const brief = 1 << 24 // operations
	if float64(len(values))*float64(e.used.Len())*float64(len(e.residual.code)) < brief {
		ctx = context.Background()
	}
	for i := range values {
		for d := range points.Dim() {
			e.machine.setConstant(d, points.At(i, d))
		}
		sum := 0.0
		for block := range blocks(e.used) {
			if err := ctx.Err(); err != nil {
				return i, err
			}
			sum += e.reducer.SumOfSquares(e.machine.run(block))
		}
		values[i] = sum * e.stratum()
	}
	return len(values), nil
}

// Linearize implements derivative.Linearizer. An entry that is not finite, as at
// the foot of a square root, counts as zero.
func (e *fitEvaluator) Linearize(ctx context.Context, x []float64, factor [][]float64) error {
	if e.derivatives == nil {
		e.derivatives = newMachine(e.jacobian, e.machine.backend)
	}
	e.derivatives.setParameters(x)
	for _, row := range factor {
		clear(row)
	}
	for block := range blocks(e.used) {
		if err := ctx.Err(); err != nil {
			return err
		}
		e.reducer.Absorb(factor, e.derivatives.run(block))
	}
	for _, row := range factor {
		qr.Scale(row, math.Sqrt(e.stratum()))
	}
	return nil
}
