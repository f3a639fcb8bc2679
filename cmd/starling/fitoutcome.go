package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/starling-pso/starling/cmd/starling/internal/number"
	"github.com/starling-pso/starling/cmd/starling/internal/table"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/swarm"
)

// A fitOutcome is the result of a fit.
type fitOutcome struct {
	*outcome
	RSS      number.Float            `json:"rss"`
	RMSE     number.Float            `json:"rmse"`
	RSquared number.Float            `json:"r_squared"`
	Rows     int                     `json:"rows"`
	Skipped  int                     `json:"skipped_rows"`
	Params   map[string]estimate     `json:"params"`
	Columns  map[string]table.Source `json:"columns"`

	Correlations []correlation `json:"correlations"` // the strong ones, strongest first

	sources    []table.Source      // in the model's order
	statistics *formula.Statistics // nil if there are none
}

type estimate struct {
	Value    float64         `json:"value"`
	StdErr   number.Float    `json:"stderr"`
	Interval [2]number.Float `json:"interval"`
	OnBound  bool            `json:"on_bound"`
}

type correlation struct {
	Names [2]string `json:"names"`
	Value float64   `json:"value"`
}

func newFitOutcome(o *outcome, data *table.Table, equations int) *fitOutcome {
	f := &fitOutcome{
		outcome: o, RSS: o.BestF, RMSE: number.Float(math.Sqrt(float64(o.BestF) / float64(data.Rows*equations))),
		RSquared: number.Float(math.NaN()), Rows: data.Rows, Skipped: data.Skipped, Params: map[string]estimate{},
		Columns: map[string]table.Source{}, Correlations: []correlation{}, sources: data.Sources,
	}
	for _, source := range data.Sources {
		f.Columns[source.Name] = source
	}
	return f
}

// estimate describes each parameter at the best point.
func (f *fitOutcome) estimate(ctx context.Context, model fitModel, problem *swarm.Problem) {
	held := make([]bool, len(problem.Bounds))
	for d, bound := range problem.Bounds {
		held[d] = bound.Lower == bound.Upper || bound.Kind == swarm.Integer
	}
	s, err := model.statistics(ctx, problem.Constraints, f.BestX, held)
	switch {
	case err == nil:
		f.statistics, f.RSquared = s, number.Float(s.RSquared)
		f.findCorrelations()
	case errors.Is(err, ctx.Err()):
		f.warn("there was no time to work out the standard errors")
	default:
		f.warn("%v", err)
	}

	for d, name := range f.Names {
		x, bound, stdErr, margin := f.BestX[d], problem.Bounds[d], math.NaN(), math.NaN()
		if s != nil {
			stdErr, margin = s.StandardErrors[d], s.Margins[d]
		}
		e := estimate{Value: x, StdErr: number.Float(stdErr), Interval: [2]number.Float{number.Float(x - margin), number.Float(x + margin)}}
		e.OnBound = bound.Lower < bound.Upper && (e.isAt(bound.Lower) || e.isAt(bound.Upper))
		if e.OnBound {
			f.warn("%s sits on its bound at %.6g: widen its box, or treat its standard error with care", name, e.Value)
		}
		if math.IsInf(stdErr, 1) {
			f.warn("the data does not determine %s: the model can do without it, or trade it against another parameter", name)
		}
		f.Params[name] = e
	}
}

func (f *fitOutcome) findCorrelations() {
	const strong = 0.9
	for i, row := range f.statistics.Correlations {
		for j := i + 1; j < len(row); j++ {
			if math.Abs(row[j]) >= strong {
				f.Correlations = append(f.Correlations, correlation{[2]string{f.Names[i], f.Names[j]}, row[j]})
			}
		}
	}
	slices.SortStableFunc(f.Correlations, func(a, b correlation) int { return cmp.Compare(math.Abs(b.Value), math.Abs(a.Value)) })
}

// blameRow looks for the row that has spoilt every sum, as log(0) does.
func (f *fitOutcome) blameRow(ctx context.Context, model fitModel, problem *swarm.Problem) {
	var centre []float64
	for _, r := range problem.Init {
		centre = append(centre, middle(r))
	}
	if row, gives := model.spoiltRow(ctx, centre); gives != "" {
		f.warn("in the middle of the box, data row %d gives %s: leave that row out, or change the model", row+1, gives)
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
		f.printEstimates(w)
	}
	fmt.Fprintf(w, "rows\t%d", f.Rows)
	if f.Skipped > 0 {
		fmt.Fprintf(w, ", and %d skipped for a missing value", f.Skipped)
	}
	fmt.Fprintln(w)
	f.printRun(w)
}

func (f *fitOutcome) printEstimates(w *strings.Builder) {
	fmt.Fprintln(w, "parameter\tvalue\tstandard error\t95% interval")
	for _, name := range f.Names {
		fmt.Fprintf(w, "%s\t%s\n", name, strings.Join(f.Params[name].cells(), "\t"))
	}
	if rows := f.correlationCells(); len(rows) > 0 {
		fmt.Fprintln(w, "\nstrongly correlated\tcorrelation")
		for _, row := range rows {
			fmt.Fprintln(w, strings.Join(row, "\t"))
		}
	}
	fmt.Fprintf(w, "\nrss\t%.10g\nrmse\t%.10g\n", f.RSS, f.RMSE)
	if f.RSquared.Finite() {
		fmt.Fprintf(w, "R²\t%.10g\n", f.RSquared)
	}
}

// cells spells out the value, the standard error and the interval.
func (e estimate) cells() []string {
	value := fmt.Sprintf("%.10g", e.Value)
	if !e.StdErr.Finite() {
		return []string{value, "unknown", "unknown"}
	}
	// The ends get enough digits to tell them well apart.
	digits := 10
	if e.StdErr > 0 {
		digits = int(min(4+max(math.Log10(math.Abs(e.Value)/float64(e.StdErr)), 0), 17))
	}
	return []string{value, fmt.Sprintf("%.4g", e.StdErr), fmt.Sprintf("%.*g to %.*g", digits, e.Interval[0], digits, e.Interval[1])}
}

// correlationCells spells out the strongest.
func (f *fitOutcome) correlationCells() (rows [][]string) {
	const shown = 10
	for _, c := range f.Correlations[:min(len(f.Correlations), shown)] {
		rows = append(rows, []string{c.Names[0] + " and " + c.Names[1], fmt.Sprintf("%.6g", c.Value)})
	}
	if more := len(f.Correlations) - shown; more > 0 {
		rows = append(rows, []string{"...", fmt.Sprintf("%d more, which --json prints", more)})
	}
	return rows
}
