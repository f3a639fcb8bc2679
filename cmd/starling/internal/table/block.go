package table

// This file finds where a table starts and ends. The rule is that a table is a
// block of rows with numbers, and that a row of words alone parts two blocks.

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// maxHeadRows is the most rows that a header and its captions can take.
const maxHeadRows = 1 + maxCaptions

// A block is rows of a sample.
type block struct {
	start int
	size  int // of its rows that have the usual width
}

// blockStart returns where the table starts in a sample, going by its numbers
// alone: at the first block that is not small beside the largest.
func (s shape) blockStart() int {
	var blocks []block
	parted := true
	for i, r := range s.sample {
		switch {
		case s.isRow(r) && parted:
			blocks, parted = append(blocks, block{start: i}), false
		case !r.isComment() && r.isWords() && isWord(r.cell(s.anchor)):
			parted = true
		}
		if s.isUsual(r) {
			blocks[len(blocks)-1].size++
		}
	}
	chosen := slices.MaxFunc(blocks, func(a, b block) int { return a.size - b.size })
	if i := slices.IndexFunc(blocks, func(b block) bool { return b.size > max(chosen.size/4, 1) }); i >= 0 {
		chosen = blocks[i]
	}
	return chosen.start
}

func (s shape) isRow(r record) bool {
	return !r.isComment() && s.anchor < len(r.cells) && !isWord(r.cells[s.anchor]) && r.hasNumber()
}

func (s shape) isUsual(r record) bool {
	return s.isRow(r) && len(r.cells) <= s.width && s.width <= s.separator.countFields(r)
}

// preambleLength counts the rows at the start of a block that are unlike its
// data, such as a line with the count of the rows.
func (s shape) preambleLength(rows []record) int {
	usual := slices.IndexFunc(rows, s.isUsual)
	if usual <= 0 || s.separator == grid {
		return 0
	}
	numbers := countCells(isNumber, rows[usual])
	least := max(s.width-1, 2) // a row of data may lack its last cell
	if s.separator.isBlank() {
		least = numbers
	}
	isShort := func(r record) bool { return s.isRow(r) && s.separator.countFields(r) < least }
	ragged := slices.ContainsFunc(rows[usual:], isShort)
	for i, r := range slices.Backward(rows[:usual]) {
		unlike := countCells(isNumber, r) != numbers && (isNumber(r.cell(s.width)) || isShort(r) && !ragged)
		if !r.isComment() && (unlike || isWord(r.cell(s.anchor))) {
			return i + 1 + slices.IndexFunc(rows[i+1:], s.isRow)
		}
	}
	return 0
}

// heads yields the start of every block: the words just above it, and a few rows.
func heads(rows records) records {
	const few = 10
	return func(yield func(record) bool) {
		var head []record
		wanted := 0
		for r := range rows {
			if r.isWords() {
				head, wanted = keepLast(head, r), few
				continue
			}
			if wanted == 0 {
				continue
			}
			for _, r := range append(head, r) {
				if !yield(r) {
					return
				}
			}
			head, wanted = nil, wanted-1
		}
	}
}

// headAbove returns the last run of rows of words that comes before a line.
func headAbove(rows records, line int) (head []record) {
	parted := false
	for r := range (settings{lines: lineRange{1, line - 1}}).pick(rows) {
		if r.isWords() && parted {
			head = nil
		}
		if parted = !r.isWords(); !parted {
			head = keepLast(head, r)
		}
	}
	return head
}

// keepLast adds a copy of a row to the last few.
func keepLast(rows []record, r record) []record {
	r.cells = slices.Clone(r.cells)
	return append(rows[max(len(rows)+1-maxHeadRows, 0):], r)
}

// errEnd stops the collector at the end of its table.
var errEnd = errors.New("end of the table")

func (c *collector) endAt(r record) error {
	c.end.add(r)
	return errEnd
}

// afterFooter decides about a row that is no part of a footer, given the reason
// why it is not data, if there is one. Unless the row belongs to another table,
// any footer above it was none.
func (c *collector) afterFooter(r record, reason error) error {
	n, parted := len(r.cells), len(c.parting) > 0
	titled := parted && c.isApart(c.parting[0])
	switch {
	case c.repeatedAt > 0 && (parted || c.Lines == ""):
		return fmt.Errorf("the tables at %s and %s have the same header: pick one with --lines, or remove the text between them",
			c.place(c.header.line), c.place(c.repeatedAt))
	case parted && (reason != nil || n > c.width || n < c.numericWidth),
		slices.ContainsFunc(c.parting, func(p record) bool { return c.isHeaderOf(p, r) }):
		return c.endAt(c.parting[0])
	case (titled || parted && c.footerErr == nil) && c.rows == c.footerRows:
		c.addToFooter(r) // it may be a header of numbers
		return nil
	case parted && c.footerErr != nil:
		return fmt.Errorf("%w, or give --lines if the table ends there", c.footerErr)
	case c.footerErr != nil || reason != nil:
		return cmp.Or(c.footerErr, reason)
	case titled && c.Lines == "":
		return c.anotherTableError(c.parting[0])
	}
	c.resumeData()
	return nil
}

// isHeaderOf tells the header of another table from a remark among the data.
// Between spaces any remark has cells, so there a header must be set apart.
func (c *collector) isHeaderOf(words, r record) bool {
	cells := joinUnits(words.cells)
	distinct := len(slices.Compact(slices.Clone(cells))) == len(cells)
	apart := words.line > c.lastLine+1 || c.sharesHeadings(cells) || !c.separator.isBlank() && len(cells) > 1
	return len(cells) == len(r.cells) && distinct && apart
}

// sharesHeadings reports whether half of some cells head the same columns in this table.
func (c *collector) sharesHeadings(cells []string) bool {
	shared := 0
	for i, cell := range cells[:min(len(cells), len(c.headings))] {
		if cell == c.headings[i] {
			shared++
		}
	}
	return 2*shared >= len(cells)
}
