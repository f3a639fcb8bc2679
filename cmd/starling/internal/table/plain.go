package table

import "slices"

// A plainCell is a number and its spelling.
type plainCell struct {
	number
	text string
}

// readPlainRows is a shortcut through the bulk of a large text. It reads rows
// for as long as each is just a plain number for every column, and returns what
// is left for [collector.read], which would have given the same result.
func (c *collector) readPlainRows(text string, line int) (rest string, nextLine int) {
	if !c.expectsNumbers() || line > c.lastLine+1 || c.whole && len(c.columns) < c.width {
		return text, line
	}
	for ; line <= c.lines.last; line++ {
		length := c.scanPlainRow(text)
		if length == 0 {
			break
		}
		for i := range c.columns {
			cell := &c.plain[c.columns[i].index]
			c.columns[i].addNumber(cell.number, sighting{line, cell.text})
		}
		c.rows++
		c.lastLine, text = line, text[length:]
	}
	return text, line
}

// expectsNumbers reports whether a row of numbers could only be more data.
func (c *collector) expectsNumbers() bool {
	return c.rows > 0 && c.footer.count == 0 && len(c.comments.last) == 0 &&
		slices.Contains([]separator{comma, tab, semicolon, bar, space}, c.separator) &&
		!slices.ContainsFunc(c.columns, func(col column) bool { return col.kind != numberValue })
}

// scanPlainRow fills c.plain from the first line of a text, and returns the
// line's length, or 0 if it is not plain.
func (c *collector) scanPlainRow(text string) int {
	sep, rest := c.separator[0], text
	for i := range c.plain {
		rest = c.separator.skipPadding(rest)
		n, length := scanNumber(rest, sep != ',')
		if length == 0 || length == len(rest) || slices.Contains(c.Missing, rest[:length]) {
			return 0
		}
		c.plain[i] = plainCell{n, rest[:length]}
		rest = rest[length:]
		if rest[0] == sep || rest[0] == '\t' && sep == ' ' {
			rest = rest[1:]
		} else if i < len(c.plain)-1 {
			return 0
		}
	}
	if rest = c.separator.skipPadding(rest); rest == "" || rest[0] != '\n' {
		return 0
	}
	return len(text) - len(rest) + 1
}
