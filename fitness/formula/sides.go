package formula

import (
	"slices"
	"strings"
)

// A Side is the left or the right of a model's equation, worked out on a table.
type Side struct {
	Text          string
	Columns       []string // those that it uses
	HasParameters bool
	Values        []float64 // one for each row, without its weight
}

// Sides evaluates both sides of the model at the parameters x. It asks of data
// what [Model.Fit] does.
func (m *Model) Sides(data map[string][]float64, x []float64) (left, right Side, err error) {
	defer guard(&err)
	if err := m.parameters.checkDim(len(x)); err != nil {
		return Side{}, Side{}, err
	}
	names, f := m.usedColumns(data), &Fit{parameters: m.parameters}
	if err := f.setColumns(names, data); err != nil {
		return Side{}, Side{}, err
	}

	side := func(text string, tree *expr) Side {
		expander := newExpander(m.equation.source, m.parameters, names)
		v := expander.expand(tree)
		return Side{
			Text: strings.TrimSpace(text), Columns: columnsIn(tree, names),
			HasParameters: expander.nodes[v].needs&needsVariables != 0,
			Values:        f.valuesAt(expander.compile(layout{parameters: len(x)}, v), x),
		}
	}
	text, tree := string(m.equation.source), m.equation.tree
	sign := tree.operators[0]
	return side(text[:sign.offset], tree.args[0]), side(text[sign.offset+len(sign.text):], tree.args[1]), nil
}

// columnsIn returns those of the columns that an expression names.
func columnsIn(tree *expr, columns []string) (used []string) {
	tree.freeNames(nil, func(use *expr) {
		if slices.Contains(columns, use.text) && !slices.Contains(used, use.text) {
			used = append(used, use.text)
		}
	})
	return used
}

// valuesAt runs a program on every row, at the parameters x.
func (f *Fit) valuesAt(p *program, x []float64) []float64 {
	m, values := newMachine(p, fastest), make([]float64, 0, f.rows)
	m.setParameters(x)
	for block := range blocks(f.columns) {
		values = append(values, m.run(block).Data()[:block.Len()]...)
	}
	return values
}
