package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A shape is what the numbers alone say about a view. It serves when no header
// has the names: either there is no header, or the user needs to see its names.
type shape struct {
	view
	first     int     // the sample's first row of data
	width     int     // zero if the view has no numbers
	anchor    int     // the column in which a row's first number usually is
	rows      int     // that have the usual width, from the table's start on
	share     float64 // of the cells that are numbers
	header    form    // its cells are nil if there is none
	headerRow int     // in the sample
	remarked  bool    // the header looks like a remark, and so may be no header at all
	found     int     // how many of the names the header has
}

var errNoNumbers = errors.New("found no table of numbers: check the file, or give --separator")

func likeliestShape(views []view, want request) shape {
	var best shape
	for _, v := range views {
		if s := v.shape(want); s.width > 0 && (best.width == 0 || s.beats(best)) {
			best = s
		}
	}
	return best
}

func (s shape) beats(earlier shape) bool {
	switch {
	case s.found != earlier.found:
		return s.found > earlier.found
	case s.separator == grid:
		return false
	case earlier.separator == tab && earlier.width > 1 && s.separator.isBlank() && (s.share < 1 || earlier.share == 1):
		// Spaces would hide an empty cell. Tabs that only align give rows of any width, or wider than the header.
		return s.rows > earlier.rows && countCells(isFilled, record{cells: earlier.header.cells}) < earlier.width ||
			earlier.hasHeader() && len(earlier.header.cells) == s.width && s.width < earlier.width
	case s.rows >= 2*earlier.rows, earlier.rows >= 2*s.rows:
		return s.rows > earlier.rows
	case s.share != earlier.share:
		return s.share > earlier.share
	}
	// "1,5" is two cells, unless it is under a single heading.
	return earlier.width == 1 && s.width > 1 && (earlier.header.cells == nil || s.header.cells != nil)
}

func (v view) shape(want request) shape {
	width, anchor := v.commonestShape()
	if width == 0 {
		return shape{}
	}
	s := shape{view: v, width: width, anchor: anchor}
	start := s.blockStart()
	s.first = start + s.preambleLength(v.sample[start:])
	body := v.sample[start:]
	s.rows = len(slices.DeleteFunc(slices.Clone(body), func(r record) bool { return !s.isUsual(r) }))
	s.share = float64(countCells(isNumber, body...)) / float64(countCells(isFilled, body...))
	s.findHeader(want)
	return s
}

// commonestShape returns the usual width of the rows that have numbers, and the
// column in which their first number usually is. Empty cells at the end of a row
// count if a row other than the first, which may be settings, fills them.
func (v view) commonestShape() (width, anchor int) {
	rows := slices.DeleteFunc(slices.Clone(v.sample), func(r record) bool { return r.isComment() || !r.hasNumber() })
	widths, anchors := map[int]int{}, map[int]int{}
	previous, widest := 0, 0
	for _, r := range rows[min(len(rows), 1):] {
		widest = max(widest, len(r.cells))
	}
	for _, r := range rows {
		first := slices.IndexFunc(r.cells, isNumber)
		// A line of prose counts for less, unless it is like the one before.
		n, weight := max(len(r.cells), min(v.separator.countFields(r), widest)), 2
		if n != previous && countCells(isNumber, r) < countCells(isWord, r) {
			weight = 1
		}
		previous = n
		widths[n] += weight
		anchors[first] += weight
		if widths[n] > widths[width] || widths[n] == widths[width] && n > width {
			width = n
		}
		if anchors[first] >= anchors[anchor] {
			anchor = first
		}
	}
	return width, anchor
}

// findHeader takes the row above the data that has most of the names. Among
// equals it takes the nearest, or the one above that if the nearest may be units.
func (s *shape) findHeader(want request) {
	for i, r := range s.sample[:s.first] {
		if s.isRow(r) {
			if s.found == 0 { // what came before belongs to other numbers
				s.header = form{}
			}
			continue
		}
		if s.found == 0 && !r.isComment() && (!r.isWords() || len(r.cells) == 1 && s.width > 1) {
			s.remarked = true // only units come between a header and its rows
		}
		for _, f := range s.headerForms(i) {
			loose := len(f.cells) > 1 && !s.separator.isBlank() && !f.free
			if len(f.cells) != s.width && !loose || fold(strings.Join(f.cells, "")) == "" {
				continue
			}
			found, remark := want.matchHeader(f).named, f.free || isRemark(f.cells)
			if isRemark(f.cells) {
				found = 0
			}
			mayBeUnits := i == s.first-1 && len(s.header.cells) == s.width && i > 0 && s.sample[i-1].line == r.line-1
			outranked := s.hasHeader() && (remark || mayBeUnits)
			if found > s.found || found == s.found && !outranked {
				s.header, s.headerRow, s.remarked, s.found = f, i, remark, found
			}
			break
		}
	}
}

