package formula

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/minio/sha256-simd"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/blueprint"
	"github.com/starling-pso/starling/internal/qr"
	"github.com/starling-pso/starling/kernel"
)

// A Fit is a model with its data. As a [fitness.Objective], its value is the
// weighted sum of the squared residuals. It knows its derivatives, so a swarm
// polishes it by Levenberg-Marquardt.
type Fit struct {
	parameters     Variables
	text           string        // the model and its weight
	given          int           // how many of the columns are the data's own
	rows, weighted int           // in all, and with a weight above zero
	columns        kernel.Matrix // with a lane for each row

	residual *program
	jacobian *program // the residual's derivatives, and then the residual
}

// compile works out beforehand whatever depends on the columns alone, up to a
// bound on the memory that takes.
func (f *Fit) compile(g *graph, residual value) {
	const mostValues = 1 << 25
	var fixed []value
	given := map[value]int{}
	for _, n := range g.nodes[:residual+1] {
		if n.kind != operationNode || n.needs&needsVariables == 0 {
			continue
		}
		for _, v := range [...]value{n.x, n.y} {
			_, seen := given[v]
			if operand := g.nodes[v]; !seen && operand.kind == operationNode && operand.needs == needsColumns && len(fixed) < mostValues/f.rows {
				given[v], fixed = f.columns.Dim()+len(fixed), append(fixed, v)
			}
		}
	}
	if len(fixed) > 0 {
		f.columns = f.extended(g, fixed...)
	}
	n := f.parameters.count()
	f.residual = g.compile(layout{n, given}, residual)

	s := newSweep(g)
	s.careful = true
	for i, v := range fixed {
		s.copies[v] = s.column(f.given + i)
	}
	s.copy(residual)
	f.jacobian = s.compile(layout{parameters: n}, append(s.gradient(residual, n), s.copy(residual))...)
}

// blocks yields the columns, as many rows at a time as a machine takes.
func (f *Fit) blocks(yield func(kernel.Matrix) bool) {
	for lo := 0; lo < f.rows; lo += blockLanes {
		if !yield(f.columns.Slice(lo, min(lo+blockLanes, f.rows))) {
			return
		}
	}
}

// extended returns the columns, followed by some values that depend on no parameter.
func (f *Fit) extended(g *graph, values ...value) kernel.Matrix {
	var all []value
	for i := range f.columns.Dim() {
		all = append(all, g.column(i))
	}
	m := newMachine(g.compile(layout{}, append(all, values...)...), fastest)
	extended := kernel.NewMatrix(f.rows, m.outputs)
	rest := extended.Data()
	for block := range f.blocks {
		rest = rest[copy(rest, m.run(block).Data()):]
	}
	return extended
}

// fastest does the work that belongs to no run. Any back end gives the same bits.
var fastest, _ = kernel.Select("auto")

// Identity implements [fitness.Identified].
func (f *Fit) Identity() string {
	hash, row := sha256.New(), []byte{}
	for i := range f.rows {
		row = row[:0]
		for j := range f.given {
			row = binary.LittleEndian.AppendUint64(row, math.Float64bits(f.columns.At(i, j)))
		}
		hash.Write(row)
	}
	return fmt.Sprintf("%s, on data %x", f.parameters.identify(f.text), hash.Sum(nil))
}

// Evaluator implements [fitness.Objective].
func (f *Fit) Evaluator(dim int, backend kernel.Backend) (fitness.Evaluator, error) {
	if err := f.parameters.checkDim(dim); err != nil {
		return nil, err
	}
	return &fitEvaluator{Fit: f, machine: newMachine(f.residual, backend)}, nil
}

// A fitEvaluator takes one particle at a time, and gives each row a lane.
type fitEvaluator struct {
	*Fit
	machine, derivatives *machine
	block                [][]float64 // of the Jacobian, as columns
	sums                 [kernel.Lanes]float64
}

func (e *fitEvaluator) Blueprint() blueprint.Blueprint {
	return blueprint.Blueprint{Fit: &blueprint.Fit{Residual: e.residual.blueprint(), Columns: e.columns}}
}

