package table

// This file matches headings to the columns that they stand over, in a table
// that is aligned with spaces.

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// A span is some text, and the characters of a line that it takes up.
type span struct {
	text       string
	start, end int
}

// distance is negative for spans that overlap.
func (s span) distance(other span) int { return max(s.start-other.end, other.start-s.end) }

var (
	wordPattern   = regexp.MustCompile(`\S+`)
	phrasePattern = regexp.MustCompile(`\S+(?: \S+)*`)
)

func spansOf(line string, pattern *regexp.Regexp) (spans []span) {
	previous, end := 0, 0
	for _, at := range pattern.FindAllStringIndex(line, -1) {
		start := end + utf8.RuneCountInString(line[previous:at[0]])
		previous, end = at[1], start+utf8.RuneCountInString(line[at[0]:at[1]])
		spans = append(spans, span{line[at[0]:at[1]], start, end})
	}
	return spans
}

// isPadded reports whether spaces may have put a line's cells in their places.
func isPadded(line string) bool {
	const longest = 1000
	return len(line) <= longest && strings.Contains(trim(line), "  ") && !strings.ContainsAny(line, "\t\n\"")
}

// columnSpans returns nil unless the rows are aligned.
func columnSpans(rows []record) []span {
	if len(rows) == 0 || !isPadded(rows[0].text) {
		return nil
	}
	columns := spansOf(rows[0].text, wordPattern)
	for _, r := range rows[1:] {
		if len(r.cells) != len(rows[0].cells) || !isPadded(r.text) {
			continue
		}
		for i, cell := range spansOf(r.text, wordPattern) {
			if i >= len(columns) || cell.distance(columns[i]) >= 0 {
				return nil
			}
			columns[i].start, columns[i].end = min(columns[i].start, cell.start), max(columns[i].end, cell.end)
		}
	}
	return columns
}

// align returns the heading over each column, or nil if places tell nothing. It
// also reports whether counting the header's words would give a column the name
// of one far away, as when a heading has two words and another has none.
func align(header record, rows []record) (cells []string, miscounted bool) {
	const near = 3
	text := strings.TrimLeft(header.text, " "+header.marker())
	if !isPadded(text) {
		return nil, false
	}
	headings := spansOf(strings.Repeat(" ", len(header.text)-len(text))+text, phrasePattern)
	columns := columnSpans(rows)
	cells = make([]string, len(columns))
	placed, words, free := 0, 0, 0
	for _, h := range headings {
		under := func(c span) bool { return h.distance(c) < 0 }
		c := slices.IndexFunc(columns, under)
		if c >= 0 && c < free {
			return nil, false
		}
		if c >= 0 && !slices.ContainsFunc(columns[c+1:], under) {
			cells[c], placed, free = h.text, placed+1, c+1
			miscounted = miscounted || words < len(columns) && h.distance(columns[words]) > near
		}
		words += len(joinUnits(strings.Fields(h.text)))
	}
	if placed < 2 {
		return nil, false
	}
	return cells, miscounted && words > len(headings)
}
