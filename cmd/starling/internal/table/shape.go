package table

import (
	"errors"
	"fmt"
	"slices"
)

// A shape is what the numbers alone say about a view. It serves when no header
// has the names: either there is no header, or the user needs to see its names.
type shape struct {
	view
	first    int     // the sample's first row of data
	width    int     // zero if the view has no numbers
	share    float64 // of the cells that are numbers
	header   []string
	remarked bool // the header is a comment, and so may be no header at all
	found    int  // how many of the names the header has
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
	case s.share != earlier.share:
		return s.share > earlier.share
	}
	// "1,5" is two cells, unless it is under a single heading.
	return earlier.width == 1 && s.width > 1 && (earlier.header == nil || s.header != nil)
}

func (v view) shape(want request) shape {
	width, anchor := commonestShape(v.sample)
	if width == 0 {
		return shape{}
	}
	s := shape{view: v, width: width}
	s.first = slices.IndexFunc(v.sample, func(r record) bool {
		return !r.isComment() && anchor < len(r.cells) && !isWord(r.cells[anchor]) && slices.ContainsFunc(r.cells, isNumber)
	})
	cells := 0
	for _, r := range v.sample[s.first:] {
		cells += len(r.cells)
	}
	s.share = float64(countNumbers(v.sample[s.first:])) / float64(cells)
	s.findHeader(want)
	return s
}

// commonestShape returns the usual width of the rows that have numbers, and the
// column in which their first number usually is.
func commonestShape(sample []record) (width, anchor int) {
	widths, anchors := map[int]int{}, map[int]int{}
	for _, r := range sample {
		first := slices.IndexFunc(r.cells, isNumber)
		if first < 0 || r.isComment() {
			continue
		}
		n := len(r.cells)
		if widths[n]++; widths[n] > widths[width] || widths[n] == widths[width] && n > width {
			width = n
		}
		if anchors[first]++; anchors[first] >= anchors[anchor] {
			anchor = first
		}
	}
	return width, anchor
}

// findHeader takes the row above the data that has most of the names. Among
// equals it takes the nearest, or the one above that if the nearest may be units.
func (s *shape) findHeader(want request) {
	for i, r := range s.sample[:s.first] {
		for _, cells := range headerForms(r, s.separator) {
			loose := len(cells) > 1 && !s.separator.isBlank() && !r.isComment()
			if len(cells) != s.width && !loose || len(modelNames(cells)) == 0 {
				continue
			}
			found := len(want.matchHeader(cells).bindings)
			plain := s.header != nil && !s.remarked
			outranked := plain && (r.isComment() || i == s.first-1 && len(s.header) == s.width && s.sample[i-1].line == r.line-1)
			if found > s.found || found == s.found && !outranked {
				s.header, s.remarked, s.found = cells, r.isComment(), found
			}
			break
		}
	}
}

// layoutWithoutNames names the columns by their places if they have no header.
func (s shape) layoutWithoutNames(want request) (*layout, error) {
	switch {
	case s.width == 0:
		return nil, errNoNumbers
	case s.width > maxColumns:
		return nil, errTooWide
	case s.header != nil && !s.remarked:
		return nil, missingError(want, want.matchHeader(s.header), modelNames(s.header))
	}

	// x and y would be a guess against a comment that has one of the names.
	margin := s.margin()
	names, summary := placeNames(s.width-margin, s.found == 0)
	m := want.matchHeader(names)
	if len(m.missing) > 0 || len(m.bindings) == 0 {
		if s.header != nil {
			return nil, missingError(want, want.matchHeader(s.header), modelNames(s.header))
		}
		return nil, missingError(want, m, names)
	}
	for i := range m.bindings {
		m.bindings[i].index = margin + m.bindings[i].index%(s.width-margin)
	}
	l := &layout{view: s.view, matching: m, firstLine: s.sample[s.first].line, width: s.width}
	l.notes = append(l.notes, fmt.Sprintf("the table starts at %s with no header, so %s", l.place(l.firstLine), summary))
	l.measure()
	return l, nil
}

// margin counts the empty columns to the left of the data.
func (s shape) margin() int {
	margin := s.width - 1
	for _, r := range s.sample[s.first:] {
		if !r.isComment() {
			margin = min(margin, r.indent())
		}
	}
	return margin
}

// overrules reports whether a header that does not fit is only a title, such as
// "y against x", whose words pass for cells when they are split at spaces.
func (s shape) overrules(l *layout) bool {
	return s.width > 0 && l.separator.isBlank() && !s.separator.isBlank() && (s.header != nil || s.width != l.width)
}

// placeNames returns c1, c2 and so on, followed by any aliases for them.
func placeNames(width int, aliases bool) (names []string, summary string) {
	for c := range width {
		names = append(names, fmt.Sprintf("c%d", c+1))
	}
	switch {
	case width == 1:
		return names, "its column is c1"
	case width == 2 && aliases:
		return append(names, "x", "y"), "its columns are x and y, or c1 and c2"
	}
	return names, fmt.Sprintf("its columns are c1 to c%d", width)
}

func missingError(want request, m matching, have []string) error {
	names := slices.Concat(m.missing, want.required, want.optional)
	switch {
	case len(names) == 0:
		return errors.New("no column is named: use one in the model")
	case len(m.missing) == 0 && len(m.bindings) > 0:
		return errors.New("the header does not line up with the rows under it: give every column one name")
	}
	return &MissingColumnError{Name: names[0], Have: have}
}
