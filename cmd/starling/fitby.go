package main

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"time"

	"github.com/spf13/cobra"

	"github.com/starling-pso/starling/cmd/starling/internal/report"
	"github.com/starling-pso/starling/cmd/starling/internal/table"
	"github.com/starling-pso/starling/fitness/source"
	"github.com/starling-pso/starling/swarm/many"
)

// runBy fits the model to each group of the table's rows.
func (c *fitCommand) runBy(cmd *cobra.Command, path string, model fitModel) error {
	job, err := c.solver.prepareMany()
	if err != nil {
		return err
	}
	data, err := c.read(cmd, path, model)
	if err != nil {
		return err
	}
	job.Groups, job.Count = data.Problems.Of, data.Problems.Count()
	if err := model.state(cmd, job, data); err != nil {
		return err
	}
	m := &manyRun{solver: &c.solver, flags: &c.by, job: job, data: data, stated: []string{list(c.equations), list(c.weights), list(c.sigmas)}}
	m.page.Title = fmt.Sprintf("%s%s, by %s", cmp.Or(list(c.equations), c.solver.source.name()), c.solver.variables.where(), data.Problems.Headings[0])
	m.page.FitOf = func(inShard int) *report.Fit { return m.fitOf(cmd.Context(), inShard, model) }
	return m.solve(cmd)
}

func (m *equationModel) state(_ *cobra.Command, job *many.Job, data *table.Table) error {
	job.Model, job.Columns = m.whole, data.Columns
	return nil
}

func (m *sourceModel) state(cmd *cobra.Command, job *many.Job, data *table.Table) error {
	job.Source, job.SourceOptions, job.Columns = m.file.text, &m.file.options, m.ownColumns(cmd, data)
	return m.weighRows(data)
}

// fitOf returns one fit as the report plots it.
func (m *manyRun) fitOf(ctx context.Context, inShard int, model fitModel) *report.Fit {
	own := func(column []float64) (values []float64) {
		for row, x := range column {
			if m.job.Groups[row] == m.first+inShard {
				values = append(values, x)
			}
		}
		return values
	}
	result := &m.page.Results[inShard]
	fit := &report.Fit{Run: &report.Run{}, Columns: map[string][]float64{}}
	for _, s := range m.data.Sources {
		fit.Sources, fit.Columns[s.Name] = append(fit.Sources, report.Source(s)), own(m.data.Columns[s.Name])
	}
	if m.job.Model != nil {
		model.describe(ctx, fit, result.X)
		return fit
	}

	options := *m.job.SourceOptions
	options.Data, options.Rows, options.Weights, options.Sigmas = maps.Clone(options.Data), result.Rows, own(options.Weights), own(options.Sigmas)
	for name := range m.job.Columns {
		options.Data[name] = fit.Columns[name]
	}
	// The page is written after an interrupt too, and does without a plot that takes long.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	if objective, err := source.Compile(ctx, m.job.Source, &options); err == nil {
		fit.Residuals, _ = objective.Residuals(ctx, result.X)
	}
	return fit
}
