package formula

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A Model is an equation such as "y = a*exp(-b*x)", between parameters and the
// columns of a table. Its residual is the difference of its sides, row by row.
// Several equations, with semicolons between them, are fitted together.
type Model struct {
	parameters Variables
	terms      terms
	equations  []parsed
	weights    []parsed // none, one for all the equations, or one for each
	sigmas     bool     // the weights are given as known standard deviations
}

type parsed struct {
	source
	tree *expr
}

// maxParameters bounds a polish that takes cubic time.
const maxParameters = 200

// ParseModel reads a model. Each squared residual is multiplied by the weight,
// which is a formula of the columns such as "1/sigma^2", or empty for none.
// Several equations share one weight, or have one each, with semicolons between.
func ParseModel(equation, weight string, parameters Variables) (_ *Model, err error) {
	terms, err := parameters.parseTerms()
	if err != nil {
		return nil, err
	}
	if n := parameters.count(); n < 1 || n > maxParameters {
		return nil, fmt.Errorf("a model has from 1 to %d parameters, not %d", maxParameters, n)
	}
	defer guard(&err)
	m := &Model{parameters: parameters, terms: terms, equations: source(equation).parseList()}
	for _, e := range m.equations {
		if !e.tree.isRelation() || len(e.tree.operators) != 1 || strings.Trim(e.tree.operators[0].text, "=") != "" {
			e.fail(e.tree.offset, "write a model as LEFT = RIGHT, such as y = a*x + b")
		}
		e.refuseDefinition(e.tree, "put a column on the left, as in y = a*x + b")
	}
	if weight != "" {
		m.setWeights(source(weight))
	}
	return m, nil
}

// WithSigma returns the model with a known standard deviation for each row: a formula
// of the columns, given as a weight is. Each residual is divided by it, and the
// standard errors are then not scaled by the scatter.
func (m *Model) WithSigma(sigma string) (_ *Model, err error) {
	if m.weights != nil {
		return nil, errors.New("a model has either weights or known standard deviations, not both")
	}
	defer guard(&err)
	known := *m
	known.sigmas = true
	known.setWeights(source(sigma))
	return &known, nil
}

func (m *Model) setWeights(text source) {
	m.weights = text.parseList()
	if n := len(m.weights); n != 1 && n != len(m.equations) {
		text.fail(0, "give one formula for all the equations or one for each, not %d for %d", n, len(m.equations))
	}
}

// identity tells apart the models that differ. No formula has &, | or : in it.
func (m *Model) identity() string {
	text := strings.ReplaceAll(string(m.equations[0].source), ";", "&")
	switch {
	case m.sigmas:
		return text + ";sigma:" + string(m.weights[0].source)
	case m.weights != nil:
		return text + ";" + string(m.weights[0].source)
	}
	return text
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
	seen := map[string]bool{}
	for _, p := range slices.Concat(m.equations, m.weights) {
		m.terms.eachName(p, seen, func(text source, use *expr) {
			if use.text != "pi" && !slices.Contains(m.parameters.Names, use.text) {
				visit(text, use)
			}
		})
	}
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
			hint = m.terms.advise(use.text, append(columns, m.parameters.Names...), hint)
			text.fail(use.offset, "%s is neither a parameter nor a column: %s", use.text, hint)
		}
	})
	return names
}
