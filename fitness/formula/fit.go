package formula

import (
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/minio/sha256-simd"

	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// A Fit is a model with its data. As a [fitness.Objective], its value is the
// weighted sum of the squared residuals. It knows its derivatives, so "auto" or a
// polish descends by Levenberg-Marquardt.
type Fit struct {
	model    *Model
	columns  kernel.Matrix // with a lane for each row
	given    int           // how many of the columns are the data's own
	weighted int           // how many residuals have a weight above zero

	graph     *graph
	equations []equation
	residual  *program // whose square is a row's share of the value
	work      float64  // about how many operations that takes
	identity  string   // of the tables that it indexes
	samples   samples
}

// An equation is one of a model's, in the graph of a fit.
type equation struct {
	left, right value
	scale       value    // the square root of the weight
	residual    value    // scale*(left - right)
	jacobian    *program // the residual's derivatives, and then the residual
}

// Fit returns the objective of fitting the model to data, which maps the names
// of columns to their values.
func (m *Model) Fit(data map[string][]float64) (_ *Fit, err error) {
	defer guard(&err)
	x, table, err := m.bind(data)
	if err != nil {
		return nil, err
	}
	n := m.parameters.count()
	if least := (n-1)/len(m.equations) + 1; table.Len() < least {
		return nil, fmt.Errorf("%d parameters need at least %d rows of data, not %d", n, least, table.Len())
	}
	f := &Fit{model: m, columns: table, given: table.Dim()}
	for i, text := range m.equations {
		x.source = text.source
		e := equation{left: x.expand(text.tree.args[0]), right: x.expand(text.tree.args[1]), scale: x.constant(1)}
		e.residual = x.sub(e.left, e.right)
		f.weighted += table.Len()
		if m.weights != nil {
			if err := f.weigh(&e, x, m.weights[min(i, len(m.weights)-1)]); err != nil {
				return nil, err
			}
		}
		f.equations = append(f.equations, e)
	}
	if f.weighted < n {
		return nil, fmt.Errorf("%d rows with a weight above 0 cannot settle %d parameters", f.weighted, n)
	}
	f.work, f.identity = x.work, x.identifyData()
	f.compile(x.graph)
	return f, nil
}

// bind returns the columns of data that the model uses, and an expander that knows them.
func (m *Model) bind(data map[string][]float64) (*expander, kernel.Matrix, error) {
	names := m.usedColumns(data)
	table, err := newTable(names, data)
	return newExpander(m.equations[0].source, m.parameters, m.terms, names), table, err
}

// weigh scales an equation's residual by a weight or a standard deviation.
func (f *Fit) weigh(e *equation, x *expander, text parsed) error {
	x.source = text.source
	v := x.expand(text.tree)
	if x.varies(v) {
		x.fail(text.tree.offset, "a weight or a standard deviation cannot depend on a parameter")
	}
	numbers := x.valuesOf(v, f.columns, nil)
	if err := spec.CheckWeights(numbers, f.model.sigmas); err != nil {
		return err
	}
	for _, number := range numbers {
		if number == 0 {
			f.weighted--
		}
	}
	if f.model.sigmas {
		e.scale = x.div(x.constant(1), v)
		e.residual = x.mul(e.scale, e.residual)
	} else {
		e.scale = x.unary(ir.Sqrt, v)
		e.residual = x.binary(ir.OnlyIf, v, x.mul(e.scale, e.residual))
	}
	return nil
}

func (f *Fit) compile(g *graph) {
	// Several residuals make one, their length, so that every back end sees one kind of fit.
	residual := f.equations[0].residual
	if len(f.equations) > 1 {
		squares := g.mul(residual, residual)
		for _, e := range f.equations[1:] {
			squares = g.add(squares, g.mul(e.residual, e.residual))
		}
		residual = g.unary(ir.Sqrt, squares)
	}
	given := f.precompute(g, residual)
	l := layout{columns: f.columns.Dim(), given: given}
	f.residual = g.compile(l, residual)
	for i, e := range f.equations {
		f.equations[i].jacobian = g.jacobian(l, e.residual)
	}
	f.graph = g.frozen()
}

// precompute adds a column for each part of the residual that depends on the
// columns alone, up to a bound on the memory that takes.
func (f *Fit) precompute(g *graph, residual value) (given map[value]int) {
	const mostValues = 1 << 25
	var columns []value
	for i := range f.given {
		columns = append(columns, g.column(i))
	}
	given = map[value]int{}
	uses := g.countUses(residual)
	for v, n := range g.nodes {
		if uses[v] == 0 || !n.hasOperands() || n.needs&needsVariables == 0 {
			continue
		}
		for _, operand := range [...]value{n.x, n.y} {
			_, seen := given[operand]
			fixed := g.nodes[operand].hasOperands() && g.ofColumns(operand)
			if fixed && !seen && len(given) < mostValues/f.columns.Len() {
				given[operand], columns = len(columns), append(columns, operand)
			}
		}
	}
	if len(given) > 0 {
		f.columns = tabulate(g.compile(layout{columns: f.given}, columns...), f.columns, nil)
	}
	return given
}

// jacobian compiles the derivatives of a residual by the parameters, and then the residual.
func (g *graph) jacobian(l layout, residual value) *program {
	s := newSweep(g)
	s.careful = true
	for _, v := range slices.Sorted(maps.Keys(l.given)) {
		s.copies[v] = s.column(l.given[v])
	}
	copied, results := s.copy(residual), s.gradient(residual)
	results.rows[results.count] = copied
	results.count++
	return s.compileResults(layout{columns: l.columns}, results)
}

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
	return fmt.Sprintf("%s, on data %x%s", f.model.parameters.identify(f.model.identity()), hash.Sum(nil), f.identity)
}
