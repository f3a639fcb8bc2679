package formula

import (
	"context"
	"math"
	"slices"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/qr"
	"github.com/starling-pso/starling/kernel"
)

// A Fit is a model with its data. As a [fitness.Objective], its value is the
// weighted sum of the squared residuals. It knows its derivatives, so a swarm
// polishes it by Levenberg-Marquardt.
type Fit struct {
	parameters     Variables
	rows, weighted int         // in all, and with a weight above zero
	columns        [][]float64 // each padded to whole tiles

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
				given[v], fixed = len(f.columns)+len(fixed), append(fixed, v)
			}
		}
	}
	if len(fixed) > 0 {
		f.columns = append(f.columns, f.tabulate(g, fixed...)...)
	}
	f.residual = g.compile(given, residual)
	f.jacobian = g.compile(given, append(g.gradient(residual, f.parameters.count()), residual)...)
}

// tabulate returns, as columns, some values that depend on no parameter.
func (f *Fit) tabulate(g *graph, values ...value) [][]float64 {
	e := &fitEvaluator{Fit: f}
	m, columns := newMachine(g.compile(nil, values...), kernel.Backend{}, maxWidth), make([][]float64, len(values))
	for first := 0; first < f.rows; first += maxWidth {
		e.runRows(m, first, 1)
		for i := range columns {
			columns[i] = append(columns[i], m.output(i, e.span)...)
		}
	}
	return columns
}

// Evaluator implements [fitness.Objective].
func (f *Fit) Evaluator(dim int, backend kernel.Backend) (fitness.Evaluator, error) {
	if err := f.parameters.checkDim(dim); err != nil {
		return nil, err
	}
	return &fitEvaluator{Fit: f, machine: newMachine(f.residual, backend, maxWidth), point: kernel.NewMatrix(1, dim)}, nil
}

// A fitEvaluator gives each row a lane. A short table is repeated across the
// lanes, once for each of several particles.
type fitEvaluator struct {
	*Fit
	machine, derivatives *machine

	// What the lanes hold: the rows from first on, for particles from particle on.
	points          kernel.Matrix
	particle, first int
	span            int // lanes for each particle

	point kernel.Matrix
	block [][]float64
	sums  row
}

func (e *fitEvaluator) Grain() int { return max(maxWidth/kernel.Padded(e.rows), 1) }

func (e *fitEvaluator) load(dst []float64, kind nodeKind, number int) {
	for i := e.particle; len(dst) > 0; i, dst = i+1, dst[e.span:] {
		if kind == columnNode {
			copy(dst[:e.span], e.columns[number][e.first:])
		} else {
			broadcast(dst[:e.span], e.points.At(i, number))
		}
	}
}

// runRows runs a machine on as many rows as it takes, and returns how many.
func (e *fitEvaluator) runRows(m *machine, first, particles int) (rows int) {
	rows = min(e.rows-first, maxWidth)
	e.first, e.span = first, kernel.Padded(rows)
	m.run(particles*e.span, e)
	return rows
}

func (e *fitEvaluator) Evaluate(_ context.Context, points kernel.Matrix, values []float64) (int, error) {
	e.points = points
	for e.particle = 0; e.particle < len(values); e.particle += e.Grain() {
		totals := values[e.particle:min(e.particle+e.Grain(), len(values))]
		clear(totals)
		for first := 0; first < e.rows; first += maxWidth {
			rows := e.runRows(e.machine, first, len(totals))
			residuals := e.machine.output(0, len(totals)*e.span)
			for i := range totals {
				own := residuals[i*e.span:][:e.span]
				clear(own[rows:])
				totals[i] += e.sumOfSquares(own)
			}
		}
	}
	return len(values), nil
}

var zeros, ones = make([]float64, maxWidth), slices.Repeat([]float64{1}, maxWidth)

// sumOfSquares adds every eighth square in turn, and then those eight sums.
func (e *fitEvaluator) sumOfSquares(values []float64) float64 {
	depth, s := len(values)/kernel.Lanes, &e.sums
	e.machine.backend.Distances(s[:], kernel.MatrixOf(values, kernel.Lanes, depth), zeros[:depth], ones[:depth])
	return s[0] + s[1] + (s[2] + s[3]) + (s[4] + s[5] + (s[6] + s[7]))
}

// Linearize implements [fitness.Linearizer].
func (e *fitEvaluator) Linearize(x []float64, factor [][]float64) {
	if e.derivatives == nil {
		e.derivatives = newMachine(e.jacobian, e.machine.backend, maxWidth)
		e.block = slices.Collect(slices.Chunk(make([]float64, len(factor)*maxWidth), maxWidth))
	}
	e.point.Store(0, x)
	e.points, e.particle = e.point, 0
	for _, r := range factor {
		clear(r)
	}
	for first := 0; first < e.rows; first += maxWidth {
		rows := e.runRows(e.derivatives, first, 1)
		for j := range e.block {
			e.block[j] = e.block[j][:rows]
			for i, slope := range e.derivatives.output(j, rows) {
				if notFinite(slope) { // as at the foot of a square root
					slope = 0
				}
				e.block[j][i] = slope
			}
		}
		qr.Absorb(factor, e.block)
	}
}

// StandardErrors returns the standard error of each parameter at the best point
// x, from the model's derivatives and the scatter of its residuals. Parameters
// that held marks are taken as known, and get 0. held may be nil.
//
// An error is +Inf if the data cannot tell the parameter from the others, and
// NaN if there are no more rows than parameters.
func (f *Fit) StandardErrors(x []float64, held []bool) ([]float64, error) {
	backends := kernel.Backends()
	evaluator, err := f.Evaluator(len(x), backends[len(backends)-1])
	if err != nil {
		return nil, err
	}
	factor := qr.NewFactor(len(x) + 1)
	evaluator.(*fitEvaluator).Linearize(x, factor)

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
