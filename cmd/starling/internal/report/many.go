package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/starling-pso/starling/swarm"
	"github.com/starling-pso/starling/swarm/many"
)

// Many is the [Document] of fit --by or run --each.
type Many struct {
	Title    string
	Warnings []string
	Summary  [][]string // names and values
	Problem  *swarm.Problem

	Results  []many.Result
	Headings []string // of the cells that label a problem
	Labels   []string // the cells of one problem after another
	First    int      // how many problems belong to earlier shards

	// FitOf returns one problem's data and model, for plots. It is nil unless the problems are fits.
	FitOf func(problem int) *Fit
}

func (m *Many) isFit() bool { return m.FitOf != nil }

func (m *Many) label(problem int) []string {
	return m.Labels[problem*len(m.Headings):][:len(m.Headings)]
}

// name is a fit's key, or else the number of the problem's row.
func (m *Many) name(problem int) string {
	if m.isFit() {
		return shorten(strings.Join(strings.Fields(m.Labels[problem]), " "), longestLabel)
	}
	return fmt.Sprint(m.First + problem + 1)
}

func (m *Many) nameHeading() string {
	if m.isFit() {
		return strings.Join(strings.Fields(m.Headings[0]), " ")
	}
	return "row"
}

func (m *Many) valueName() string {
	if m.isFit() {
		return "rss"
	}
	return "best_f"
}

// IsUnfinished reports whether the job ended before a problem did.
func IsUnfinished(r *many.Result) bool {
	return r.Stop == "" || r.Stop == swarm.StopTime || r.Stop == swarm.StopCanceled
}

// IsBad reports whether a problem has ended without an answer.
func IsBad(r *many.Result) bool { return !IsUnfinished(r) && (r.Err != nil || !r.Feasible) }

// remarks returns what is wrong with a problem, and then the doubts about it.
func remarks(r *many.Result) []string {
	if r.Err != nil {
		return append([]string{r.Err.Error()}, r.Warnings...)
	}
	return r.Warnings
}

// quantities names what each problem has a value of: the variables, and then the objective.
func (m *Many) quantities() []string { return append(slices.Clip(m.Problem.Names), m.valueName()) }

// values returns one quantity of all the problems that have an answer.
func (m *Many) values(quantity int) []float64 {
	values := make([]float64, 0, len(m.Results))
	for i := range m.Results {
		switch r := &m.Results[i]; {
		case r.X == nil || IsBad(r):
		case quantity < len(r.X):
			values = append(values, r.X[quantity])
		default:
			values = append(values, r.F)
		}
	}
	return values
}

func (m *Many) resultTable(problems []int) table {
	t := table{Heading: slices.Concat([]string{m.nameHeading()}, m.quantities(), []string{"stop"})}
	for _, i := range problems {
		r, row := &m.Results[i], []string{m.name(i)}
		for d, x := range r.X {
			if row = append(row, digits(x, 6)); d < len(r.StandardErrors) && isFinite(r.StandardErrors[d]) {
				row[len(row)-1] += " ± " + digits(r.StandardErrors[d], 3)
			}
		}
		if r.X != nil {
			row = append(row, digits(r.F, 6))
		}
		for len(row) < len(t.Heading)-1 {
			row = append(row, "-")
		}
		t.Rows = append(t.Rows, append(row, string(r.Stop)))
	}
	return t
}

// doubtTable lists the first of the problems that need a look, the bad ones before the others.
func (m *Many) doubtTable(most int) table {
	var bad, doubtful []int
	for i := range m.Results {
		if r := &m.Results[i]; IsBad(r) {
			bad = append(bad, i)
		} else if r.Warnings != nil {
			doubtful = append(doubtful, i)
		}
	}
	all := slices.Concat(bad, doubtful)
	t := table{Heading: []string{m.nameHeading(), "needs a look"}}
	for _, i := range all[:min(len(all), most)] {
		t.Rows = append(t.Rows, []string{m.name(i), strings.Join(strings.Fields(strings.Join(remarks(&m.Results[i]), "; ")), " ")})
	}
	if len(all) > most {
		t.Rows = append(t.Rows, []string{"...", fmt.Sprintf("%d more, which --csv and --json have", len(all)-most)})
	}
	return t
}

// Print writes a summary for a terminal, with tabs between its columns. Of a small job it has every result.
func (m *Many) Print(w *strings.Builder) {
	const shown = 12
	first := table{Heading: []string{"", "least", "mean", "greatest"}}
	if len(m.Results) <= shown {
		var all []int
		for i := range m.Results {
			all = append(all, i)
		}
		first = m.resultTable(all)
	} else {
		for q, name := range m.quantities() {
			if values := m.values(q); len(values) > 0 {
				first.Rows = append(first.Rows, []string{name, digits(slices.Min(values), 6), digits(mean(values), 6), digits(slices.Max(values), 6)})
			}
		}
	}
	for _, t := range []table{first, m.doubtTable(shown)} {
		if t.Rows != nil {
			printRows(w, slices.Concat([][]string{t.Heading}, t.Rows, [][]string{nil}))
		}
	}
	printRows(w, m.Summary)
}

func printRows(w *strings.Builder, rows [][]string) {
	for _, row := range rows {
		fmt.Fprintln(w, strings.Join(row, "\t"))
	}
}

func mean(values []float64) (mean float64) {
	for _, x := range values {
		mean += x / float64(len(values))
	}
	return mean
}
