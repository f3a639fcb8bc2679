// Package differences finds the Jacobian of a model that only gives its residuals: by forward
// differences for a search, and by careful central ones for standard errors.
package differences

import (
	"context"
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/kernel"
)

// A Probe is a point that differs from x in one parameter at most.
type Probe struct {
	Parameter int
	Value     float64
	Residuals *[]float64 // where they go, in its own memory if that is enough
}

// A Model sets the residuals of some probes, which it may evaluate side by side. It returns how
// many evaluations that counts as. If it succeeds, it gives the same number of residuals each time.
type Model func(ctx context.Context, x []float64, probes []Probe) (evaluations int, err error)

// A Differ takes the differences of a model, for one goroutine.
type Differ struct {
	model        Model
	lower, upper []float64
	probes       []Probe // that have yet to be evaluated

	reducer        *qr.Reducer
	columns        [][]float64 // of [J r]
	steps, changes []float64   // of each parameter, and the length of what that does to r
	block          kernel.Matrix
}

// New returns one for a model with dim parameters, which have no bounds.
func New(model Model, dim int, backend kernel.Backend) *Differ {
	return &Differ{
		model: model, lower: slices.Repeat([]float64{math.Inf(-1)}, dim), upper: slices.Repeat([]float64{math.Inf(1)}, dim),
		reducer: qr.NewReducer(backend, dim+1), columns: make([][]float64, dim+1),
		steps: make([]float64, dim), changes: make([]float64, dim),
	}
}

// Confine is that of an ability.Set.
func (d *Differ) Confine(lower, upper []float64) {
	copy(d.lower, lower)
	copy(d.upper, upper)
}

// Linearize is that of an ability.Set. An entry that is not finite counts as zero.
func (d *Differ) Linearize(ctx context.Context, x []float64, factor [][]float64) (evaluations int, err error) {
	const relativeStep = 0x1p-26 // the square root of the rounding error
	n := len(x)
	d.probes = append(d.probes[:0], Probe{0, x[0], &d.columns[n]})
	for j := range x {
		d.plan(x, j, relativeStep*math.Abs(x[j]))
	}
	if evaluations, err = d.takeSteps(ctx, x); err != nil {
		return evaluations, err
	}

	// The residuals round as the largest of their parts do, which the changes reveal.
	largest := relativeStep * qr.Norm(d.columns[n])
	for _, change := range d.changes {
		if change > largest && change <= math.MaxFloat64 {
			largest = change
		}
	}
	enough := largest / 1024
	for j, change := range d.changes {
		if change >= enough && change > 0 || d.lower[j] == d.upper[j] {
			continue
		}
		step := relativeStep * max(1, 1024*math.Abs(x[j]))
		if change > 0 {
			step = min(step, 32*math.Abs(d.steps[j])*(enough/change))
		}
		d.plan(x, j, step)
	}
	again, err := d.takeSteps(ctx, x)
	if evaluations += again; err != nil {
		return evaluations, err
	}

	for _, row := range factor {
		clear(row)
	}
	for block := range d.blocks {
		d.reducer.Absorb(factor, block)
	}
	return evaluations, nil
}

// plan adds a probe for column j, with a step of about some length, if there is room for one.
func (d *Differ) plan(x []float64, j int, length float64) {
	moved := d.neighbour(j, x[j], length)
	if d.steps[j], d.changes[j] = moved-x[j], 0; d.steps[j] != 0 {
		d.probes = append(d.probes, Probe{j, moved, &d.columns[j]})
	}
}

// takeSteps evaluates the probes, and turns their residuals into columns. A parameter that
// has no step gets zeros.
func (d *Differ) takeSteps(ctx context.Context, x []float64) (evaluations int, err error) {
	if evaluations, err = d.model(ctx, x, d.probes); err != nil {
		return evaluations, err
	}
	base := &d.columns[len(x)]
	for _, probe := range d.probes {
		if j, column := probe.Parameter, *probe.Residuals; probe.Residuals != base {
			qr.AddScaled(column, -1, *base)
			d.changes[j] = qr.Norm(column)
			qr.Scale(column, 1/d.steps[j])
		}
	}
	for j, step := range d.steps {
		if step == 0 {
			d.columns[j] = append(d.columns[j][:0], make([]float64, len(*base))...)
		}
	}
	d.probes = d.probes[:0]
	return evaluations, nil
}

// neighbour steps away from zero, or else to the side that has more room.
func (d *Differ) neighbour(j int, x, length float64) float64 {
	moved := x + math.Copysign(length, x)
	switch {
	case moved >= d.lower[j] && moved <= d.upper[j]:
		return moved
	case d.lower[j] == d.upper[j]:
		return x
	case d.upper[j]-x > x-d.lower[j]:
		return min(x+length, d.upper[j])
	}
	return max(x-length, d.lower[j])
}

// blocks yields the rows of the columns, one in each lane.
func (d *Differ) blocks(yield func(kernel.Matrix) bool) {
	const blockRows = 256 // that are factored at a time
	rows, width := len(d.columns[0]), len(d.columns)
	if d.block.Len() == 0 {
		d.block = kernel.NewMatrix(min(rows, blockRows), width)
	}
	for lo := 0; lo < rows; lo += blockRows {
		block := d.block.Slice(0, min(blockRows, rows-lo))
		for j, column := range d.columns {
			for i := 0; i < block.Len(); i += kernel.Lanes {
				copy(block.Data()[i*width+j*kernel.Lanes:][:kernel.Lanes], column[lo+i:])
			}
		}
		if !yield(block) {
			return
		}
	}
}
