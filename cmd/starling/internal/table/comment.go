package table

// This file tells a remark among the data from the comments that head another table.

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// marker returns what makes a row a comment, if it is one. Stars do only before
// a word, since they also stand for a missing value.
func (r record) marker() string {
	for _, marker := range [...]string{"#", "%", "!", ";", "@", "//"} {
		if strings.HasPrefix(r.cell(0), marker) && !startsWithSpreadsheetError(r.cell(0)) {
			return marker
		}
	}
	if strings.HasPrefix(r.cell(0), "*") && starred.MatchString(r.text) {
		return "*"
	}
	return ""
}

var starred = regexp.MustCompile(`^\s*\*+ +\pL`)

func (r record) isComment() bool { return r.marker() != "" }

// A commentRun is the comments between two rows of data.
type commentRun struct {
	last   []record
	echo   record // one that is also above the data, apart from its numbers
	titled bool   // a blank line sets them apart, or one is not above the data word for word
}

func (c *collector) readComment(r record) {
	likeData := c.whole && r.hasNumber() || r.line >= c.firstLine && !c.reads(0) && c.hasValues(r) && !c.separator.isBlank()
	if likeData && len(r.cells) == c.width {
		c.commented.add(r)
	}
	text := strings.Join(r.cells, " ")
	letters := strings.Join(strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) }), "")
	switch above, echoed := c.opening[letters]; {
	case strings.Trim(letters, "eE") == "": // a rule, or a row of numbers
	case c.rows == 0:
		c.opening[letters] = text
	default:
		run := &c.comments
		run.titled = run.titled || text != above || len(run.last) == 0 && r.line > c.lastLine+1
		if run.last = keepLast(run.last, r); echoed {
			run.echo = run.last[len(run.last)-1]
		}
	}
}

// afterComments looks at the row under a run of comments. They may head another
// table if they echo those above this one, or have a word for each cell.
func (c *collector) afterComments(r record) error {
	run, n := c.comments, len(r.cells)
	c.comments = commentRun{}
	head, renamed := run.echo, false
	for _, comment := range run.last {
		if len(c.opening) == 0 || c.header.line > 0 && !c.header.isComment() || slices.Equal(comment.cells, c.header.cells) {
			continue
		}
		for _, f := range c.commentForms(comment) {
			if n > 1 && len(f.cells) == n && comment.isWords() {
				head, renamed = comment, renamed || c.sharesHeadings(f.cells)
			}
		}
	}
	afterEveryRow := c.rows <= c.likeHeaders.count+1
	switch {
	case head.line == 0:
	case renamed, n > c.width, n < c.numericWidth && c.separator.isBlank() && c.hasValues(r):
		return c.endAt(head)
	case c.Lines == "" && !afterEveryRow && run.titled && (run.echo.line > 0 || r.line > c.lastLine+2):
		return c.anotherTableError(head)
	default:
		c.likeHeaders.add(head)
	}
	return nil
}
