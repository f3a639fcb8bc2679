package table

// This file deals with the rows of a body that are not data: units, repeated
// headers, totals and footers.

import (
	"cmp"
	"math"
	"slices"
)

// maxCaptions is how many rows of units or descriptions may follow the header.
const maxCaptions = 3

// readWords accepts a row that is not data if it has another part to play, and
// otherwise returns the reason why it is not data.
func (c *collector) readWords(r record, reason error) error {
	started := c.rows+c.skipped > 0
	switch {
	case slices.ContainsFunc(c.head, func(h record) bool { return slices.Equal(r.cells, h.cells) }):
		c.repeats.add(r)
		if c.footerErr != nil && c.repeatedAt == 0 {
			c.repeatedAt = r.line
		}
	case !started && c.isCaption(r) && c.captions.count < maxCaptions:
		c.captions.add(r)
		c.head = keepLast(c.head, r)
	case started && c.isFooter(r):
		c.addToFooter(r)
		c.footerErr = cmp.Or(c.footerErr, reason)
		if r.isWords() {
			c.parting = keepLast(c.parting, r)
		}
	case c.footerErr != nil:
		return c.afterFooter(r)
	default:
		return reason
	}
	return nil
}

// isFooter reports whether a row starts with words where the data has none,
// or is a summary: by its label, or as the one row with nothing but formulas.
func (c *collector) isFooter(r record) bool {
	first := r.indent()
	sums := r.cells[first] == uncalculated && !r.hasNumber() && c.footer.count == 0
	hasLabel := func(row record) bool { return c.isData(row) && isWord(row.cell(first)) }
	return sums || isSummary(r) || isWord(r.cells[first]) && (c.reads(first) || c.isCaption(r) || !slices.ContainsFunc(c.body(), hasLabel))
}

func (c *collector) addToFooter(r record) {
	if c.footer.count == 0 {
		c.footerRows, c.footerSkipped = c.rows, c.skipped
	}
	c.footer.add(r)
}

// resumeData takes back a footer that turns out to have data under it.
func (c *collector) resumeData(r record) {
	c.summaries.merge(c.footer)
	c.footer, c.parting = tally{}, nil
	if isSummary(r) {
		c.summaries.add(r)
	}
}

// labelsAreData reports whether words such as "min" are on so many rows that
// they must be a column's values.
func (c *collector) labelsAreData() bool { return 2*c.summaries.count > c.rows }

func isSummary(r record) bool { return slices.ContainsFunc(r.cells, isSummaryLabel) }

// isUnitless recognises a row of units in which the columns read have a dash.
func (c *collector) isUnitless(r record) bool {
	return c.header.line > 0 && r.line == c.firstLine && !r.hasNumber() &&
		!slices.ContainsFunc(c.bindings, func(b binding) bool { return r.cell(b.index) != "-" })
}

// endsInSums recognises a row of totals that has no label.
func endsInSums(t *Table) bool {
	const fewestRows = 4 // 1, 2, 3 is no total
	for _, values := range t.Columns {
		sum, last := 0.0, values[t.Rows-1]
		for _, v := range values[:t.Rows-1] {
			sum += v
		}
		if last == 0 || math.Abs(sum-last) > 1e-9*math.Abs(last) {
			return false
		}
	}
	return t.Rows >= fewestRows
}
