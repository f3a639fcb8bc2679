package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/starling-pso/starling/cmd/starling/internal/number"
	"github.com/starling-pso/starling/cmd/starling/internal/report"
	"github.com/starling-pso/starling/cmd/starling/internal/table"
	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/formula"
)

// An equationModel is a [fitModel] that --model gives.
type equationModel struct {
	text  string
	whole *formula.Model
	parts []*formula.Model // each equation by itself

	data *table.Table
	fit  *formula.Fit
}

func (c *fitCommand) parseEquations(parameters formula.Variables) (_ *equationModel, err error) {
	m := &equationModel{text: list(c.equations)}
	if m.whole, err = c.weigh(m.text, parameters); err != nil {
		return nil, err
	}
	for equation := range strings.SplitSeq(m.text, ";") {
		part, _ := formula.ParseModel(equation, "", parameters) // as it was in the whole
		m.parts = append(m.parts, part)
	}
	if required, _ := m.whole.Columns(); len(required) == 0 {
		return nil, errors.New("the model uses no column of the table")
	}
	return m, nil
}

// weigh parses some equations, with the weights or the standard deviations.
func (c *fitCommand) weigh(equations string, parameters formula.Variables) (*formula.Model, error) {
	model, err := formula.ParseModel(equations, list(c.weights), parameters)
	if err != nil || c.sigmas == nil {
		return model, err
	}
	if model, err = model.WithSigma(list(c.sigmas)); err != nil {
		return nil, fmt.Errorf("--sigma: %w", err)
	}
	return model, nil
}

func (m *equationModel) columns() (required, optional []string) { return m.whole.Columns() }

func (m *equationModel) residualsPerRow() int { return len(m.parts) }

// explain allows for a misspelt parameter, which only the model can tell from a column.
func (m *equationModel) explain(err error, missing *table.MissingColumnError) error {
	present := map[string][]float64{}
	for _, column := range slices.Concat(missing.Have, missing.Found) {
		present[column] = nil
	}
	delete(present, missing.Name)
	_, mistake := m.whole.Fit(present)
	if e, ok := errors.AsType[*formula.Error](mistake); ok {
		e.Message += strings.TrimPrefix(err.Error(), missing.Error()) // any hint about the encoding
		return e
	}
	return err
}

func (m *equationModel) bind(_ *cobra.Command, data *table.Table) (_ fitness.Objective, err error) {
	m.data = data
	m.fit, err = m.whole.Fit(data.Columns)
	return m.fit, err
}

func (m *equationModel) statistics(ctx context.Context, constraints []fitness.Constraint, x []float64, held []bool) (*formula.Statistics, error) {
	return m.fit.StatisticsUnder(ctx, constraints, x, held)
}

func (m *equationModel) spoiltRow(_ context.Context, x []float64) (row int, gives string) {
	for _, equation := range m.parts {
		left, right, _ := equation.Sides(m.data.Columns, x) // one that fails has no row to blame
		for row := range left.Values {
			if !number.Float(left.Values[row] - right.Values[row]).Finite() {
				return row, fmt.Sprintf("%v = %v", left.Values[row], right.Values[row])
			}
		}
	}
	return 0, ""
}

func (m *equationModel) describe(_ context.Context, page *report.Fit, _ []float64) {
	page.Run.Title, page.Equations = m.text, m.parts
}
