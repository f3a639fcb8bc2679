package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/starling-pso/starling/cmd/starling/internal/number"
	"github.com/starling-pso/starling/cmd/starling/internal/report"
	"github.com/starling-pso/starling/cmd/starling/internal/table"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/swarm"
)

type fitCommand struct {
	equation, weights string
	dialect           table.Options
	solver            solver
}

func newFitCommand() *cobra.Command {
	c := &fitCommand{}
	cmd := &cobra.Command{
		Use:   "fit FILE",
		Short: "Fit a model to a table by least squares",
		Long: `Fit a model to a table by least squares.

FILE is delimited text or an xlsx workbook, or - for standard input. A name in
the model is a parameter if --var declares it, and otherwise a column, by its
heading or as c1, c2 and so on. A parameter needs no first guess, and its box may
be generous or open.`,
		Example: `  starling fit data.csv --model 'y = b1*(1-exp(-b2*x))' --var b1=0:5000 --var b2=0:0.01
  starling fit data.xlsx --model 'rate = top*dose/(k + dose)' --var top=0:100 --var k=1e-9:1:log --weights '1/sd^2'`,
		Args: oneArgument("the table's file, or - for standard input"),
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&c.equation, "model", "", "the model, as an `equation` LEFT = RIGHT")
	flags.StringVar(&c.weights, "weights", "", "each row's weight, as an `expression` of the columns, such as w or 1/sigma^2")
	c.solver.register(flags)
	flags.StringVar(&c.dialect.Sheet, "sheet", "", "the workbook's sheet (default: the first that has the columns)")
	flags.StringVar(&c.dialect.Separator, "separator", "", `between cells: "," ";" "|" tab or space (default: detected)`)
	flags.StringVar(&c.dialect.Decimal, "decimal", "", `the decimal mark: "." or "," (default: detected)`)
	flags.StringVar(&c.dialect.Encoding, "encoding", "", "the text's encoding, such as windows-1251 (default: detected)")
	flags.StringVar(&c.dialect.DateOrder, "date-order", "", "the `order` of day, month and year: dmy, mdy or ymd (default: detected)")
	flags.StringVar(&c.dialect.Lines, "lines", "", "read only the lines or rows `FIRST:LAST`, counting from 1; either end may be left out")
	flags.StringArrayVar(&c.dialect.Missing, "missing", nil, "a `value` that stands for no value, such as -99.99; repeatable")
	return cmd
}

func (c *fitCommand) run(cmd *cobra.Command, args []string) error {
	if c.equation == "" {
		return errors.New("there is nothing to fit: give --model 'LEFT = RIGHT'")
	}
	if err := c.solver.handOver(cmd, true); err != nil {
		return err
	}
	parameters, err := c.solver.variables.names()
	if err != nil {
		return err
	}
	model, err := formula.ParseModel(c.equation, c.weights, parameters)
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
		result := newFitOutcome(outcome, fit, data, &c.solver.problem)
		if outcome.BestX == nil {
			result.blameRow(model, data, &c.solver.problem)
		} else if c.wasCutShort(outcome.Stop) {
			outcome.warn("the search was stopped (%s) and may not have converged: the standard errors hold only at the optimum", outcome.Stop)
		}
		return result, c.document(run, model, data, result)
	})
}

// wasCutShort reports whether anything but the search's own judgement ended it.
func (c *fitCommand) wasCutShort(stop swarm.Reason) bool {
	return stop != swarm.StopConverged && (stop != swarm.StopStall || c.solver.options.Stall > 0)
}

func (c *fitCommand) read(cmd *cobra.Command, path string, model *formula.Model) (*table.Table, error) {
	in, name := cmd.InOrStdin(), "standard input"
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }() // it was only read
		in, name = file, path
	}
	required, optional := model.Columns()
	if len(required) == 0 {
		return nil, errors.New("the model uses no column of the table")
	}
	data, err := interruptible(cmd.Context(), func() (*table.Table, error) { return table.Read(in, required, optional, c.dialect) })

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
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return data, nil
}

