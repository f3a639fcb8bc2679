package main

// This file has what fit --by and run --each share.

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/starling-pso/starling/cmd/starling/internal/report"
	"github.com/starling-pso/starling/cmd/starling/internal/table"
	"github.com/starling-pso/starling/swarm"
	"github.com/starling-pso/starling/swarm/many"
)

// manyFlags make many problems of a command's one.
type manyFlags struct {
	flag        string // "by" or "each"
	value       string
	shard       string
	part, parts int // of the shard
}

// flagsForMany are those that mean something there. Any other is refused.
const flagsForMany = `by each shard model weights sigma missing formula formula-file source entry inequalities equalities maximize
	data sheet separator decimal encoding date-order lines var dim bounds init start let subject-to tolerance
	seed time target converge backend threads device checkpoint checkpoint-every resume report csv json`

func (m *manyFlags) register(flags *pflag.FlagSet, name, usage string) {
	m.flag = name
	flags.StringVar(&m.value, name, "", usage)
	flags.StringVar(&m.shard, "shard", "1/1", "with --"+name+", do only part `I/N` of the problems, counting from 1")
}

// given also checks the other flags.
func (m *manyFlags) given(cmd *cobra.Command) (given bool, err error) {
	if !cmd.Flags().Changed(m.flag) {
		return false, onlyWith(cmd, m.flag, false, "shard")
	}
	if m.value == "" {
		return true, fmt.Errorf("--%s is empty", m.flag)
	}
	m.part, m.parts, err = parseShard(m.shard)
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if err == nil && flag.Value.String() != flag.DefValue && !slices.Contains(strings.Fields(flagsForMany), flag.Name) {
			err = fmt.Errorf("--%s does not go with --%s, which takes a formula or a source, and plans each problem's search itself", flag.Name, m.flag)
		}
	})
	if err == nil && m.parts > 1 && !cmd.Flags().Changed("seed") {
		err = errors.New("shards must share a seed: give --seed")
	}
	return true, err
}

// prepareMany leaves the constraints as text, since they may use each problem's own numbers.
func (s *solver) prepareMany() (job *many.Job, err error) {
	job = &many.Job{SubjectTo: s.constraints, Tolerance: s.tolerance}
	if err := s.variables.describe(&s.problem, nil); err != nil {
		return nil, err
	}
	job.Problem = s.problem
	job.Variables, _ = s.variables.names() // describe has checked them
	if s.options, err = s.search.resolve(); err != nil {
		return nil, err
	}
	return job, s.checkFilesDiffer()
}

// A manyRun is a job from the command line, on its way to the outputs.
type manyRun struct {
	*solver
	flags *manyFlags
	job   *many.Job
	data  *table.Table
	page  report.Many

	stated []string // the texts that, with the job, say what is solved

	// The table's problems from first up to end are this shard's.
	first, end int
}

// solve writes every result, even if the job was interrupted.
func (m *manyRun) solve(cmd *cobra.Command) error {
	problems := m.data.Problems
	count, width := problems.Count(), len(problems.Headings)
	m.first, m.end = count*(m.flags.part-1)/m.flags.parts, count*m.flags.part/m.flags.parts
	m.page.Problem, m.page.First = &m.job.Problem, m.first
	m.page.Headings, m.page.Labels = problems.Headings, problems.Labels[m.first*width:m.end*width]
	if err := m.checkColumns(cmd); err != nil {
		return err
	}
	keeper, err := m.openLedger(cmd)
	if err != nil {
		return err
	}
	defer keeper.close()

	began := time.Now()
	backend, solveErr := m.search(cmd, keeper)
	if backend == "" {
		return solveErr
	}
	bad, unfinished := m.summarise(backend, time.Since(began))
	saveErr := keeper.finish(cmd, unfinished > 0)
	m.page.Warnings = earlyWarnings(cmd)
	err = cmp.Or(m.publish(cmd), saveErr, solveErr)
	switch all := plural(len(m.page.Results), "problem"); {
	case err != nil:
	case unfinished > 0:
		err = fmt.Errorf("the time ran out with %d of %s unfinished", unfinished, all)
	case bad > 0:
		err = fmt.Errorf("%d of %s had no answer: the warnings say why", bad, all)
	}
	return failed(err)
}

// checkColumns looks for a name that the output would have twice.
func (m *manyRun) checkColumns(cmd *cobra.Command) error {
	columns := slices.Sorted(slices.Values(m.page.Columns()))
	for i, name := range columns[1:] {
		switch {
		case name != columns[i]:
		case m.exports.json:
			return fmt.Errorf("the JSON would have the key %q twice: rename that column or variable", name)
		case m.exports.csv != "":
			warnEarly(cmd, "the CSV has two columns called %s", name)
		}
	}
	return nil
}

