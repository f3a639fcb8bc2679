// Package papers repeats the experiments of the five papers that Starling's
// algorithms come from, and sets the results beside the printed ones.
package papers

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/starling-pso/starling/cmd/starling/internal/number"
	"github.com/starling-pso/starling/cmd/starling/internal/study"
)

// A Protocol is one paper's experiments.
type Protocol struct {
	Name   string  `json:"name"`
	Paper  string  `json:"paper"`
	Tables []Table `json:"tables"`
}

// A Table has a column for each algorithm, and a row for each problem.
type Table struct {
	Title   string   `json:"title"`
	Columns []string `json:"columns"` // algorithms with their settings, as a study takes them
	Rows    []Row    `json:"rows"`

	best bool // it compares the best of the runs, and not their mean
}

// A Row is one problem.
type Row struct {
	Label string `json:"label"`
	Cells []Cell `json:"cells"`

	plan    study.Plan // without its algorithms
	printed []figure   // by column; nil if the paper has no figures
}

// A figure is a printed value and its standard deviation. Either may be NaN.
type figure struct{ value, sd float64 }

var unprinted = figure{math.NaN(), math.NaN()}

// A Cell is one algorithm on one problem.
type Cell struct {
	Printed   number.Float  `json:"printed"`
	PrintedSD number.Float  `json:"printed_sd"`
	Ours      number.Float  `json:"ours"`
	Summary   study.Summary `json:"summary"`
}

// Worse reports whether our figure is above the printed one by more than two
// printed standard deviations, or at all if there are none.
func (c Cell) Worse() bool {
	if c.PrintedSD.Finite() {
		return c.Ours > c.Printed+2*c.PrintedSD
	}
	return c.Ours > c.Printed
}

func protocols() []Protocol {
	return []Protocol{gidn(), multiRing(), bestRotation(), parallelSwarms(), mcpsoK()}
}

// Names returns the names that [Find] knows.
func Names() (names []string) {
	for _, p := range protocols() {
		names = append(names, p.Name)
	}
	return names
}

// Find returns a protocol that has not been run yet.
func Find(name string) (*Protocol, error) {
	i := slices.Index(Names(), strings.TrimSuffix(name, "-dispersed"))
	if i < 0 {
		return nil, fmt.Errorf("unknown paper %q: choose from %s", name, strings.Join(Names(), ", "))
	}
	return &protocols()[i], nil
}

// An Experiment is a protocol that is ready to run.
type Experiment struct {
	protocol *Protocol
	studies  []*study.Study // one for each row
}

// Prepare checks a protocol. If runs is not zero, it replaces the paper's number.
func (p *Protocol) Prepare(machine study.Machine, runs int) (*Experiment, error) {
	e := &Experiment{protocol: p}
	for _, table := range p.Tables {
		for i, row := range table.Rows {
			plan := row.plan
			if plan.Algorithms, plan.Seed = table.Columns, 1; runs != 0 {
				plan.Runs = runs
			}
			s, err := study.New(plan, machine)
			if err != nil {
				return nil, err
			}
			if strings.HasPrefix(plan.Functions[0], "cec2005") && !s.Official {
				table.Rows[i].Label += ", not the official instance"
			}
			e.studies = append(e.studies, s)
		}
	}
	return e, nil
}

// Run fills in the protocol's cells. It calls progress after each run.
func (e *Experiment) Run(ctx context.Context, progress func(done, total int)) error {
	done, total, studies := 0, 0, e.studies
	for _, s := range studies {
		total += s.Size()
	}
	for _, table := range e.protocol.Tables {
		for i := range table.Rows {
			s := studies[0]
			studies = studies[1:]
			runs := make([]study.Run, s.Size())
			err := s.Execute(ctx, s.Shard(1, 1), func(run study.Run) error {
				runs[run.Index], done = run, done+1
				progress(done, total)
				return nil
			})
			if err != nil {
				return err
			}
			table.Rows[i].fill(s.Summarise(runs), table.best)
		}
	}
	return nil
}

func (r *Row) fill(summaries []study.Summary, best bool) {
	for column, summary := range summaries {
		printed := unprinted
		if column < len(r.printed) {
			printed = r.printed[column]
		}
		cell := Cell{number.Float(printed.value), number.Float(printed.sd), summary.Mean, summary}
		if best {
			cell.Ours = summary.Best
		}
		r.Cells = append(r.Cells, cell)
	}
}

// within returns the interval from -radius to radius.
func within(radius float64) *study.Interval { return &study.Interval{-radius, radius} }
