package main

import (
	"context"
	"path/filepath"

	"github.com/starling-pso/starling/cmd/starling/internal/report"
	"github.com/starling-pso/starling/cmd/starling/internal/table"
	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm"
)

// recorder prepares the options for a page, if one is wanted.
func (e *exportFlags) recorder(options *swarm.Options) *report.Recorder {
	recorder := &report.Recorder{}
	if e.page != "" {
		recorder.Prepare(options)
	}
	return recorder
}

// document leaves a program's command line off the page, which gets passed
// around, because it may hold a secret.
func (c *runCommand) document(run *report.Run) report.Document {
	run.Title = "An external objective"
	switch {
	case c.formula.path != "":
		run.Title = filepath.Base(c.formula.path) + c.solver.variables.where()
	case c.formula.given():
		run.Title = c.formula.text + c.solver.variables.where()
	case c.solver.source.given():
		run.Title = c.solver.source.name()
	}
	run.Cheap, run.Unbounded, run.Outputs = c.isInternal(), c.solver.source.given(), c.outputs.count()
	if f, ok := c.solver.problem.Objective.(*fitness.Function); ok {
		run.Title, run.Minimum = f.Name, &f.Minimum
	}
	return run
}

// document names the file without its folder, which is no business of the page's readers.
func (c *fitCommand) document(ctx context.Context, run *report.Run, path string, model fitModel, data *table.Table, result *fitOutcome) report.Document {
	fit := &report.Fit{
		Run: run, Statistics: result.statistics, Correlations: result.correlationCells(),
		File: filepath.Base(inputName(path)), Columns: data.Columns, Rows: data.Rows, RMSE: float64(result.RMSE),
	}
	if c.solver.exports.page != "" {
		model.describe(ctx, fit, result.BestX)
	}
	switch {
	case c.sigmas != nil:
		run.Title += ", with errors of " + list(c.sigmas)
	case list(c.weights) != "":
		run.Title += ", weighted by " + list(c.weights)
	}
	run.Title += c.solver.variables.where()
	for _, source := range data.Sources {
		fit.Sources = append(fit.Sources, report.Source(source))
	}
	for d, name := range result.Names {
		if e, ok := result.Params[name]; ok {
			fit.Parameters = append(fit.Parameters, report.Parameter{
				Name: name, Value: e.Value, StdErr: float64(e.StdErr), Cells: e.cells(), Bounds: c.solver.problem.Bounds[d],
			})
		}
	}
	return fit
}

// where ends a title with the named terms, if there are any.
func (v *variableFlags) where() string {
	if len(v.terms) == 0 {
		return ""
	}
	return ", where " + list(v.terms)
}
