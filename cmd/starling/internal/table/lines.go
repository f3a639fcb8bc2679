package table

import (
	"fmt"
	"math"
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

func (lines lineRange) of(rows records) records {
	return func(yield func(record) bool) {
		for r := range rows {
			if r.line > lines.last || r.line >= lines.first && !yield(r) {
				return
			}
		}
	}
}
