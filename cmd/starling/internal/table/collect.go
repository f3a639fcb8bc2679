package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A collector reads the body of a table, row by row.
type collector struct {
	*layout
	settings
	labeller
	columns       []column
	values        []value     // of the current row
	plain         []plainCell // of the current row, in the shortcut
	rows, skipped int
	lastLine      int      // of the data so far
	spacing       int      // the most lines from one of its rows to the next
	head          []record // the header and its captions, which a joined file repeats
	firstRows     []record // of the body

	// What looks like a footer is one only if no data follows it. Until that is
	// known, its values are kept, and so is the error that it would otherwise be.
	footer                    tally
	footerRows, footerSkipped int
	footerErr                 error
	parting                   []record // the last rows of words since the data
	repeatedAt                int      // the line of a footer that repeats the header
	end                       tally    // the row that parts this table from more numbers

	opening  map[string]string // the comments above the data, by their letters
	comments commentRun        // since the data

	captions, repeats, commented, likeHeaders, multiline tally
	summaries, summariesInData                           tally // the latter have data under them
}

// newCollector makes room for a number of rows, which is no limit.
func newCollector(l *layout, o settings, rows int) *collector {
	c := &collector{layout: l, settings: o, values: make([]value, len(l.bindings)), plain: make([]plainCell, l.width)}
	c.firstRows, c.opening = l.body(), map[string]string{}
	c.head = slices.DeleteFunc(slices.Clone(l.sample), func(r record) bool { return l.header.line == 0 || r.line < l.header.line || r.line >= l.firstLine })
	for _, b := range l.bindings {
		c.columns = append(c.columns, column{binding: b, values: make([]float64, 0, rows)})
	}
	if l.hasLabels() {
		c.problems.Of, c.numbers = make([]int, 0, rows), map[string]int{}
	}
	return c
}

func (c *collector) collect(rows records) (*Table, error) {
	for r := range (settings{lines: c.lines}).pick(rows) {
		c.noteLabel(r)
		c.blankMissing(r)
		if err := c.read(r); errors.Is(err, errEnd) {
			break
		} else if err != nil {
			return nil, err
		}
	}
	return c.finish()
}

func (c *collector) read(r record) error {
	switch {
	case c.whole && r.line >= c.firstLine:
		return c.readWhole(r)
	case c.isComment(r):
		c.readComment(r)
		return nil
	case r.line < c.firstLine:
		return nil
	case len(c.comments.last) > 0 && r.hasNumber():
		if err := c.afterComments(r); err != nil {
			return err
		}
	}
	complete, err := c.parse(r)
	if err == nil {
		err = c.checkWidth(r, complete)
	}
	switch {
	case err != nil:
		return c.readWords(r, err)
	case !complete && c.isShort(r) && fold(r.text) == "": // a rule, as of stars
		return nil
	case !complete && c.rows == 0 && (c.isUnitless(r) || r.isWords() && c.isShort(r)):
		c.captions.add(r)
		return nil
	}
	summary := isSummary(r) && !c.hasKnownKey()
	if summary {
		c.summaries.add(r)
	}
	if c.rows > 0 && (summary && !c.labelsAreData() || !summary && c.mayBeFooter(r, complete)) {
		c.addToFooter(r)
	} else if err := c.afterFooter(r, nil); err != nil {
		return err
	}
	c.store(r, complete)
	return nil
}

// parse reads a row into c.values, as far as the first cell that does not belong.
func (c *collector) parse(r record) (complete bool, err error) {
	complete = true
	for i := range c.columns {
		col := &c.columns[i]
		cell := r.cell(col.index)
		c.values[i] = parseValue(cell)
		switch kind := c.values[i].kind; {
		case kind == notAValue && isMissing(cell):
			complete = false
		case kind == notAValue:
			return false, c.notNumberError(r, col.binding)
		case kind != col.kind && col.first.seen():
			return false, fmt.Errorf("%s is %v, but %s above it is %v: correct one of them",
				c.describe(col, sighting{r.line, cell}), kind, quote(col.first.text), col.kind)
		}
	}
	return complete, nil
}

