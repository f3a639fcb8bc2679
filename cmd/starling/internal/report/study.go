package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/starling-pso/starling/cmd/starling/internal/study"
)

// A Study is the [Document] of a study, which need not be complete.
type Study struct {
	Results *study.Results
}

// plotBudget is the size of a study's plots, in bytes, beyond which no more
// functions are drawn.
const plotBudget = 850_000

// WriteHTML writes the significance table, and for each function its
// convergence bands and box plots.
func (s Study) WriteHTML(w io.Writer) error {
	plan := s.Results.Plan
	p := page{
		Kind:     "study",
		Title:    shorten(strings.Join(plan.Algorithms, ", "), 100) + fmt.Sprintf(" in dimension %d", plan.Dim),
		Sections: []section{s.significance()},
	}
	if missing := len(s.Results.Missing); missing > 0 {
		p.Warnings = append(p.Warnings, fmt.Sprintf("The study is not complete: it lacks %d of its runs, which are listed under the table.", missing))
	}
	size := 0
	for _, function := range plan.Functions {
		contest := newContest(s.Results, function)
		if len(contest.entrants) == 0 {
			continue
		}
		if size > plotBudget {
			p.Warnings = append(p.Warnings, "To keep the page small, the functions from "+function+" on are not plotted.")
			break
		}
		bands, boxes := contest.bandFigure(), contest.boxFigure()
		p.Sections = append(p.Sections, section{Heading: function, Figures: []figure{bands, boxes}})
		size += len(bands.SVG) + len(boxes.SVG)
	}
	return p.write(w)
}

// WriteCSV writes one row for each finished run, in a fixed order.
func (s Study) WriteCSV(w io.Writer) error {
	rows := [][]any{{"index", "function", "algorithm", "seed", "best_f", "iterations", "evaluations", "stop", "digest"}}
	for _, o := range s.Results.Outcomes {
		rows = append(rows, []any{o.Index, o.Function, o.Algorithm, o.Seed, float64(o.BestF), o.Iterations, o.Evaluations, string(o.Stop), o.Digest})
	}
	return writeCSV(w, rows)
}

func (s Study) significance() section {
	const longestNote = 300 // a list of missing seeds can be very long
	rows, notes := s.Results.Table(), s.Results.Notes()
	for i, note := range notes {
		notes[i] = shorten(note, longestNote)
	}
	return section{Heading: "Significance", Tables: []table{{rows[0], rows[1:]}}, Notes: notes}
}