// problemOf returns the table's number for one of the job's problems. They differ
// because the job of run --each lacks the rows with a missing value.
func (m *manyRun) problemOf(inJob int) int {
	if m.job.Groups == nil {
		return m.data.Problems.Of[inJob]
	}
	return inJob
}

// search sets the page's results, and returns no back end if the job is bad.
func (m *manyRun) search(cmd *cobra.Command, keeper *ledgerKeeper) (backend string, err error) {
	earlier, finished := keeper.Entries, make([]bool, m.end-m.first)
	for _, entry := range earlier {
		finished[entry.Problem-m.first] = true
	}
	skip := func(inJob int) bool {
		problem := m.problemOf(inJob)
		return problem < m.first || problem >= m.end || finished[problem-m.first]
	}

	bar, o := newProgressBar(cmd.ErrOrStderr()), &m.options
	defer bar.close()
	solved, backend, err := many.Solve(cmd.Context(), m.job, &many.Options{
		Seed: o.Seed, Target: o.Target, Time: o.Time, Threads: o.Threads, Skip: skip,
		Backend: m.solver.search.backend(), Device: o.Device, Devices: o.Devices,
		Done: func(inJob int, r *many.Result) {
			keeper.add(m.problemOf(inJob), r)
			if done := len(keeper.Entries); bar.due() {
				bar.draw(shareOf(done, len(finished)), fmt.Sprintf("%d of %d problems", done, len(finished)))
			}
		},
	})
	results := solved
	if count := m.data.Problems.Count(); len(solved) < count {
		results = slices.Repeat([]many.Result{lacksAValue}, count)
		for inJob, r := range solved {
			results[m.problemOf(inJob)] = r
		}
	}
	for _, entry := range earlier {
		results[entry.Problem] = *entry.Result
	}
	m.page.Results = results[m.first:m.end]
	return backend, err
}

var lacksAValue = many.Result{F: math.NaN(), Stop: swarm.StopError, Err: errors.New("the row has a missing value")}

func (m *manyRun) summarise(backend string, took time.Duration) (bad, unfinished int) {
	doubtful := 0
	for i := range m.page.Results {
		switch r := &m.page.Results[i]; {
		case report.IsUnfinished(r):
			unfinished++
		case report.IsBad(r):
			bad++
		case r.Warnings != nil:
			doubtful++
		}
	}
	all := len(m.page.Results)
	tally := fmt.Sprintf("%d: %d solved", all, all-bad-unfinished)
	counts := []int{doubtful, bad, unfinished}
	for i, format := range []string{" (%d with a warning)", ", %d with no answer", ", %d unfinished"} {
		if counts[i] > 0 {
			tally += fmt.Sprintf(format, counts[i])
		}
	}
	summary := [][]string{{"problems", tally}}
	if m.flags.parts > 1 {
		summary = append(summary, []string{"shard", fmt.Sprintf("%s, of %d problems in all", m.flags.shard, m.data.Problems.Count())})
	}
	if rows := fmt.Sprint(m.data.Rows); m.job.Groups != nil {
		if m.data.Skipped > 0 {
			rows += fmt.Sprintf(", and %d skipped for a missing value", m.data.Skipped)
		}
		summary = append(summary, []string{"rows", rows})
	}
	threads := plural(cmp.Or(m.options.Threads, runtime.GOMAXPROCS(0)), "thread")
	summary = append(summary, []string{"ran", fmt.Sprintf("%.3g s on %s, %s, seed %d", took.Seconds(), backend, threads, m.options.Seed)})
	m.page.Summary = summary
	return bad, unfinished
}

// publish tries every output, files first. The summary makes way if standard output has the results.
func (m *manyRun) publish(cmd *cobra.Command) error {
	e, out := &m.exports, cmd.OutOrStdout()
	err := cmp.Or(writeExport(cmd, e.csv, m.page.WriteCSV), writeExport(cmd, e.page, m.page.WriteHTML))
	switch {
	case e.json:
		err = cmp.Or(err, m.page.WriteJSON(out))
	case e.csv == standardOutput:
		err = cmp.Or(err, m.page.WriteCSV(out))
	default:
		if err = cmp.Or(err, e.print(out, &m.page, &m.page)); !e.printsDocument() {
			return err
		}
	}
	return cmp.Or(err, emit(cmd.ErrOrStderr(), &m.page, false))
}