func (*fitEvaluator) Grain() int { return 1 }

func (e *fitEvaluator) Evaluate(_ context.Context, points kernel.Matrix, values []float64) (int, error) {
	for i := range values {
		for d := range points.Dim() {
			e.machine.setConstant(d, points.At(i, d))
		}
		values[i] = 0
		for block := range e.blocks {
			values[i] += e.sumOfSquares(e.machine.run(block))
		}
	}
	return len(values), nil
}

var zeros, ones = make([]float64, blockLanes), slices.Repeat([]float64{1}, blockLanes)

// sumOfSquares adds every eighth square in turn, and then those eight sums.
func (e *fitEvaluator) sumOfSquares(residuals kernel.Matrix) float64 {
	values, s := residuals.Data(), &e.sums
	clear(values[residuals.Len():])
	depth := len(values) / kernel.Lanes
	e.machine.backend.Distances(s[:], kernel.MatrixOf(values, kernel.Lanes, depth), zeros[:depth], ones[:depth])
	return s[0] + s[1] + (s[2] + s[3]) + (s[4] + s[5] + (s[6] + s[7]))
}

// Linearize implements derivative.Linearizer.
func (e *fitEvaluator) Linearize(ctx context.Context, x []float64, factor [][]float64) error {
	if e.derivatives == nil {
		e.derivatives = newMachine(e.jacobian, e.machine.backend)
		e.block = slices.Collect(slices.Chunk(make([]float64, len(factor)*blockLanes), blockLanes))
	}
	e.derivatives.setParameters(x)
	for _, row := range factor {
		clear(row)
	}
	for block := range e.blocks {
		if err := ctx.Err(); err != nil {
			return err
		}
		slopes := e.derivatives.run(block)
		for j := range e.block {
			e.block[j] = e.block[j][:slopes.Len()]
			for i := range e.block[j] {
				if e.block[j][i] = slopes.At(i, j); notFinite(e.block[j][i]) { // as at the foot of a square root
					e.block[j][i] = 0
				}
			}
		}
		qr.Absorb(factor, e.block)
	}
	return nil
}

// StandardErrors returns the standard error of each parameter at the best point
// x, from the model's derivatives and the scatter of its residuals. Parameters
// that held marks are taken as known, and get 0. held may be nil.
//
// An error is +Inf if the data cannot tell the parameter from the others, and
// NaN if there are no more rows than parameters.
func (f *Fit) StandardErrors(x []float64, held []bool) ([]float64, error) {
	evaluator, err := f.Evaluator(len(x), fastest)
	if err != nil {
		return nil, err
	}
	factor := qr.NewFactor(len(x) + 1)
	if err := evaluator.(*fitEvaluator).Linearize(context.Background(), x, factor); err != nil {
		return nil, err
	}

	var free []int
	for j := range x {
		if j >= len(held) || !held[j] {
			free = append(free, j)
		}
	}
	deviation := qr.Norm(qr.Column(nil, factor, len(x))) / math.Sqrt(float64(f.weighted-len(free)))
	errors := make([]float64, len(x))
	for k, j := range free {
		switch errors[j] = deviation / independentPart(factor, slices.Concat(free[:k], free[k+1:]), j); {
		case f.weighted == len(free):
			errors[j] = math.NaN()
		case math.IsNaN(errors[j]):
			errors[j] = math.Inf(1)
		}
	}
	return errors, nil
}

// independentPart returns the length of what is left of column j, once the
// other columns have explained all that they can. Rounding counts as nothing.
func independentPart(factor [][]float64, others []int, j int) float64 {
	const rounding = 1e-13
	var basis [][]float64
	length := 0.0
	for _, k := range append(others, j) {
		column := qr.Column(nil, factor, k)
		whole := qr.Norm(column)
		for range 2 { // Gram-Schmidt, twice to remove its own rounding
			for _, b := range basis {
				qr.AddScaled(column, -qr.Dot(column, b), b)
			}
		}
		if length = qr.Norm(column); length <= rounding*whole {
			length = 0
			continue
		}
		for i := range column {
			column[i] /= length
		}
		basis = append(basis, column)
	}
	return length
}
