package many

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
)

// mostProblems is a limit, as is as many rows.
const mostProblems = math.MaxInt32

// A grouping lists each problem's rows, in their order.
type grouping struct {
	rows   []int32
	starts []int32 // of each problem among the rows, and then their end
}

func (g *grouping) count() int { return len(g.starts) - 1 }

func (g *grouping) rowsOf(problem int) []int32 { return g.rows[g.starts[problem]:g.starts[problem+1]] }

// group also returns the job without the rows of its fits that lack a value.
func group(job *Job) (_ *Job, g grouping, err error) {
	rows, err := countRows(job)
	if err != nil {
		return nil, g, err
	}
	problemOf, count := func(row int) int { return row }, rows
	if job.Groups != nil {
		if slices.Min(job.Groups) < 0 || slices.Max(job.Groups) >= max(job.Count, rows) || job.Count > mostProblems {
			return nil, g, errors.New("groups are numbered from 0 up, and there are no more of them than rows, or than the job's Count")
		}
		count, job = max(job.Count, slices.Max(job.Groups)+1), complete(job)
		problemOf, rows = func(row int) int { return job.Groups[row] }, len(job.Groups)
	}

	g = grouping{make([]int32, rows), make([]int32, count+2)}
	for row := range rows {
		g.starts[problemOf(row)+2]++
	}
	for i := 2; i < len(g.starts); i++ {
		g.starts[i] += g.starts[i-1]
	}
	for row := range rows {
		next := &g.starts[problemOf(row)+1]
		g.rows[*next] = int32(row)
		*next++
	}
	g.starts = g.starts[:count+1]
	return job, g, nil
}

func countRows(job *Job) (rows int, err error) {
	names := slices.Sorted(maps.Keys(job.Columns))
	if len(names) == 0 || len(job.Columns[names[0]]) == 0 {
		return 0, errors.New("the job has no data: give it columns with at least one row")
	}
	rows = len(job.Columns[names[0]])
	for _, name := range names {
		if len(job.Columns[name]) != rows {
			return 0, fmt.Errorf("the column %s has %d rows, and %s has %d", name, len(job.Columns[name]), names[0], rows)
		}
	}
	switch {
	case job.Groups != nil && len(job.Groups) != rows:
		return 0, fmt.Errorf("there are groups for %d rows, but the columns have %d", len(job.Groups), rows)
	case rows > mostProblems:
		return 0, fmt.Errorf("a job has at most %d rows, not %d", mostProblems, rows)
	}
	return rows, nil
}

// complete leaves out each row in which some column is not finite. It copies only if there is one.
func complete(job *Job) *Job {
	var lacking []bool
	for _, column := range job.Columns {
		for row, x := range column {
			if !isFinite(x) {
				if lacking == nil {
					lacking = make([]bool, len(column))
				}
				lacking[row] = true
			}
		}
	}
	if lacking == nil {
		return job
	}
	return without(job, func(row int) bool { return lacking[row] })
}

// without returns a copy of a job of fits that lacks some rows.
func without(job *Job, drop func(row int) bool) *Job {
	rest, kept := *job, []int32{}
	rest.Columns, rest.Groups = map[string][]float64{}, []int{}
	for row := range job.Groups {
		if !drop(row) {
			kept, rest.Groups = append(kept, int32(row)), append(rest.Groups, job.Groups[row])
		}
	}
	for name, column := range job.Columns {
		rest.Columns[name] = pick(column, kept)
	}
	if o := job.SourceOptions; o != nil && max(len(o.Weights), len(o.Sigmas)) == len(job.Groups) && min(len(o.Weights), len(o.Sigmas)) == 0 {
		rest.SourceOptions = new(*o)
		rest.SourceOptions.Weights, rest.SourceOptions.Sigmas = pick(o.Weights, kept), pick(o.Sigmas, kept)
	}
	return &rest
}