// A fitOutcome is the result of a fit.
type fitOutcome struct {
	*outcome
	RSS     number.Float            `json:"rss"`
	RMSE    number.Float            `json:"rmse"`
	Rows    int                     `json:"rows"`
	Skipped int                     `json:"skipped_rows"`
	Params  map[string]estimate     `json:"params"`
	Columns map[string]table.Source `json:"columns"`

	sources []table.Source // in the model's order
}

type estimate struct {
	Value   float64      `json:"value"`
	StdErr  number.Float `json:"stderr"`
	OnBound bool         `json:"on_bound"`
}

func newFitOutcome(o *outcome, fit *formula.Fit, data *table.Table, problem *swarm.Problem) *fitOutcome {
	f := &fitOutcome{
		outcome: o, RSS: o.BestF, RMSE: number.Float(math.Sqrt(float64(o.BestF) / float64(data.Rows))),
		Rows: data.Rows, Skipped: data.Skipped, Params: map[string]estimate{},
		Columns: map[string]table.Source{}, sources: data.Sources,
	}
	for _, source := range data.Sources {
		f.Columns[source.Name] = source
	}
	held := make([]bool, len(problem.Bounds))
	for d, bound := range problem.Bounds {
		held[d] = bound.Lower == bound.Upper || bound.Kind == swarm.Integer
	}
	stdErrs, err := fit.StandardErrors(o.BestX, held)
	if err != nil { // there is no best point
		return f
	}
	for d, name := range o.Names {
		e, bound := estimate{Value: o.BestX[d], StdErr: number.Float(stdErrs[d])}, problem.Bounds[d]
		if e.OnBound = bound.Lower < bound.Upper && (e.isAt(bound.Lower) || e.isAt(bound.Upper)); e.OnBound {
			f.warn("%s sits on its bound at %.6g: widen its box, or treat its standard error with care", name, e.Value)
		}
		if math.IsInf(stdErrs[d], 1) {
			f.warn("the data does not determine %s: the model can do without it, or trade it against another parameter", name)
		}
		f.Params[name] = e
	}
	if len(problem.Constraints) > 0 {
		f.warn("the standard errors take no account of the constraints")
	}
	return f
}

// blameRow looks for the row that has spoilt every sum, as log(0) does.
func (f *fitOutcome) blameRow(model *formula.Model, data *table.Table, problem *swarm.Problem) {
	var centre []float64
	for _, r := range problem.Init {
		centre = append(centre, middle(r))
	}
	left, right, _ := model.Sides(data.Columns, centre) // it has been fitted to this data
	for row := range left.Values {
		if !number.Float(left.Values[row] - right.Values[row]).Finite() {
			f.warn("in the middle of the box, data row %d gives %v = %v: leave that row out, or change the model", row+1, left.Values[row], right.Values[row])
			return
		}
	}
}

// isAt reports whether the estimate is at a bound, for all that the data can tell.
func (e estimate) isAt(bound float64) bool {
	slack := 1e-9 * math.Abs(e.Value)
	if e.StdErr.Finite() && bound == 0 {
		slack = 1e-6 * float64(e.StdErr)
	}
	return math.Abs(e.Value-bound) <= slack
}

func (f *fitOutcome) Print(w *strings.Builder) {
	fmt.Fprintln(w, "name\tcolumn\theading\tfirst value")
	for _, s := range f.sources {
		fmt.Fprintf(w, "%s\t%d\t%s\t%.10g\n", s.Name, s.Column, cmp.Or(strings.Join(strings.Fields(s.Heading), " "), "(none)"), s.First)
	}
	fmt.Fprintln(w)
	if len(f.Params) > 0 {
		fmt.Fprintln(w, "parameter\tvalue\tstandard error")
		for _, name := range f.Names {
			stdErr := "unknown"
			if e := f.Params[name].StdErr; e.Finite() {
				stdErr = fmt.Sprintf("%.4g", e)
			}
			fmt.Fprintf(w, "%s\t%.10g\t%s\n", name, f.Params[name].Value, stdErr)
		}
		fmt.Fprintf(w, "\nrss\t%.10g\nrmse\t%.10g\n", f.RSS, f.RMSE)
	}
	fmt.Fprintf(w, "rows\t%d", f.Rows)
	if f.Skipped > 0 {
		fmt.Fprintf(w, ", and %d skipped for a missing value", f.Skipped)
	}
	fmt.Fprintln(w)
	f.printRun(w)
}
