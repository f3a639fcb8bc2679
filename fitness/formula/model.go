package formula

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/starling-pso/starling/kernel"
)

// A Model is an equation such as "y = a*exp(-b*x)", between parameters and the
// columns of a table. Its residual is the difference of its sides, row by row.
type Model struct {
	parameters Variables
	equation   parsed
	weight     *parsed // nil for none
}

type parsed struct {
	source
	tree *expr
}

// maxParameters bounds a polish that takes cubic time.
const maxParameters = 200

// ParseModel reads a model. Each squared residual is multiplied by the weight,
// which is a formula of the columns such as "1/sigma^2", or empty for none.
func ParseModel(equation, weight string, parameters Variables) (_ *Model, err error) {
	if err := parameters.check(); err != nil {
		return nil, err
	}
	if n := parameters.count(); n < 1 || n > maxParameters {
		return nil, fmt.Errorf("a model has from 1 to %d parameters, not %d", maxParameters, n)
	}
	defer guard(&err)
	m := &Model{parameters: parameters, equation: parsed{source(equation), source(equation).parse()}}
	if tree := m.equation.tree; !tree.isRelation() || len(tree.operators) != 1 || strings.Trim(tree.operators[0].text, "=") != "" {
		m.equation.fail(0, "write a model as LEFT = RIGHT, such as y = a*x + b")
	}
	m.equation.refuseDefinition(m.equation.tree, "put a column on the left, as in y = a*x + b")
	if weight != "" {
		m.weight = &parsed{source(weight), source(weight).parse()}
	}
	return m, nil
}

// Columns returns the names that the data must have, and those that it may: a
// column hides the built-in e or π, or a vector's n.
func (m *Model) Columns() (required, optional []string) {
	m.eachColumn(func(_ source, use *expr) {
		list := &required
		if m.isBuiltIn(use.text) {
			list = &optional
		}
		if !slices.Contains(*list, use.text) {
			*list = append(*list, use.text)
		}
	})
	return required, optional
}

// isBuiltIn leaves out n unless there is a vector. In a model, it is far more
// likely to be an exponent that was not declared.
func (m *Model) isBuiltIn(name string) bool {
	return name == "e" || name == "π" || name == "n" && m.parameters.Vector > 0
}

func (m *Model) eachColumn(visit func(text source, use *expr)) {
	for _, p := range []*parsed{&m.equation, m.weight} {
		if p != nil {
			p.tree.freeNames(append([]string{"pi"}, m.parameters.Names...), func(use *expr) { visit(p.source, use) })
		}
	}
}

// Fit returns the objective of fitting the model to data, which maps the names
// of columns to their values.
func (m *Model) Fit(data map[string][]float64) (_ *Fit, err error) {
	defer guard(&err)
	names := m.usedColumns(data)
	f := &Fit{parameters: m.parameters, text: string(m.equation.source), given: len(names)}
	if err := f.setColumns(names, data); err != nil {
		return nil, err
	}

	x := newExpander(m.equation.source, m.parameters, names)
	residual := x.sub(x.expand(m.equation.tree.args[0]), x.expand(m.equation.tree.args[1]))
	f.weighted = f.rows
	if m.weight != nil {
		x.source, f.text = m.weight.source, f.text+";"+string(m.weight.source)
		weight := x.expand(m.weight.tree)
		if x.nodes[weight].needs&needsVariables != 0 {
			x.fail(0, "a weight cannot depend on a parameter")
		}
		if err := f.checkWeights(f.extended(x.graph, weight)); err != nil {
			return nil, err
		}
		residual = x.binary(kernel.OpIf, weight, x.mul(x.unary(kernel.OpSqrt, weight), residual))
	}
	f.compile(x.graph, residual)
	return f, nil
}

// usedColumns returns the columns of data that the model names.
func (m *Model) usedColumns(data map[string][]float64) (names []string) {
	m.eachColumn(func(text source, use *expr) {
		_, present := data[use.text]
		switch {
		case present && !slices.Contains(names, use.text):
			names = append(names, use.text)
		case !present && !m.isBuiltIn(use.text):
			columns := slices.Sorted(maps.Keys(data))
			hint := fmt.Sprintf("declare it as a variable, or use one of the columns %.200s", strings.Join(columns, ", "))
			text.fail(use.offset, "%s is neither a parameter nor a column: %s", use.text, suggest(use.text, append(columns, m.parameters.Names...), hint))
		}
	})
	return names
}

func (f *Fit) setColumns(names []string, data map[string][]float64) error {
	if len(names) == 0 {
		return errors.New("the model uses no column of the data")
	}
	f.rows = len(data[names[0]])
	f.columns = kernel.NewMatrix(f.rows, len(names))
	for j, name := range names {
		column := data[name]
		if len(column) != f.rows {
			return fmt.Errorf("the column %s has %d rows, and %s has %d", name, len(column), names[0], f.rows)
		}
		if i := slices.IndexFunc(column, notFinite); i >= 0 {
			return fmt.Errorf("the column %s is %v in data row %d: leave that row out", name, column[i], i+1)
		}
		for i, value := range column {
			f.columns.Set(i, j, value)
		}
	}
	if n := f.parameters.count(); f.rows < n {
		return fmt.Errorf("%d parameters need at least as many rows of data, not %d", n, f.rows)
	}
	return nil
}

// checkWeights checks the last of some columns.
func (f *Fit) checkWeights(columns kernel.Matrix) error {
	for i := range f.rows {
		weight := columns.At(i, columns.Dim()-1)
		if notFinite(weight) || weight < 0 {
			return fmt.Errorf("the weight is %v in data row %d, and must be a finite number from 0 up", weight, i+1)
		}
		if weight == 0 {
			f.weighted--
		}
	}
	if n := f.parameters.count(); f.weighted < n {
		return fmt.Errorf("%d rows with a weight above 0 cannot settle %d parameters", f.weighted, n)
	}
	return nil
}

func notFinite(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) }
