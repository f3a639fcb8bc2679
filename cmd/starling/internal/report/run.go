package report

import (
	"fmt"
	"io"

	"github.com/starling-pso/starling/swarm"
)

// A Run is the [Document] of one search. A [Recorder] makes it.
type Run struct {
	Title string

	// Cheap says that the objective may be called many more times, for a map.
	Cheap bool

	// Unbounded means that it may still fail or never end, at a point that the run has not tried.
	Unbounded bool

	// Outputs is how many numbers it gives after its value.
	Outputs int

	// Minimum is the objective's lowest value, if that is known.
	Minimum *float64

	// Warnings are the doubts about the result.
	Warnings []string

	problem     swarm.Problem
	result      swarm.Result
	err         error    // what went wrong with the run
	first, last snapshot // empty unless there are two variables
}

// WriteHTML writes the result, its convergence and diversity, and for two
// variables a map of the swarm.
func (r *Run) WriteHTML(w io.Writer) error {
	sections := []section{{Heading: "Result", Tables: []table{r.pointTable(), r.searchTable()}}, r.searchSection("best value")}
	if len(r.last.xs) > 0 {
		sections[1].Figures = append(sections[1].Figures, r.swarmMap())
	}
	return page{"run", r.Title, r.warnings(), sections}.write(w)
}

// WriteCSV writes the result as one row, which ends with the best point.
func (r *Run) WriteCSV(w io.Writer) error {
	result := r.result
	heading := []any{"best_f", "feasible", "iterations", "evaluations", "stop", "seconds", "algorithm", "seed", "digest"}
	row := []any{
		result.F, result.Feasible, result.Iterations, result.Evaluations, result.Stop,
		result.Elapsed.Seconds(), result.Algorithm, result.Seed, result.Digest,
	}
	for d, name := range r.problem.Names {
		if heading, row = append(heading, name), append(row, ""); result.X != nil {
			row[len(row)-1] = result.X[d]
		}
	}
	return writeCSV(w, [][]any{heading, row})
}

func (r *Run) warnings() []string {
	switch {
	case r.result.Stop == swarm.StopCanceled:
		return append([]string{"The run was interrupted. This is the best that it had found."}, r.Warnings...)
	case r.err != nil:
		return append([]string{"The run failed: " + r.err.Error()}, r.Warnings...)
	}
	return r.Warnings
}

func (r *Run) pointTable() table {
	const shown = 12
	label := "lowest value"
	switch {
	case r.result.X == nil:
		return table{Rows: [][]string{{"best value", "none"}}}
	case !r.result.Feasible:
		label = "value, not feasible"
	case r.problem.Maximize:
		label = "highest value"
	}
	rows := [][]string{{label, digits(r.result.F, 10)}}
	for d, x := range r.result.X[:min(len(r.result.X), shown)] {
		rows = append(rows, []string{r.problem.Names[d], digits(x, 10)})
	}
	if more := len(r.result.X) - shown; more > 0 {
		rows = append(rows, []string{"…", fmt.Sprintf("%d more, which --csv writes", more)})
	}
	return table{Rows: rows}
}

func (r *Run) searchTable() table {
	result := r.result
	return table{Rows: [][]string{
		{"algorithm", fmt.Sprintf("%s on %s, seed %d", result.Algorithm, result.Backend, result.Seed)},
		{"stopped", fmt.Sprintf("%s, after %.3g s", result.Stop, result.Elapsed.Seconds())},
		{"iterations", fmt.Sprint(result.Iterations)},
		{"evaluations", fmt.Sprint(result.Evaluations)},
		{"digest", result.Digest},
	}}
}

func (r *Run) searchSection(valueName string) section {
	var evaluations, values, diversities []float64
	for _, sample := range r.result.History {
		evaluations = append(evaluations, float64(sample.Evaluations))
		values, diversities = append(values, sample.F), append(diversities, sample.Diversity)
	}
	x := evaluationsAxis(evaluations)

	convergence := newGridChart(x, valueAxis(valueName, values, r.Minimum, r.problem.Maximize))
	convergence.line(evaluations, values, blue)
	diversity := newGridChart(x, gapAxis("diversity", "", 0, diversities...))
	diversity.line(evaluations, diversities, blue)

	return section{Heading: "Search", Figures: []figure{
		convergence.figure("Convergence", "The best feasible value so far."),
		diversity.figure("Diversity", "The standard deviation of the points being tried, as a share of the box's width."),
	}}
}

func evaluationsAxis(evaluations []float64) axis {
	a := linearAxis("evaluations", append([]float64{0}, evaluations...)...)
	a.whole = true
	return a
}

// valueAxis is for values of an objective. It measures the gap from the most
// telling goal that no value passes: the known minimum, zero, or the best value.
func valueAxis(label string, values []float64, minimum *float64, maximize bool) axis {
	low, high := extent(values)
	switch {
	case maximize:
		return gapAxis(label, "the best found", high, values...)
	case minimum != nil && low >= *minimum:
		return gapAxis(label, "the minimum", *minimum, values...)
	case low >= 0 && crowded(0, values):
		return logAxis(label, 0, values...)
	}
	return gapAxis(label, "the best found", low, values...)
}
