package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/starling-pso/starling/cmd/starling/internal/report"
	"github.com/starling-pso/starling/cmd/starling/internal/table"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/swarm"
)

type fitCommand struct {
	equations, weights, sigmas []string
	missing                    []string
	solver                     solver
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
be generous or open.`,
		Example: `  starling fit data.csv --model 'y = b1*(1-exp(-b2*x))' --var b1=0:5000 --var b2=0:0.01
  starling fit data.xlsx --model 'rate = top*dose/(k + dose)' --var top=0:100 --var k=1e-9:1:log --sigma sd`,
		Args: oneArgument("the table's file, or - for standard input"),
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&c.equations, "model", nil, "the model, as an `equation` LEFT = RIGHT; repeat it to fit several together")
	flags.StringArrayVar(&c.weights, "weights", nil, "each row's relative weight, as an `expression` of the columns; once, or once for each model")
	flags.StringArrayVar(&c.sigmas, "sigma", nil, "each row's known standard deviation, as an `expression` of the columns; once, or once for each model")
	c.solver.register(flags)
	flags.StringArrayVar(&c.missing, "missing", nil, "a `value` that stands for no value, such as -99.99; repeatable")
	return cmd
}

func (c *fitCommand) run(cmd *cobra.Command, args []string) error {
	if list(c.equations) == "" {
		return errors.New("there is nothing to fit: give --model 'LEFT = RIGHT'")
	}
	if err := handOver(cmd, c.solver.search.options.Backend, c.solver.largeSwarm() || largeTable(args[0])); err != nil {
		return err
	}
	if err := c.solver.readData(cmd, true); err != nil {
		return err
	}
	model, parts, err := c.parse()
	if err != nil {
		return err
	}
	if err := c.solver.prepare(nil); err != nil {
		return err
	}
	if err := c.solver.exports.checkForTable(args[0], cmd.InOrStdin()); err != nil {
		return err
	}
	data, err := c.read(cmd, args[0], model)
	if err != nil {
		return err
	}
	outcome := newOutcome(cmd)
	for _, note := range data.Notes {
		outcome.warn("%s", note)
	}
	fit, err := model.Fit(data.Columns)
	if err != nil {
		return err
	}

	c.solver.problem.Objective = fit
	return c.solver.solve(cmd, outcome, func(run *report.Run) (printable, report.Document) {
		result := newFitOutcome(outcome, data, len(parts))
		if outcome.BestX == nil {
			result.blameRow(parts, data, &c.solver.problem)
		} else {
			ctx, cancel := afterSearch(cmd.Context(), outcome.Stop)
			defer cancel()
			result.estimate(ctx, fit, &c.solver.problem)
		}
		if outcome.BestX != nil && c.wasCutShort(outcome.Stop) {
			outcome.warn("the search was stopped (%s) and may not have converged: the standard errors hold only at the optimum", outcome.Stop)
		}
		return result, c.document(run, args[0], parts, data, result)
	})
}

// list joins the values of a repeated flag, as package formula takes them.
func list(values []string) string { return strings.Join(values, "; ") }

// parse returns the whole model, and each of its equations by itself.
func (c *fitCommand) parse() (model *formula.Model, parts []*formula.Model, err error) {
	if len(c.equations) == 1 && len(c.weights) > 1 { // a later flag overrides an earlier one
		c.weights = c.weights[len(c.weights)-1:]
	}
	if list(c.weights) != "" && c.sigmas != nil {
		return nil, nil, errors.New("give --weights or --sigma, not both: a known standard deviation sets its row's weight")
	}
	parameters, err := c.solver.variables.names()
	if err != nil {
		return nil, nil, err
	}
	model, err = formula.ParseModel(list(c.equations), list(c.weights), parameters)
	if err != nil {
		return nil, nil, err
	}
	for equation := range strings.SplitSeq(list(c.equations), ";") {
		part, _ := formula.ParseModel(equation, "", parameters) // as it was in the whole
		parts = append(parts, part)
	}
	if c.sigmas != nil {
		if model, err = model.WithSigma(list(c.sigmas)); err != nil {
			return nil, nil, fmt.Errorf("--sigma: %w", err)
		}
	}
	return model, parts, nil
}

// afterSearch returns the context for the statistics. They get a moment even if the
// time is up or the user has interrupted, but a large fit's would take too long.
func afterSearch(ctx context.Context, stop swarm.Reason) (context.Context, context.CancelFunc) {
	if stop == swarm.StopTime || ctx.Err() != nil {
		return context.WithTimeout(context.WithoutCancel(ctx), 500*time.Millisecond)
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

func (c *fitCommand) read(cmd *cobra.Command, path string, model *formula.Model) (*table.Table, error) {
	in := cmd.InOrStdin()
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }() // it was only read
		in = file
	}
	required, optional := model.Columns()
	if len(required) == 0 {
		return nil, errors.New("the model uses no column of the table")
	}
	dialect := c.solver.source.data.dialect("")
	dialect.Missing = c.missing
	data, err := interruptible(cmd.Context(), func() (*table.Table, error) { return table.Read(in, required, optional, dialect) })

	// The name may as well be a misspelt parameter, which only the model can say.
	if missing, ok := errors.AsType[*table.MissingColumnError](err); ok && len(missing.Have) > 0 {
		present := map[string][]float64{}
		for _, column := range slices.Concat(missing.Have, missing.Found) {
			present[column] = nil
		}
		delete(present, missing.Name)
		_, mistake := model.Fit(present)
		if e, ok := errors.AsType[*formula.Error](mistake); ok {
			e.Message += strings.TrimPrefix(err.Error(), missing.Error()) // any hint about the encoding
			err = e
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", inputName(path), err)
	}
	return data, nil
}
