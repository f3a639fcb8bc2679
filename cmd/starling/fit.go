package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/starling-pso/starling/cmd/starling/internal/report"
	"github.com/starling-pso/starling/cmd/starling/internal/table"
	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/swarm"
	"github.com/starling-pso/starling/swarm/many"
)

type fitCommand struct {
	equations, weights, sigmas []string
	missing                    []string
	by                         manyFlags
	solver                     solver
}

// A fitModel is equations or a source. The methods after bind need it to have succeeded.
type fitModel interface {
	columns() (required, optional []string)
	residualsPerRow() int

	// explain says what a column that the table lacks may mean.
	explain(err error, missing *table.MissingColumnError) error

	bind(cmd *cobra.Command, data *table.Table) (fitness.Objective, error)
	statistics(ctx context.Context, constraints []fitness.Constraint, x []float64, held []bool) (*formula.Statistics, error)

	// state gives the model and its data to a job of many fits, in place of bind.
	state(cmd *cobra.Command, job *many.Job, data *table.Table) error

	// spoiltRow returns the first whose residual is not finite at x, with what it gives, or else no text.
	spoiltRow(ctx context.Context, x []float64) (row int, gives string)

	// describe gives a page its title and what it plots. best is nil if there is no such point.
	describe(ctx context.Context, page *report.Fit, best []float64)
}

func newFitCommand() *cobra.Command {
	c := &fitCommand{}
	c.solver.source.data.hasMainTable = true
	cmd := &cobra.Command{
		Use:   "fit FILE",
		Short: "Fit a model to a table by least squares",
		Long: `Fit a model to a table by least squares.

FILE is delimited text or an xlsx workbook, or - for standard input. A name in
the model is a parameter if --var declares it, and otherwise a column, by its
heading or as c1, c2 and so on. A parameter needs no first guess, and its box may
be generous or open.

A model that needs loops, as one that integrates an ODE does, is plain Go: give
--source a file with func Residuals(x, residuals []float64). Each package-level
[]float64 that is named as a column holds that column.`,
		Example: `  starling fit data.csv --model 'y = b1*(1-exp(-b2*x))' --var b1=0:5000 --var b2=0:0.01
  starling fit data.xlsx --model 'rate = top*dose/(k + dose)' --var top=0:100 --var k=1e-9:1:log --sigma sd
  starling fit data.csv --source model.go --var rate=0:10 --var volume=1:100
  starling fit sensors.csv --by sensor --model 'y = a + b*exp(-t/c)' --var a=-200:200 --var b=0:2000 --var c=1:500 --csv fits.csv`,
		Args: oneArgument("the table's file, or - for standard input"),
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&c.equations, "model", nil, "the model, as an `equation` LEFT = RIGHT; repeat it to fit several together")
	flags.StringArrayVar(&c.weights, "weights", nil, "each row's relative weight, as an `expression` of the columns; once, or once for each model")
	flags.StringArrayVar(&c.sigmas, "sigma", nil, "each row's known standard deviation, as an `expression` of the columns; once, or once for each model")
	c.by.register(flags, "by", "make one fit for each value of this `column`, which may be text")
	c.solver.registerProblem(flags)
	c.solver.registerSearch(flags)
	flags.StringArrayVar(&c.missing, "missing", nil, "a `value` that stands for no value, such as -99.99; repeatable")
	return cmd
}

