package formula

import (
	"encoding/binary"
	"fmt"
	"iter"
	"math"

	"github.com/minio/sha256-simd"

	"github.com/starling-pso/starling/internal/qr"
	"github.com/starling-pso/starling/internal/regression"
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
	samples  samples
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

// blocks yields some columns, as many rows at a time as a machine takes.
func blocks(columns kernel.Matrix) iter.Seq[kernel.Matrix] {
	return func(yield func(kernel.Matrix) bool) {
		for lo := 0; lo < columns.Len(); lo += blockLanes {
			if !yield(columns.Slice(lo, min(lo+blockLanes, columns.Len()))) {
				return
			}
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
	for block := range blocks(f.columns) {
		rest = rest[copy(rest, m.run(block).Data()):]
	}
	return extended
}

// fastest does the work that belongs to no run. Any back end gives the same bits.
var fastest, _ = kernel.Select("auto")

// Identity implements [fitness.Identified].
func (f *Fit) Identity() string {
	hash, rows := sha256.New(), []byte{}
	for block := range blocks(f.columns) {
		rows = rows[:0]
		for i := range block.Len() {
			for j := range f.given {
				rows = binary.LittleEndian.AppendUint64(rows, math.Float64bits(block.At(i, j)))
			}
		}
		hash.Write(rows)
	}
	return fmt.Sprintf("%s, on data %x", f.parameters.identify(f.text), hash.Sum(nil))
}

// StandardErrors returns the standard error of each parameter at the best point
// x, from the model's derivatives and the scatter of its residuals. Parameters
// that held marks are taken as known, and get 0. held may be nil.
//
// An error is +Inf if the data cannot tell the parameter from the others, and
// NaN if there are no more rows than parameters. It fails if a residual, or a
// derivative by a parameter that is not held, is NaN or infinite.
func (f *Fit) StandardErrors(x []float64, held []bool) ([]float64, error) {
	if err := f.parameters.checkDim(len(x)); err != nil {
		return nil, err
	}
	factor, reducer := qr.NewFactor(len(x)+1), qr.NewReducer(fastest, len(x)+1)
	m := newMachine(f.jacobian, fastest)
	m.setParameters(x)
	for block := range blocks(f.columns) {
		slopes := m.run(block)
		clearHeld(slopes, held)
		if !reducer.Absorb(factor, slopes) {
			return nil, regression.ErrNotFinite
		}
	}
	covariance, err := regression.NewCovariance(factor, f.weighted, held)
	if err != nil {
		return nil, err
	}
	return covariance.Errors, nil
}

// clearHeld zeroes the derivatives by held parameters, which need not be finite.
func clearHeld(slopes kernel.Matrix, held []bool) {
	for j, isHeld := range held[:min(len(held), slopes.Dim()-1)] {
		for i := 0; isHeld && i < slopes.Len(); i++ {
			slopes.Set(i, j, 0)
		}
	}
}
