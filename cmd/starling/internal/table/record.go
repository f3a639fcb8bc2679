package table

import (
	"iter"
	"slices"
	"strings"
	"unicode"
)

// A record is one row of a file.
type record struct {
	line   int      // where it starts, from 1
	text   string   // as it stands in a text file
	cells  []string // trimmed, and without empty ones at the end
	hollow int      // the last line above it that has separators and nothing else
}

// records yields the rows of a file that are not blank. It may reuse their cells.
type records = iter.Seq[record]

// cell returns an empty string beyond the end of the row.
func (r record) cell(column int) string {
	if column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

// indent returns the column of the first cell that is not empty.
func (r record) indent() int { return slices.IndexFunc(r.cells, isFilled) }

func (r record) hasNumber() bool { return slices.ContainsFunc(r.cells, isNumber) }

// isWords reports whether a row has text and no value, like a title or a header.
func (r record) isWords() bool {
	return !r.hasNumber() && slices.ContainsFunc(r.cells, isWord) && !slices.ContainsFunc(r.cells, isMoment)
}

// String quotes the start of the row, for a message.
func (r record) String() string {
	if r.text != "" {
		return quote(r.text)
	}
	return quote(strings.Join(r.cells, " "))
}

// countCells counts those that pass a test.
func countCells(test func(string) bool, rows ...record) (n int) {
	for _, r := range rows {
		for _, cell := range r.cells {
			if test(cell) {
				n++
			}
		}
	}
	return n
}

// tidy trims a row's cells in place. It leaves none of a blank row, or of a
// rule or fence drawn with punctuation.
func tidy(cells []string) []string {
	width, rule := 0, true
	for i, cell := range cells {
		if cell = trim(cell); cell != "" {
			width = i + 1
			rule = rule && isRule(cell)
		}
		cells[i] = cell
	}
	if rule {
		return cells[:0]
	}
	return cells[:width]
}

func isRule(cell string) bool { return len(cell) >= 3 && strings.Trim(cell, "-=_+:|` ") == "" }

// trim drops spaces, and the invisible marks that come with pasted text.
func trim(cell string) string {
	return strings.TrimFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r)
	})
}

// The sample in which the layout is sought ends at either of these sizes.
const (
	sampleRows  = 1000
	sampleCells = 200_000
)

func sampleOf(rows records) []record {
	var sample []record
	cells := 0
	for r := range rows {
		r.cells = slices.Clone(r.cells)
		sample = append(sample, r)
		if cells += len(r.cells); len(sample) == sampleRows || cells >= sampleCells {
			break
		}
	}
	return sample
}
