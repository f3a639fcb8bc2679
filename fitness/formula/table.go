package formula

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
)

// fastest does the work that belongs to no run. Any back end gives the same bits.
var fastest, _ = kernel.Select("auto")

// newTable returns some columns of data as a matrix, with a lane for each row.
func newTable(names []string, data map[string][]float64) (kernel.Matrix, error) {
	if len(names) == 0 {
		return kernel.Matrix{}, errors.New("the model uses no column of the data")
	}
	rows := len(data[names[0]])
	table := kernel.NewMatrix(rows, len(names))
	for j, name := range names {
		column := data[name]
		if len(column) != rows {
			return kernel.Matrix{}, fmt.Errorf("the column %s has %d rows, and %s has %d", name, len(column), names[0], rows)
		}
		if i := slices.IndexFunc(column, notFinite); i >= 0 {
			return kernel.Matrix{}, fmt.Errorf("the column %s is %v in data row %d: leave that row out", name, column[i], i+1)
		}
		for i := 0; i < rows; i += kernel.Lanes {
			copy(table.Data()[i*len(names)+j*kernel.Lanes:][:kernel.Lanes], column[i:])
		}
	}
	return table, nil
}

// blocks yields a table, as many rows at a time as a machine takes.
func blocks(table kernel.Matrix) iter.Seq[kernel.Matrix] {
	return func(yield func(kernel.Matrix) bool) {
		for lo := 0; lo < table.Len(); lo += blockLanes {
			if !yield(table.Slice(lo, min(lo+blockLanes, table.Len()))) {
				return
			}
		}
	}
}

// tabulate runs a program on every row of a table, at the parameters x.
func tabulate(p *program, table kernel.Matrix, x []float64) kernel.Matrix {
	m, outputs := newMachine(p, fastest), kernel.NewMatrix(table.Len(), p.outputs)
	m.setParameters(x)
	_, _ = m.runInto(context.Background(), outputs, table) // which only a context stops
	return outputs
}

// valuesOf returns a value in every row of a table, at the parameters x.
func (g *graph) valuesOf(v value, table kernel.Matrix, x []float64) []float64 {
	return tabulate(g.compile(layout{columns: table.Dim()}, v), table, x).Data()[:table.Len()]
}

func notFinite(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) }