func (c *fitCommand) run(cmd *cobra.Command, args []string) error {
	if !exactlyOne(list(c.equations) != "", c.solver.source.given()) {
		return errors.New("say what to fit: give --model 'LEFT = RIGHT', or else --source FILE")
	}
	byGroups, err := c.by.given(cmd)
	if err != nil {
		return err
	}
	if err := handOver(cmd, c.solver.search.backend(), c.solver.largeSwarm() || !byGroups && c.equations != nil && largeTable(args[0])); err != nil {
		return err
	}
	model, err := c.openModel(cmd)
	if err != nil {
		return err
	}
	if byGroups {
		return c.runBy(cmd, args[0], model)
	}
	if err := c.solver.prepare(nil); err != nil {
		return err
	}
	data, err := c.read(cmd, args[0], model)
	if err != nil {
		return err
	}
	if c.solver.problem.Objective, err = model.bind(cmd, data); err != nil {
		return err
	}

	outcome := newOutcome(cmd)
	err = c.solver.solve(cmd, outcome, func(run *report.Run) (printable, report.Document) {
		ctx, cancel := c.afterSearch(cmd.Context(), outcome)
		defer cancel()
		result := newFitOutcome(outcome, data, model.residualsPerRow())
		if outcome.BestX == nil {
			result.blameRow(ctx, model, &c.solver.problem)
		} else {
			result.estimate(ctx, model, &c.solver.problem)
		}
		if outcome.BestX != nil && c.wasCutShort(outcome.Stop) {
			outcome.warn("the search was stopped (%s) and may not have converged: the standard errors hold only at the optimum", outcome.Stop)
		}
		return result, c.document(ctx, run, args[0], model, data, result)
	})
	return cmp.Or(err, cmd.Context().Err()) // the interrupt may have come during the statistics
}

// list joins the values of a repeated flag, as package formula takes them.
func list(values []string) string { return strings.Join(values, "; ") }

func (c *fitCommand) openModel(cmd *cobra.Command) (fitModel, error) {
	if len(c.equations) <= 1 && len(c.weights) > 1 { // a later flag overrides an earlier one
		c.weights = c.weights[len(c.weights)-1:]
	}
	if list(c.weights) == "" {
		c.weights = nil
	} else if c.sigmas != nil {
		return nil, errors.New("give --weights or --sigma, not both: a known standard deviation sets its row's weight")
	}
	c.solver.exports.inputs = c.solver.source.inputs()
	if err := c.solver.readData(cmd, true); err != nil {
		return nil, err
	}
	parameters, err := c.solver.variables.names()
	if err != nil {
		return nil, err
	}
	if c.solver.source.given() {
		return c.openSource(cmd, parameters)
	}
	return c.parseEquations(parameters)
}

// afterSearch returns the context for the statistics, which have what is left of --time. They
// get a moment even if that is up or the user has interrupted, but a large fit's take too long.
func (c *fitCommand) afterSearch(ctx context.Context, o *outcome) (context.Context, context.CancelFunc) {
	const moment = 500 * time.Millisecond
	switch limit := c.solver.options.Time; {
	case o.Stop == swarm.StopTime || ctx.Err() != nil:
		return context.WithTimeout(context.WithoutCancel(ctx), moment)
	case limit > 0:
		return context.WithTimeout(ctx, max(limit-time.Duration(o.Seconds*float64(time.Second)), moment))
	}
	return context.WithCancel(ctx)
}

// wasCutShort reports whether anything but the search's own judgement ended it.
func (c *fitCommand) wasCutShort(stop swarm.Reason) bool {
	return stop != swarm.StopConverged && (stop != swarm.StopStall || c.solver.options.Stall > 0)
}

func inputName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// read first makes sure that no output would replace the table.
func (c *fitCommand) read(cmd *cobra.Command, path string, model fitModel) (*table.Table, error) {
	if err := c.solver.exports.checkForTable(path, cmd.InOrStdin()); err != nil {
		return nil, err
	}
	required, optional := model.columns()
	dialect := c.solver.source.data.dialect("")
	dialect.Missing = c.missing
	return readMainTable(cmd, path, func(r io.Reader) (data *table.Table, err error) {
		if c.by.value != "" {
			data, err = table.ReadBy(r, c.by.value, required, optional, dialect)
		} else {
			data, err = table.Read(r, required, optional, dialect)
		}
		if missing, ok := errors.AsType[*table.MissingColumnError](err); ok && len(missing.Have) > 0 && missing.Name != c.by.value {
			err = model.explain(err, missing)
		}
		return data, err
	})
}