// checkWidth refuses a row whose cells may have slipped into the wrong columns.
func (c *collector) checkWidth(r record, complete bool) error {
	switch n := len(r.cells); {
	case n > maxColumns:
		return errTooWide
	case n > c.width && !c.endsInRemark(r), n < c.numericWidth && c.separator.isBlank() && complete:
		return c.widthError(r)
	}
	return nil
}

// endsInRemark reports whether the cells beyond the header are harmless.
func (c *collector) endsInRemark(r record) bool {
	if c.separator == grid {
		return true
	}
	from := c.width
	if c.separator == comma || c.separator.isBlank() {
		// These occur within cells, so the remark must start in a column of its own.
		if from--; from < c.numericWidth {
			return false
		}
	}
	return c.fits && isWord(r.cells[from])
}

func (c *collector) store(r record, complete bool) {
	if strings.Contains(r.text, "\n") {
		c.multiline.add(r)
	}
	if c.footer.count == 0 {
		c.lastLine, c.spacing = r.line, max(c.spacing, r.line-cmp.Or(c.lastLine, r.line-1))
	}
	if !c.storeLabel(complete) {
		c.skipped++
		return
	}
	for i, v := range c.values {
		c.columns[i].add(v, sighting{r.line, r.cells[c.columns[i].index]})
	}
	c.rows++
}

func (c *collector) finish() (*Table, error) {
	if c.footer.count > 0 {
		c.rows, c.skipped, c.problems.Labels = c.footerRows, c.footerSkipped, c.problems.Labels[:c.footerLabels]
	}
	if c.rows == 0 {
		return nil, c.emptyError()
	}
	valueNotes, err := c.settleValues()
	if err != nil {
		return nil, err
	}
	for _, marker := range c.Missing {
		if n, ok := parseNumber(marker); ok {
			c.skipMarked(n.value)
		}
	}
	if c.rows == 0 {
		return nil, c.emptyError()
	}

	t := &Table{Columns: map[string][]float64{}, Rows: c.rows, Skipped: c.skipped, Notes: slices.Concat(c.notes, c.rowNotes(), valueNotes)}
	t.Problems = c.finishProblems()
	for _, col := range c.columns {
		values := col.values[:c.rows]
		t.Columns[col.name] = values
		t.Sources = append(t.Sources, Source{col.name, col.index + 1, record{cells: c.headings}.cell(col.index), values[0]})
		if col.kind == numberValue && !c.whole {
			t.Notes = append(t.Notes, suspectMarkers(col.name, values)...)
		}
	}
	if !c.whole && endsInSums(t) {
		t.Notes = append(t.Notes, "the last row is the sum of the others: remove it if it is a total")
	}
	return t, nil
}

// settleValues decides what only a whole column can: its decimal mark, or the
// order of its days and months.
func (c *collector) settleValues() ([]string, error) {
	notes, err := c.settleDecimals(c.columns, marks[c.Decimal])
	for i := range c.columns {
		if col := &c.columns[i]; err == nil && col.kind != numberValue {
			var note string
			note, err = c.settleDates(col, c.DateOrder)
			notes = append(notes, note)
		}
	}
	return notes, err
}

func (c *collector) rowNotes() []string {
	if c.labelsAreData() {
		c.summariesInData = tally{}
	}
	if c.footer.line == c.end.line {
		c.footer = tally{}
	}
	return slices.Concat(
		c.captions.note(c.view, "was left out as units"),
		c.repeats.note(c.view, "was left out as a repeat of the header"),
		c.commented.note(c.view, "was left out as a comment"),
		c.likeHeaders.note(c.view, "was taken for a remark: give --lines if it heads another table"),
		c.multiline.note(c.view, "has a quoted cell that runs on to the next line"),
		c.summariesInData.note(c.view, "was read as data: remove it if it sums up other rows"),
		c.footer.note(c.view, "was left out as a footer"),
		c.end.note(c.view, "ends the table, and nothing after it was read: --lines picks other rows"),
	)
}

func (c *collector) emptyError() error {
	if c.skipped > 0 {
		return fmt.Errorf("every row from %s on has a missing value: fill in the columns that the model uses, or see --separator", c.place(c.firstLine))
	}
	return fmt.Errorf("%s: there are no rows of numbers under the header: add the data", c.place(c.header.line))
}
