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
		if len(c.parting) > 0 || c.comments.titled {
			c.repeatedAt = cmp.Or(c.repeatedAt, r.line)
		}
	case !started && c.isCaption(r) && !c.mayBeProblem(r) && c.captions.count < maxCaptions:
		c.captions.add(r)
		c.head = keepLast(c.head, r)
	case started && c.isFooter(r):
		c.addToFooter(r)
		c.footerErr = cmp.Or(c.footerErr, reason)
	default:
		return c.afterFooter(r, reason)
	}
	return nil
}

// mayBeFooter looks at a row that would pass for data, or for a row with a missing value.
func (c *collector) mayBeFooter(r record, complete bool) bool {
	switch {
	case !complete && c.footer.count > 0:
		return true
	case c.isApart(r) || c.footer.count > 0:
		return r.isWords() || c.isFooter(r)
	}
	return !complete && (r.isWords() || c.isShort(r)) && c.isFooter(r)
}

// isApart reports whether a row is further below the data than its rows are from each other.
func (c *collector) isApart(r record) bool { return c.rows > 1 && r.line-c.lastLine > c.spacing }

// isShort reports whether a line has fewer separators than a row of data must.
func (c *collector) isShort(r record) bool {
	return c.separator != grid && c.separator.countFields(r) < c.numericWidth
}

// isFooter reports whether a row starts with text where the data has none,
// or is a summary: by its label, or as the one row with nothing but formulas.
func (c *collector) isFooter(r record) bool {
	first := r.indent()
	cell := r.cells[first]
	if !isWord(cell) {
		sums := cell == uncalculated && !r.hasNumber() && c.footer.count == 0
		return sums || isSummary(r) || !isNumber(cell) && !isMissing(cell) && c.isShort(r)
	}
	hasLabel := func(row record) bool { return row.line <= c.lastLine && isWord(row.cell(first)) && c.isData(row) }
	return c.reads(first) || isSummary(r) && !c.hasKnownKey() || c.isCaption(r) || !slices.ContainsFunc(c.firstRows, hasLabel) || c.isShort(r)
}

func (c *collector) addToFooter(r record) {
	if c.footer.count == 0 {
		c.footerRows, c.footerSkipped, c.footerLabels = c.rows, c.skipped, len(c.problems.Labels)
	}
	c.footer.add(r)
	if r.isWords() {
		c.parting = keepLast(c.parting, r)
	}
}

// resumeData takes back a footer that turns out to have data under it.
func (c *collector) resumeData() {
	if len(c.parting) > 0 {
		c.likeHeaders.add(c.parting[0])
	}
	c.footer, c.parting, c.summariesInData = tally{}, nil, c.summaries
}

// labelsAreData reports whether words such as "min" are on so many rows that
// they must be a column's values.
func (c *collector) labelsAreData() bool { return 2*c.summariesInData.count > c.rows }

func isSummary(r record) bool { return slices.ContainsFunc(r.cells, isSummaryLabel) }

// isUnitless recognises a row of units in which the columns read have a dash, or nothing.
func (c *collector) isUnitless(r record) bool {
	return c.header.line > 0 && r.line == c.firstLine && !r.hasNumber() &&
		!slices.ContainsFunc(c.bindings, func(b binding) bool { return r.cell(b.index) != "-" && r.cell(b.index) != "" }) && slices.Contains(r.cells, "-")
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