func (s shape) hasHeader() bool { return s.header.cells != nil && !s.remarked }

// isRemark recognises a line of a preamble, such as "Scans,50", "Operator: Ann"
// or ">>> Begin <<<".
func isRemark(cells []string) bool {
	first := cells[0]
	return len(cells) == 2 && parseValue(cells[1]).kind != notAValue || strings.HasSuffix(first, ":") ||
		len(first) > 1 && first[0] == first[1] && strings.ContainsAny(first[:1], "<>*=-")
}

// layoutWithoutNames takes the columns by their places, if that is how they are named.
func (s shape) layoutWithoutNames(want request) (*layout, error) {
	switch {
	case s.width == 0:
		return nil, errNoNumbers
	case s.width > maxColumns:
		return nil, errTooWide
	}
	l := &layout{view: s.view, firstLine: s.sample[s.first].line, width: s.width}
	places, summary := s.places()
	l.matching = want.matchHeader(places)
	if len(l.missing) > 0 || len(l.bindings) == 0 {
		return nil, s.missingError(want, places)
	}

	start := "the table starts at " + l.place(l.firstLine)
	if s.hasHeader() && len(s.header.cells) >= s.width {
		l.header, l.headings, l.width = s.sample[s.headerRow], s.header.cells, len(s.header.cells)
		if s.headerRow < s.first-1 {
			l.notes = append(l.notes, fmt.Sprintf("%s, under the header %s", start, l.header))
		}
	} else {
		l.notes = append(l.notes, fmt.Sprintf("%s with no header, so %s", start, summary))
	}
	if s.separator.isBlank() && slices.ContainsFunc(l.body(), func(r record) bool { return strings.Contains(trim(r.text), "\t\t") }) {
		l.notes = append(l.notes, "each run of tabs was taken for one: give --separator tab if there are empty cells")
	}
	var above tally
	for _, r := range s.sample[:s.first] {
		if s.isRow(r) {
			above.add(r)
		}
	}
	l.notes = append(l.notes, above.note(s.view, "was left out as it is above the table: --lines picks other rows")...)
	l.measure(false)
	return l, nil
}

// places returns a header with no names but for x and y, if there are two columns
// and that would be no guess against what is written above them.
func (s shape) places() (header form, summary string) {
	rows := slices.DeleteFunc(slices.Clone(s.sample[s.first:]), func(r record) bool { return !s.isRow(r) })
	header = form{cells: make([]string, s.width), margin: min(marginOf(rows), s.width-1)}
	var filled []int
	for column := 0; column < s.width && len(filled) <= 2; column++ {
		if slices.ContainsFunc(rows, func(r record) bool { return r.cell(column) != "" }) {
			filled = append(filled, column)
		}
	}
	summary = fmt.Sprintf("its columns are c1 to c%d", s.width-header.margin)
	if s.width-header.margin == 1 {
		summary = "its column is c1"
	} else if len(filled) == 2 && s.found == 0 && !s.hasHeader() {
		header.cells[filled[0]], header.cells[filled[1]] = "x", "y"
		summary = fmt.Sprintf("its columns are x and y, or c1 and c%d", s.width-header.margin)
	}
	return header, summary
}

// overrules reports whether a header that does not fit is only a title, such as
// "y against x", whose words pass for cells when they are split at spaces.
func (s shape) overrules(l *layout) bool {
	return s.width > 0 && l.separator.isBlank() && !s.separator.isBlank() && (s.header.cells != nil || s.width != l.width)
}

func (s shape) missingError(want request, places form) error {
	header := places
	if s.header.cells != nil && !isRemark(s.header.cells) {
		header = s.header
	}
	m := want.matchHeader(header)
	names := slices.Concat(m.missing, want.required, want.optional)
	switch {
	case len(names) == 0:
		return errors.New("no column is named: use one in the model")
	case len(m.missing) == 0 && len(m.bindings) > 0:
		return errors.New("the header does not line up with the rows under it: give every column one name")
	}
	hasValues := func(column int) bool {
		return names[0] == want.key || slices.ContainsFunc(s.sample[s.first:], func(r record) bool { return parseValue(r.cell(column)).kind != notAValue })
	}
	have := modelNames(header, hasValues)
	if len(have) == 0 {
		have = modelNames(places, hasValues)
	}
	err := &MissingColumnError{Name: names[0], Have: have}
	for _, b := range m.bindings {
		err.Found = append(err.Found, b.name)
	}
	return err
}
