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
	case s.rows >= 2*earlier.rows, earlier.rows >= 2*s.rows:
		return s.rows > earlier.rows
	case s.share != earlier.share:
		return s.share > earlier.share
	}
	// "1,5" is two cells, unless it is under a single heading.
	return earlier.width == 1 && s.width > 1 && (earlier.header.cells == nil || s.header.cells != nil)
}

func (v view) shape(want request) shape {
	width, anchor := commonestShape(v.sample)
	if width == 0 {
		return shape{}
	}
	s := shape{view: v, width: width, anchor: anchor}
	start := s.blockStart()
	s.first = start + s.preambleLength(v.sample[start:])
	cells := 0
	for _, r := range v.sample[start:] {
		if s.isRow(r) && len(r.cells) == width {
			s.rows++
		}
		cells += countCells(r, func(cell string) bool { return cell != "" })
	}
	s.share = float64(countNumbers(v.sample[start:])) / float64(cells)
	s.findHeader(want)
	return s
}

// commonestShape returns the usual width of the rows that have numbers, and the
// column in which their first number usually is.
func commonestShape(sample []record) (width, anchor int) {
	widths, anchors := map[int]int{}, map[int]int{}
	previous := 0
	for _, r := range sample {
		first := slices.IndexFunc(r.cells, isNumber)
		if first < 0 || r.isComment() {
			continue
		}
		// A line of prose counts for less, unless it is like the one before.
		n, weight := len(r.cells), 2
		if n != previous && countCells(r, isNumber) < countCells(r, isWord) {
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

func countCells(r record, test func(string) bool) (n int) {
	for _, cell := range r.cells {
		if test(cell) {
			n++
		}
	}
	return n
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
		for _, f := range s.headerForms(i) {
			loose := len(f.cells) > 1 && !s.separator.isBlank() && !f.free
			if len(f.cells) != s.width && !loose || fold(strings.Join(f.cells, "")) == "" {
				continue
			}
			found, remark := want.matchHeader(f).named, f.free || isRemark(f.cells)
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
	return len(cells) == 2 && isNumber(cells[1]) || strings.HasSuffix(first, ":") ||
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
	header = form{cells: make([]string, s.width), margin: min(marginOf(s.sample[s.first:]), s.width-1)}
	switch width := s.width - header.margin; {
	case width == 1:
		return header, "its column is c1"
	case width == 2 && s.found == 0 && !s.hasHeader():
		copy(header.cells[header.margin:], []string{"x", "y"})
		return header, "its columns are x and y, or c1 and c2"
	default:
		return header, fmt.Sprintf("its columns are c1 to c%d", width)
	}
}

// overrules reports whether a header that does not fit is only a title, such as
// "y against x", whose words pass for cells when they are split at spaces.
func (s shape) overrules(l *layout) bool {
	return s.width > 0 && l.separator.isBlank() && !s.separator.isBlank() && (s.header.cells != nil || s.width != l.width)
}

func (s shape) missingError(want request, places form) error {
	header := places
	if s.header.cells != nil {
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
		return slices.ContainsFunc(s.sample[s.first:], func(r record) bool { return parseValue(r.cell(column)).kind != notAValue })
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
