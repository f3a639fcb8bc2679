package table

import (
	"fmt"
	"slices"
	"strings"
)

// A collector reads the body of a table, row by row.
type collector struct {
	*layout
	columns       []column
	numbers       []number // of the current row
	rows, skipped int

	// What looks like a footer is one only if no data follows it. Until that is
	// known, its values are kept, and so is the error that it would otherwise be.
	footer                    tally
	footerRows, footerSkipped int
	footerErr                 error

	captions, repeats, commented, summaries, multiline tally
}

func collect(rows records, l *layout, decimal string) (*Table, error) {
	c := &collector{layout: l, numbers: make([]number, len(l.bindings))}
	for _, b := range l.bindings {
		c.columns = append(c.columns, column{binding: b})
	}
	for r := range rows {
		if r.line >= l.firstLine {
			if err := c.read(r); err != nil {
				return nil, err
			}
		}
	}
	return c.finish(markOf(decimal))
}

func (c *collector) read(r record) error {
	if c.isComment(r) {
		if len(r.cells) == c.width && !c.reads(0) && c.hasValues(r) && !c.separator.isBlank() {
			c.commented.add(r)
		}
		return nil
	}
	complete, bad := c.parse(r)
	if bad != nil {
		return c.readWords(r, c.notNumberError(r, *bad))
	}
	if err := c.checkWidth(r, complete); err != nil {
		return c.readWords(r, err)
	}
	switch {
	case c.rows == 0 && !complete && c.isUnitless(r):
		c.captions.add(r)
		return nil
	case isSummary(r) && c.rows > 0 && !c.labelsAreData(), c.footer.count > 0 && !slices.ContainsFunc(r.cells, isNumber):
		c.addToFooter(r)
	case c.footerErr != nil:
		return c.footerErr
	default:
		c.resumeData(r)
	}
	c.store(r, complete)
	return nil
}

// parse reads a row into c.numbers, as far as the first cell that is no number.
func (c *collector) parse(r record) (complete bool, bad *binding) {
	complete = true
	for i, b := range c.bindings {
		var ok bool
		if c.numbers[i], ok = parseNumber(r.cell(b.index)); ok {
			continue
		}
		if !isMissing(r.cell(b.index)) {
			return false, &c.bindings[i]
		}
		complete = false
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
	if !complete {
		c.skipped++
		return
	}
	for i, n := range c.numbers {
		c.columns[i].add(n, r)
	}
	c.rows++
}

func (c *collector) finish(decimal mark) (*Table, error) {
	if c.footer.count > 0 {
		c.rows, c.skipped = c.footerRows, c.footerSkipped
	}
	if c.rows == 0 {
		return nil, c.emptyError()
	}
	if c.labelsAreData() {
		c.summaries = tally{}
	}
	decimalNotes, err := c.settleDecimals(c.columns, decimal)
	if err != nil {
		return nil, err
	}
	t := &Table{Columns: map[string][]float64{}, Rows: c.rows, Skipped: c.skipped}
	for _, col := range c.columns {
		t.Columns[col.name] = col.values[:c.rows]
	}
	t.Notes = slices.Concat(
		c.notes,
		c.captions.note(c.view, "was left out as units"),
		c.repeats.note(c.view, "was left out as a repeat of the header"),
		c.commented.note(c.view, "was left out as a comment"),
		c.multiline.note(c.view, "has a quoted cell that runs on to the next line"),
		c.summaries.note(c.view, "was read as data: remove it if it sums up other rows"),
		c.footer.note(c.view, "was left out as a footer"),
		decimalNotes,
	)
	if endsInSums(t) {
		t.Notes = append(t.Notes, "the last row is the sum of the others: remove it if it is a total")
	}
	return t, nil
}

func (c *collector) emptyError() error {
	if c.skipped > 0 {
		return fmt.Errorf("every row from %s on has a missing value: fill in the columns that the model uses", c.place(c.firstLine))
	}
	return fmt.Errorf("%s: there are no rows of numbers under the header: add the data", c.place(c.header.line))
}
