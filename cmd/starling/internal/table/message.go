package table

import (
	"fmt"
	"strconv"
)

// quote keeps a message to one short line, whatever a cell holds.
func quote(text string) string {
	const longest = 40
	if short := fmt.Sprintf("%.*s", longest, text); short != text {
		text = short + "…"
	}
	return strconv.Quote(text)
}

func (v view) place(line int) string {
	if v.separator == grid {
		return fmt.Sprintf("sheet %s, row %d", quote(v.sheet), line)
	}
	return fmt.Sprintf("line %d", line)
}

func (v view) cellPlace(line int, b binding) string {
	return fmt.Sprintf("%s, column %d (%s)", v.place(line), b.index+1, b.name)
}

func (l *layout) notNumberError(r record, b binding) error {
	if r.cell(b.index) == uncalculated {
		return fmt.Errorf("%s: the formula has never been calculated: recalculate the workbook in a spreadsheet, and save it",
			l.cellPlace(r.line, b))
	}
	return fmt.Errorf("%s: %s is not a finite number: correct it, or skip the row with NA or --missing",
		l.cellPlace(r.line, b), quote(r.cell(b.index)))
}

func (l *layout) widthError(r record) error {
	remedy := "give every column a name"
	switch {
	case l.separator == comma:
		remedy += ", and put quotes round a cell that has a comma in it"
	case l.separator.isBlank():
		remedy += ", put quotes round a cell that has a space in it, and write NA for a missing value"
	}
	return fmt.Errorf("%s, column %d: the row has %d cells, but the table has %d columns: %s",
		l.place(r.line), min(len(r.cells), l.width)+1, len(r.cells), l.width, remedy)
}

func (v view) anotherTableError(head record) error {
	return fmt.Errorf("%s: %s seems to head another table: pick one with --lines, or give --lines 1: to join them", v.place(head.line), head)
}

// A tally counts rows of one kind, so that a single note covers them all.
type tally struct {
	count int
	line  int    // of the first
	text  string // of the first, quoted
}

func (t *tally) add(r record) {
	t.count++
	if t.count == 1 {
		t.line, t.text = r.line, r.String()
	}
}

// note returns no note for no rows.
func (t tally) note(v view, what string) []string {
	if t.count == 0 {
		return nil
	}
	note := fmt.Sprintf("%s: %s %s", v.place(t.line), t.text, what)
	if t.count > 1 {
		note += fmt.Sprintf(" (%d such rows in all)", t.count)
	}
	return []string{note}
}
