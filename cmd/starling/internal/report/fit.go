package report

import (
	"cmp"
	"fmt"
	"io"

	"github.com/starling-pso/starling/fitness/formula"
)

// A Fit is the [Document] of a model that was fitted to a table.
type Fit struct {
	Run   *Run // the search for the parameters
	Model *formula.Model

	Columns    map[string][]float64
	Sources    []Source
	Rows       int
	RMSE       float64
	Parameters []Parameter // none if no finite value was found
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
}

// WriteHTML writes the estimates, the data with the model, the residuals, and
// how the search went.
func (f *Fit) WriteHTML(w io.Writer) error {
	result := section{Heading: "Result", Tables: []table{f.parameterTable(), f.searchTable()}}
	sections := []section{result, {Heading: "What was read", Tables: []table{f.sourceTable()}}}
	if f.Run.result.X != nil {
		figures, err := f.figures()
		if err != nil {
			return err
		}
		sections = append(sections, section{Heading: "Data and model", Figures: figures})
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
	t := table{Heading: []string{"parameter", "value", "standard error"}}
	for _, p := range f.Parameters {
		stdErr := "unknown"
		if isFinite(p.StdErr) {
			stdErr = digits(p.StdErr, 4)
		}
		t.Rows = append(t.Rows, []string{p.Name, digits(p.Value, 10), stdErr})
	}
	return t
}

func (f *Fit) sourceTable() table {
	t := table{Heading: []string{"name", "column", "heading", "first value"}}
	for _, s := range f.Sources {
		t.Rows = append(t.Rows, []string{s.Name, fmt.Sprint(s.Column), cmp.Or(s.Heading, "(none)"), digits(s.First, 10)})
	}
	return t
}

func (f *Fit) searchTable() table {
	quality := [][]string{{"rss", digits(f.Run.result.F, 10)}, {"rmse", digits(f.RMSE, 10)}, {"rows", fmt.Sprint(f.Rows)}}
	return table{Rows: append(quality, f.Run.searchTable().Rows...)}
}
