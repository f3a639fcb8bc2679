package table

import (
	"slices"
	"strings"
)

// A plainCell is a number and its spelling.
type plainCell struct {
	number
	text string
}

// readPlainRows is a shortcut through the bulk of a large text. It reads rows
// for as long as each is just a plain number for every column, or a key, and returns
// what is left for [collector.read], which would have given the same result.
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
		if c.keyed {
			c.enter(c.plain[c.labelFrom].text, true)
		} else if c.hasLabels() {
			c.label = c.label[:0]
			for _, cell := range c.plain[c.labelFrom:c.labelTo] {
				c.label = append(c.label, cell.text)
			}
			c.storeLabel(true)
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
		cell, length := &c.plain[i], 0
		if i == c.labelFrom && c.onlyKey {
			cell.text, length = c.scanKey(rest)
		} else {
			cell.number, length = scanNumber(rest, sep != ',')
			cell.text = rest[:length]
		}
		if length == 0 || length == len(rest) || slices.Contains(c.Missing, cell.text) {
			return 0
		}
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

// scanKey returns a length of 0 unless a text starts with a key that is letters, digits and
// the like, perhaps in quotes, and can be no label of totals.
func (c *collector) scanKey(text string) (key string, length int) {
	body, quoted := strings.CutPrefix(text, `"`)
	for length < len(body) && isPlainInKey[body[length]] {
		length++
	}
	key = body[:length]
	// A label of totals ends in a letter, unless it has a colon, which is not plain.
	if key == "" || quoted && !strings.HasPrefix(body[length:], `"`) || key[length-1] > '9' && key != c.problems.Labels[c.latest] && isSummaryLabel(key) {
		return "", 0
	}
	if quoted {
		length += 2
	}
	return key, length
}

var isPlainInKey = func() (plain [256]bool) {
	for _, b := range "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./" {
		plain[b] = true
	}
	return plain
}()
