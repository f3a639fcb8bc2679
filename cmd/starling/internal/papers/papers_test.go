package papers

import (
	"strings"
	"testing"

	"github.com/starling-pso/starling/cmd/starling/internal/study"
)

func run(t *testing.T, p *Protocol, runs int) {
	t.Helper()
	experiment, err := p.Prepare(study.Machine{}, runs)
	if err != nil {
		t.Fatal(err)
	}
	if err := experiment.Run(t.Context(), func(int, int) {}); err != nil {
		t.Fatal(err)
	}
}

func TestGIDNsTable3Reproduces(t *testing.T) {
	p := gidn()
	p.Tables = p.Tables[:1]
	table := &p.Tables[0]
	table.Columns, table.Rows = table.Columns[:4], table.Rows[:6]
	run(t, &p, 0)
	for _, row := range table.Rows {
		for _, cell := range row.Cells {
			ok := !cell.Worse()
			if function := cell.Summary.Function; function == "sphere" || function == "ackley" {
				ok = cell.Ours < 10*cell.Printed && cell.Ours > cell.Printed/10
			}
			if !ok {
				t.Errorf("%s, %s: %v, and the paper has %v (%v)", row.Label, cell.Summary.Algorithm, cell.Ours, cell.Printed, cell.PrintedSD)
			}
		}
	}
}

func TestTheDefaultDispersedRuleConvergesWhereThePrintedOneDoesNot(t *testing.T) {
	p := multiRing()
	p.Tables = p.Tables[1:]
	table := &p.Tables[0]
	table.Columns, table.Rows = []string{"multi-ring-dispersed", "multi-ring-dispersed/pull=better"}, table.Rows[2:3]
	run(t, &p, 5)
	if cells := table.Rows[0].Cells; cells[0].Summary.Median > 0.05 || cells[1].Summary.Median < 0.5 {
		t.Errorf("the medians on Griewank are %v and %v", cells[0].Summary.Median, cells[1].Summary.Median)
	}
}

func TestEveryProtocolFillsEveryCell(t *testing.T) {
	for _, p := range protocols() {
		cells := 0
		for _, table := range p.Tables {
			for i := range table.Rows {
				table.Rows[i].plan.Iterations, cells = 2, cells+len(table.Columns)
			}
			cells += 2 * len(table.Columns) // the heading and its rule
		}
		run(t, &p, 1)
		var text strings.Builder
		if p.Print(&text); strings.Count(text.String(), "\t| ") != cells || strings.Contains(text.String(), "NaN") {
			t.Errorf("%s printed:\n%s", p.Name, &text)
		}
	}
}
