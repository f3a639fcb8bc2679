package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/starling-pso/starling/cmd/starling/internal/number"
	"github.com/starling-pso/starling/cmd/starling/internal/report"
	"github.com/starling-pso/starling/cmd/starling/internal/table"
	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/fitness/source"
	"github.com/starling-pso/starling/internal/compiler/golang"
)

// A sourceModel is a [fitModel] that --source gives.
type sourceModel struct {
	name       string
	file       *sourceFile
	parameters int
	timeLimit  time.Duration

	// The source's variables that need a column, and those that it gives a value itself.
	required, optional []string

	// weight, unless it is nil, has each row's weight or standard deviation on its right side.
	weight *formula.Model
	sigmas bool

	objective *source.Objective
}

// rowsColumn is the left side of a weight's equation, which gives even a constant its rows.
const rowsColumn = "starling_rows"

func (c *fitCommand) openSource(cmd *cobra.Command, parameters formula.Variables) (*sourceModel, error) {
	file, err := c.solver.source.open(cmd, slices.Concat(c.solver.formulas(), c.weights, c.sigmas)...)
	if err != nil {
		return nil, err
	}
	if file.form != golang.GivesResiduals {
		return nil, fmt.Errorf("%s in %s gives no residuals: make it a func(x, residuals []float64), or use starling run", file.options.Entry, file.options.Name)
	}
	m := &sourceModel{
		name: c.solver.source.name(), file: file, parameters: len(parameters.Names) + parameters.Vector,
		timeLimit: c.solver.search.options.Time, sigmas: c.sigmas != nil,
	}
	ranks, unfilled := file.Tables(), file.Unfilled()
	for _, name := range slices.Sorted(maps.Keys(ranks)) {
		switch {
		case ranks[name] != 1 || file.options.Data[name] != nil:
		case slices.Contains(unfilled, name):
			m.required = append(m.required, name)
		default:
			m.optional = append(m.optional, name)
		}
	}
	if len(m.required)+len(m.optional) == 0 {
		return nil, fmt.Errorf("%s uses no column of the table: declare each as a package-level var NAME []float64", file.options.Name)
	}
	if texts := slices.Concat(c.weights, c.sigmas); texts != nil {
		if _, err := c.weigh("0 = 0", parameters); err != nil { // which shows a mistake as it was typed
			return nil, err
		}
		m.weight, err = formula.ParseModel(rowsColumn+" = ("+list(texts)+")", "", parameters)
	}
	return m, err
}

func (m *sourceModel) columns() (required, optional []string) {
	if m.weight != nil {
		required, optional = m.weight.Columns()
		required = required[1:] // without rowsColumn
	}
	required = slices.Compact(slices.Sorted(slices.Values(append(required, m.required...))))
	optional = slices.Compact(slices.Sorted(slices.Values(append(optional, m.optional...))))
	return required, slices.DeleteFunc(optional, func(name string) bool { return slices.Contains(required, name) })
}

func (m *sourceModel) residualsPerRow() int { return 1 }

func (m *sourceModel) explain(err error, missing *table.MissingColumnError) error {
	if !slices.Contains(m.required, missing.Name) {
		return err
	}
	return fmt.Errorf("%w; or fill %s's variable with --data %s=FILE", err, m.file.options.Name, missing.Name)
}

func (m *sourceModel) bind(cmd *cobra.Command, data *table.Table) (_ fitness.Objective, err error) {
	o := &m.file.options
	for name, column := range m.ownColumns(cmd, data) {
		o.Data[name] = column
	}
	o.Rows = data.Rows
	if err := m.weighRows(data); err != nil {
		return nil, err
	}
	weighted := data.Rows
	if o.Weights != nil {
		weighted = len(slices.DeleteFunc(slices.Clone(o.Weights), func(weight float64) bool { return weight == 0 }))
	}
	if weighted < m.parameters {
		return nil, fmt.Errorf("%d parameters need at least as many rows with a weight above 0, not %d", m.parameters, weighted)
	}
	m.objective, err = m.file.compile(cmd, m.timeLimit)
	return m.objective, err
}

// ownColumns returns those that the source has variables for.
func (m *sourceModel) ownColumns(cmd *cobra.Command, data *table.Table) map[string][]float64 {
	own := map[string][]float64{}
	for _, name := range slices.Concat(m.required, m.optional) {
		if column, ok := data.Columns[name]; ok {
			own[name] = column
			m.file.warnIfReplaced(cmd, name)
		}
	}
	return own
}

// weighRows sets the source's weights or standard deviations, if there are any.
func (m *sourceModel) weighRows(data *table.Table) error {
	if m.weight == nil {
		return nil
	}
	columns := maps.Clone(data.Columns)
	columns[rowsColumn] = make([]float64, data.Rows)
	_, side, err := m.weight.Sides(columns, make([]float64, m.parameters))
	switch {
	case err != nil:
		return err
	case side.HasParameters:
		return errors.New("a weight or a standard deviation cannot depend on a parameter")
	case m.sigmas:
		m.file.options.Sigmas = side.Values
	default:
		m.file.options.Weights = side.Values
	}
	return nil
}

func (f *sourceFile) warnIfReplaced(cmd *cobra.Command, column string) {
	if f.Initialises(column) {
		warnEarly(cmd, "the column %s replaces the value that %s gives its variable of that name", column, f.options.Name)
	}
}

// statistics has no R², since residuals do not say what was observed.
func (m *sourceModel) statistics(ctx context.Context, constraints []fitness.Constraint, x []float64, held []bool) (*formula.Statistics, error) {
	s, err := m.objective.Statistics(ctx, constraints, x, held)
	if err != nil {
		return nil, err
	}
	return &formula.Statistics{StandardErrors: s.StandardErrors, Margins: s.Margins, Correlations: s.Correlations, RSquared: math.NaN()}, nil
}

func (m *sourceModel) spoiltRow(ctx context.Context, x []float64) (row int, gives string) {
	residuals, _ := m.objective.Residuals(ctx, x) // a model that fails has no row to blame
	for row, r := range residuals {
		if !number.Float(r).Finite() {
			return row, fmt.Sprint("the residual ", r)
		}
	}
	return 0, ""
}

func (m *sourceModel) describe(ctx context.Context, page *report.Fit, best []float64) {
	page.Run.Title = m.name
	if best != nil {
		page.Residuals, _ = m.objective.Residuals(ctx, best) // without time for them, the page does without
	}
}
