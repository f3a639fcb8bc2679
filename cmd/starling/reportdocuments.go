package main

import (
	"cmp"

	"github.com/starling-pso/starling/cmd/starling/internal/report"
	"github.com/starling-pso/starling/cmd/starling/internal/table"
	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/formula"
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
	run.Title = cmp.Or(c.formula, "An external objective")
	run.Cheap = c.function != "" || c.formula != ""
	if f, ok := c.solver.problem.Objective.(*fitness.Function); ok {
		run.Title, run.Minimum = f.Name, &f.Minimum
	}
	return run
}

func (c *fitCommand) document(run *report.Run, model *formula.Model, data *table.Table, result *fitOutcome) report.Document {
	run.Title = c.equation
	if c.weights != "" {
		run.Title += ", weighted by " + c.weights
	}
	fit := &report.Fit{
		Run: run, Model: model, Columns: data.Columns,
		Rows: data.Rows, RMSE: float64(result.RMSE),
	}
	for _, source := range data.Sources {
		fit.Sources = append(fit.Sources, report.Source(source))
	}
	for _, name := range result.Names {
		if e, ok := result.Params[name]; ok {
			fit.Parameters = append(fit.Parameters, report.Parameter{Name: name, Value: e.Value, StdErr: float64(e.StdErr)})
		}
	}
	return fit
}
