package table

import (
	"fmt"
	"io"
	"slices"
)

// Numbers reads every cell of a table, with or without a header. Its caller goes
// by position, so a missing cell, an empty row or a ragged one is an error. The
// notes name whatever was guessed or left out, and the user should see them.
func Numbers(r io.Reader, options Options) (rows [][]float64, notes []string, err error) {
	options.Missing = nil // it would skip rows
	t, err := read(r, request{everything: true}, options)
	if err != nil {
		return nil, nil, err
	}
	width := len(t.Sources)
	cells := make([]float64, t.Rows*width)
	for column, source := range t.Sources {
		for row, v := range t.Columns[source.Name] {
			cells[row*width+column] = v
		}
	}
	return slices.Collect(slices.Chunk(cells, width)), t.Notes, nil
}

// wholeLayout binds every column, from the first row that is not just words.
func wholeLayout(views []view) (*layout, error) {
	for i := range views {
		views[i].sample = slices.DeleteFunc(views[i].sample, record.isComment)
	}
	s := likeliestShape(views, request{})
	if s.width == 0 {
		return nil, errNoNumbers
	}
	first := slices.IndexFunc(s.sample, func(r record) bool { return !r.isWords() })
	l := &layout{view: s.view, whole: true, firstLine: s.sample[first].line, width: s.width}
	var titles tally
	for i, r := range s.sample[:first] {
		if n := len(r.cells); i == first-1 && (n == s.width || n > s.width && !s.separator.isBlank()) {
			l.header, l.width = r, n
		} else {
			titles.add(r)
		}
	}
	l.notes = titles.note(s.view, "was left out as it is above the table")
	if i := slices.IndexFunc(s.sample[first:], func(r record) bool { return len(cellsOf(r.text, comma)) > 1 }); i >= 0 && l.width == 1 {
		r := s.sample[first+i]
		l.notes = append(l.notes, fmt.Sprintf("%s: %s was read as one number, not two", s.place(r.line), r))
	}
	margin := 0
	if s.separator == grid || s.separator == bar {
		margin = marginOf(s.sample[max(first-1, 0):])
	}
	for column := margin; column < l.width; column++ {
		l.bindings = append(l.bindings, binding{fmt.Sprint("c", column-margin+1), column})
	}
	return l, l.check()
}

// readWhole is [collector.read] for a table in which no row may be skipped.
func (c *collector) readWhole(r record) error {
	above, empty := c.lastLine, r.hollow
	if len(c.columns) == 1 && c.separator != bar || c.separator == grid { // there even a blank line is a row
		above, empty = max(above, c.header.line), r.line-1
	}
	if above > 0 && empty > above {
		return fmt.Errorf("%s, column %d: the row is empty: fill it in or remove it", c.place(empty), c.columns[0].index+1)
	}
	if r.isComment() {
		c.commented.add(r)
		c.lastLine = r.line
		return nil
	}
	if len(r.cells) > c.width || r.indent() < c.columns[0].index || len(r.cells) < c.width && c.separator.isBlank() {
		return c.widthError(r)
	}
	for _, b := range c.bindings {
		if cell := r.cell(b.index); cell != uncalculated && parseValue(cell).kind == notAValue {
			return fmt.Errorf("%s: %s is not a finite number: every cell of this table needs one", c.cellPlace(r.line, b), quote(cell))
		}
	}
	_, err := c.parse(r)
	if err == nil {
		c.store(r, true)
	}
	return err
}
