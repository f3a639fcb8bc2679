package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/swarm"
)

// A Fit is the [Document] of a model that was fitted to a table.
type Fit struct {
	Run       *Run             // the search for the parameters
	Equations []*formula.Model // with one each
	Residuals []float64        // weighted, of a model that has no equations

	File       string
	Columns    map[string][]float64
	Sources    []Source
	Rows       int
	RMSE       float64
	Parameters []Parameter // none if no finite value was found

	Statistics   *formula.Statistics // nil if there are none
	Correlations [][]string          // the strong ones: a pair of names, and the number
}

// A Source is the column of the table that a name stood for.
type Source struct {
	Name    string
	Column  int // from 1
	Heading string
	First   float64
}

// A Parameter is an estimate with its standard error.
type Parameter struct {
	Name          string
	Value, StdErr float64
	Cells         []string // those two and the 95% interval, as the command prints them
	Bounds        swarm.Range
}

// WriteHTML writes the estimates, the data with the model, the residuals, and
// how the search went.
func (f *Fit) WriteHTML(w io.Writer) error {
	result := section{Heading: "Result", Tables: []table{f.parameterTable()}}
	if len(f.Correlations) > 0 {
		result.Tables = append(result.Tables, table{Heading: []string{"strongly correlated", "correlation"}, Rows: f.Correlations})
	}
	result.Tables = append(result.Tables, f.searchTable())
	sections := []section{result, {Heading: "What was read from " + f.File, Tables: []table{f.sourceTable()}}}
	switch {
	case f.Residuals != nil:
		sections = append(sections, section{Heading: "Residuals", Figures: f.residualFigures()})
	case f.Run.result.X != nil && f.Equations != nil:
		plots := section{Heading: "Data and model"}
		for _, equation := range f.Equations {
			if columns, _ := equation.Columns(); len(columns) == 0 {
				continue // it ties parameters together, and has no data to plot
			}
			figures, err := f.figures(equation)
			if err != nil {
				return err
			}
			plots.Figures = append(plots.Figures, figures...)
		}
		sections = append(sections, plots)
	}
	sections = append(sections, f.Run.searchSection("rss"))
	return page{"fit", f.Run.Title, f.Run.warnings(), sections}.write(w)
}

// WriteCSV writes one row for each parameter.
func (f *Fit) WriteCSV(w io.Writer) error {
	rows := [][]any{{"parameter", "value", "stderr", "rss", "rmse", "rows"}}
	for _, p := range f.Parameters {
		rows = append(rows, []any{p.Name, p.Value, p.StdErr, f.Run.result.F, f.RMSE, f.Rows})
	}
	return writeCSV(w, rows)
}

func (f *Fit) parameterTable() table {
	t := table{Heading: []string{"parameter", "value", "standard error", "95% interval", "bounds"}}
	for _, p := range f.Parameters {
		t.Rows = append(t.Rows, slices.Concat([]string{p.Name}, p.Cells, []string{describeBounds(p.Bounds)}))
	}
	return t
}

func describeBounds(r swarm.Range) string {
	if r.Lower == r.Upper {
		return "fixed"
	}
	ends := strings.NewReplacer("+Inf", "∞", "Inf", "∞").Replace(digits(r.Lower, 10) + " to " + digits(r.Upper, 10))
	return ends + map[swarm.Kind]string{swarm.Integer: ", whole", swarm.Log: ", log scale"}[r.Kind]
}

// label returns a column's own heading, which often has its unit. Other text stays as it is.
func (f *Fit) label(text string) string {
	if i := slices.IndexFunc(f.Sources, func(s Source) bool { return s.Name == text }); i >= 0 {
		return cmp.Or(strings.Join(strings.Fields(f.Sources[i].Heading), " "), text)
	}
	return text
}

func (f *Fit) sourceTable() table {
	t := table{Heading: []string{"name", "column", "heading", "first value"}}
	for _, s := range f.Sources {
		t.Rows = append(t.Rows, []string{s.Name, fmt.Sprint(s.Column), cmp.Or(s.Heading, "(none)"), digits(s.First, 10)})
	}
	return t
}

func (f *Fit) searchTable() table {
	quality := [][]string{{"rss", digits(f.Run.result.F, 10)}, {"rmse", digits(f.RMSE, 10)}}
	if f.Statistics != nil && isFinite(f.Statistics.RSquared) {
		quality = append(quality, []string{"R²", digits(f.Statistics.RSquared, 10)})
	}
	quality = append(quality, []string{"rows", fmt.Sprint(f.Rows)})
	return table{Rows: append(quality, f.Run.searchTable().Rows...)}
}
