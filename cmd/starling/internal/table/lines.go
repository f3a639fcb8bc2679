package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A lineRange is the lines of a text, or the rows of a sheet, that may be read.
type lineRange struct{ first, last int }

func parseLines(text string) (lineRange, error) {
	lines := lineRange{1, math.MaxInt}
	first, last, ok := strings.Cut(text, ":")
	for end, given := range map[*int]string{&lines.first: first, &lines.last: last} {
		if given = strings.TrimSpace(given); given != "" {
			n, err := strconv.Atoi(given)
			*end, ok = n, ok && err == nil
		}
	}
	if text != "" && (!ok || lines.first < 1 || lines.last < lines.first) {
		return lines, fmt.Errorf("--lines %q: write it as FIRST:LAST, FIRST: or :LAST, counting from 1", text)
	}
	return lines, nil
}

// pick yields the rows that are to be read, with NA for each cell that --missing names.
func (s settings) pick(rows records) records {
	return func(yield func(record) bool) {
		for r := range rows {
			s.blankMissing(r)
			if r.line > s.lines.last || r.line >= s.lines.first && !yield(r) {
				return
			}
		}
	}
}

func (s settings) blankMissing(r record) {
	for i, cell := range r.cells {
		if cell != "" && slices.Contains(s.Missing, cell) {
			r.cells[i] = "NA"
		}
	}
}
