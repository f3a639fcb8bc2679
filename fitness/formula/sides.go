package formula

import (
	"errors"
	"slices"
	"strings"

	"github.com/starling-pso/starling/kernel"
)

// A Side is the left or the right of a model's equation, worked out on a table.
type Side struct {
	Text          string
	Columns       []string // those that it uses
	HasParameters bool
	Values        []float64 // one for each row, without its weight
}

// Sides evaluates both sides of a model that has one equation, at the parameters x.
// data needs the columns that [Model.Fit] does.
func (m *Model) Sides(data map[string][]float64, x []float64) (left, right Side, err error) {
	defer guard(&err)
	expander, table, err := m.bindOne(data, x)
	if err != nil {
		return Side{}, Side{}, err
	}

	equation, names := m.equations[0], m.usedColumns(data)
	side := func(text source, tree *expr) Side {
		v := expander.expand(tree)
		s := Side{Text: strings.TrimSpace(string(text)), HasParameters: expander.varies(v), Values: expander.valuesOf(v, table, x)}
		m.terms.eachName(parsed{text, tree}, map[string]bool{}, func(_ source, use *expr) {
			if slices.Contains(names, use.text) && !slices.Contains(s.Columns, use.text) {
				s.Columns = append(s.Columns, use.text)
			}
		})
		return s
	}
	text, sides, sign := equation.source, equation.tree.args, equation.tree.operators[0]
	return side(text[:sign.offset], sides[0]), side(text[sign.offset+len(sign.text):], sides[1]), nil
}

// bindOne is bind for a model that must have one equation, and the parameters x.
func (m *Model) bindOne(data map[string][]float64, x []float64) (*expander, kernel.Matrix, error) {
	if err := m.parameters.checkDim(len(x)); err != nil {
		return nil, kernel.Matrix{}, err
	}
	if len(m.equations) > 1 {
		return nil, kernel.Matrix{}, errors.New("the model has several equations: parse each by itself")
	}
	return m.bind(data)
}
