package study

import (
	"fmt"
	"slices"
	"strings"

	"github.com/starling-pso/starling/cmd/starling/internal/number"
)

// Results is what is known of a study. It holds nothing that depends on the
// machine or on the order in which the runs ended.
type Results struct {
	Plan      Plan              `json:"plan"`
	Instances map[string]string `json:"instances"` // each function's full name
	Summary   []Summary         `json:"summary"`
	Outcomes  []Outcome         `json:"runs"`
	Missing   []Identity        `json:"missing"`

	Runs []Run `json:"-"`
}

// NewResults gathers runs, and notes which of the expected ones are not there.
func NewResults(plan Plan, runs []Run, expected []int) *Results {
	slices.SortFunc(runs, func(a, b Run) int { return a.Index - b.Index })
	r := &Results{
		Plan: plan, Instances: map[string]string{}, Runs: runs,
		Summary: append([]Summary{}, plan.Summarise(runs)...), Outcomes: []Outcome{}, Missing: []Identity{},
	}
	for _, run := range runs {
		r.Outcomes, r.Instances[run.Function] = append(r.Outcomes, run.Outcome), run.Instance
	}
	for _, index := range expected {
		if _, found := slices.BinarySearchFunc(runs, index, func(r Run, index int) int { return r.Index - index }); !found {
			r.Missing = append(r.Missing, plan.Identify(index))
		}
	}
	return r
}

// Table returns the summary as text, with its heading first.
func (r *Results) Table() [][]string {
	text := func(format string, value number.Float) string {
		if !value.Finite() {
			return "-"
		}
		return fmt.Sprintf(format, value)
	}
	table := [][]string{{"function", "algorithm", "runs", "evaluations", "mean", "SD", "median", "Welch p", "rank p", "verdict"}}
	for _, s := range r.Summary {
		table = append(table, []string{
			s.Function, s.Algorithm, fmt.Sprint(s.Runs), fmt.Sprintf("%.0f", s.MeanEvaluations),
			text("%.6g", s.Mean), text("%.3g", s.SD), text("%.6g", s.Median), text("%.2g", s.WelchP), text("%.2g", s.RankP), s.Verdict,
		})
	}
	return table
}

// Notes returns what a reader of the table must know: the tests' baseline, the
// functions' instances, rows that mix releases, and the runs that are missing.
func (r *Results) Notes() (notes []string) {
	if len(r.Plan.Algorithms) > 1 {
		notes = append(notes, "The p-values and verdicts are against "+r.Plan.Algorithms[0]+".")
	}
	for _, function := range r.Plan.Functions {
		if instance := r.Instances[function]; instance != "" && instance != function {
			notes = append(notes, instance)
		}
	}
	for _, algorithm := range r.Plan.Algorithms {
		if r.mixesEditions(algorithm) {
			notes = append(notes, "The runs of "+algorithm+" come from releases that search differently: to compare it, use a new folder.")
		}
	}
	if len(r.Missing) > 0 {
		notes = append(notes, fmt.Sprintf("%d of %d runs are missing:", len(r.Missing), len(r.Missing)+len(r.Runs)))
	}
	for i, id := range r.Missing {
		if i == 0 || id.Index/r.Plan.Runs != r.Missing[i-1].Index/r.Plan.Runs {
			notes = append(notes, fmt.Sprintf("  %s on %s, seeds", id.Algorithm, id.Function))
		}
		notes[len(notes)-1] += fmt.Sprint(" ", id.Seed)
	}
	return notes
}

func (r *Results) mixesEditions(algorithm string) bool {
	editions := map[int]bool{}
	for _, run := range r.Runs {
		if run.Algorithm == algorithm {
			editions[run.Edition] = true
		}
	}
	return len(editions) > 1
}

// Print writes the results for people, with tabs between columns.
func (r *Results) Print(w *strings.Builder) {
	for _, row := range r.Table() {
		fmt.Fprintln(w, strings.Join(row, "\t"))
	}
	if notes := r.Notes(); len(notes) > 0 {
		fmt.Fprintf(w, "\n%s\n", strings.Join(notes, "\n"))
	}
}
