package papers

import (
	"fmt"
	"strings"
)

// Print writes the protocol's results as Markdown tables, with tabs between columns.
func (p *Protocol) Print(w *strings.Builder) {
	fmt.Fprintf(w, "%s\n", p.Paper)
	for _, table := range p.Tables {
		statistic := "mean"
		if table.best {
			statistic = "best"
		}
		fmt.Fprintf(w, "\n%s Each cell is the %s of %d runs", table.Title, statistic, table.Rows[0].Cells[0].Summary.Runs)
		if table.Rows[0].printed != nil {
			fmt.Fprint(w, ", printed / ours.\n\n")
		} else {
			fmt.Fprint(w, ", with a rank test's verdict against the first column.\n\n")
		}

		writeRow(w, append([]string{"problem"}, table.Columns...))
		writeRow(w, strings.Fields(strings.Repeat("--- ", 1+len(table.Columns))))
		for _, row := range table.Rows {
			cells := []string{row.Label}
			for _, cell := range row.Cells {
				cells = append(cells, cell.text(row.printed != nil))
			}
			writeRow(w, cells)
		}
	}
	if p.Tables[0].Rows[0].printed != nil {
		fmt.Fprint(w, "\n(!) marks a figure that is worse than the printed one, by more than two printed SDs where there are any.\n")
	}
}

func writeRow(w *strings.Builder, cells []string) {
	fmt.Fprintf(w, "| %s\t|\n", strings.Join(cells, "\t| "))
}

func (c Cell) text(besidePrinted bool) string {
	switch {
	case !besidePrinted:
		return strings.TrimSpace(fmt.Sprintf("%.4g %s", c.Ours, c.Summary.Verdict))
	case !c.Printed.Finite():
		return fmt.Sprintf("- / %.4g", c.Ours)
	case c.Worse():
		return fmt.Sprintf("%.4g / %.4g (!)", c.Printed, c.Ours)
	}
	return fmt.Sprintf("%.4g / %.4g", c.Printed, c.Ours)
}
