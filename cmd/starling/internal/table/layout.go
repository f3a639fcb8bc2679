package table

import (
	"errors"
	"fmt"
	"slices"
)

// A view is one way to see a file as rows: by one separator, or as one sheet.
type view struct {
	separator separator
	sheet     string
	all       records // whatever --lines says
	sample    []record
}

func newView(sep separator, sheet string, all records, o settings) view {
	return view{sep, sheet, all, sampleOf(o.pick(all))}
}

// A layout says where in a view the wanted numbers are.
type layout struct {
	view
	matching
	header    record // zero if there is none
	headings  []string
	aligned   bool // the headings were matched to columns by their places
	firstLine int  // of the body
	width     int
	whole     bool // every cell is read, and no row may be skipped
	// fits reports whether a row of the sample bears the header out.
	fits bool
	// numericWidth is how many columns there are up to the last that has numbers.
	numericWidth int
	// markedData reports whether rows start with a comment marker, as in "#12".
	markedData bool
}

// lookahead is how many rows under a header may bear it out.
const lookahead = 100

// locate looks for the names beyond the sample if they are not in it: above the
// lines that were picked, or over a later table of a long file.
func locate(views []view, want request, o settings) (*layout, error) {
	if want.everything {
		return wholeLayout(views)
	}
	l, err := findLayout(views, want)
	_, missing := errors.AsType[*MissingColumnError](err)
	var others []view
	switch {
	case errors.Is(err, errNoNumbers) && o.Lines != "":
		return nil, fmt.Errorf("there are no rows of numbers in --lines %s: pick others", o.Lines)
	case !missing && (err != nil || l.header.line > 0):
	case o.lines.first > 1:
		for _, v := range views {
			v.sample = append(headAbove(v.all, o.lines.first), v.sample...)
			others = append(others, v)
		}
	case missing:
		v := likeliestShape(views, want).view
		v.sample = sampleOf(heads(o.pick(v.all)))
		others = []view{v}
	}
	if other := bestHeader(others, want); other != nil && other.fits {
		return other, other.check()
	}
	return l, err
}

// findLayout prefers a header that has the names and fits the rows under it. One
// that does not fit is still returned, so that reading can report where it fails.
func findLayout(views []view, want request) (*layout, error) {
	best := bestHeader(views, want)
	if best == nil || !best.fits {
		if s := likeliestShape(views, want); best == nil || s.overrules(best) {
			return s.layoutWithoutNames(want)
		}
	}
	return best, best.check()
}

func bestHeader(views []view, want request) (best *layout) {
	for _, v := range views {
		if l := v.findHeader(want); l != nil && (best == nil || l.beats(best)) {
			best = l
		}
	}
	return best
}

// beats prefers the separator that yields more numbers. Spaces come last, because
// they would find numbers in any text.
func (l *layout) beats(earlier *layout) bool {
	switch {
	case l.fits != earlier.fits:
		return l.fits
	case l.aligned != earlier.aligned:
		return earlier.aligned
	case l.separator == grid, l.separator.isBlank() && earlier.width > 1:
		return false
	}
	return countCells(isNumber, l.body()...) > countCells(isNumber, earlier.body()...)
}

func (l *layout) check() error {
	switch {
	case l.tie != nil:
		return fmt.Errorf("%s: %w", l.place(l.header.line), l.tie)
	case l.width > maxColumns:
		return errTooWide
	case l.separator.isBlank() && !l.fits && len(l.body()) > 0 && len(l.body()[0].cells) != l.width:
		return l.widthError(l.body()[0])
	}
	return nil
}

// findHeader returns the last row with the names that comes before the first
// data, because a title may have them too. It returns nil if no row has them.
func (v view) findHeader(want request) *layout {
	var best *layout
	for i, r := range v.sample {
		if best != nil && best.fits && best.isData(r) {
			break
		}
		if r.isComment() && best != nil && best.fits && !best.header.isComment() {
			continue
		}
		if l := v.layoutUnder(i, want); l != nil && (best == nil || l.fits) {
			best = l
		}
	}
	return best
}

// layoutUnder tries a row of the sample as the header.
func (v view) layoutUnder(row int, want request) *layout {
	r := v.sample[row]
	if !want.mayBeIn(r) {
		return nil
	}
	var misfit *layout
	for _, f := range v.headerForms(row) {
		m := want.matchHeader(f)
		if len(m.missing) > 0 || m.named == 0 || len(m.bindings) == 0 {
			continue
		}
		l := &layout{view: v, matching: m, header: r, headings: f.cells, aligned: f.aligned, firstLine: r.line + 1, width: len(f.cells)}
		if l.measure(f.free); l.fits {
			return l.withHeaderNote()
		}
		if misfit == nil && !f.free && m.named >= len(m.bindings) {
			misfit = l
		}
	}
	return misfit
}

func (l *layout) withHeaderNote() *layout {
	if l.header.isComment() {
		l.notes = append(l.notes, fmt.Sprintf("%s: the comment %s was read as the header", l.place(l.header.line), l.header))
	}
	if l.aligned {
		l.notes = append(l.notes, l.place(l.header.line)+": not every column is named, so each heading went to the column under it")
	}
	return l
}

// measure compares the header with the rows under it, which may be shorter unless
// they must match it exactly.
func (l *layout) measure(exactly bool) {
	l.markedData = !l.header.isComment() && !l.reads(0) && !slices.ContainsFunc(l.body(), l.isData)
	body := l.body()
	if l.header.isComment() && len(body) > 0 && l.isCaption(body[0]) {
		return // the true header is below
	}
	for _, r := range body {
		if !l.isData(r) {
			continue
		}
		n := len(r.cells)
		l.fits = l.fits || n == l.width || l.separator == grid ||
			n < l.width && !l.separator.isBlank() && !exactly
		for c := l.numericWidth; c < min(n, l.width); c++ {
			if isNumber(r.cells[c]) || l.reads(c) && isMoment(r.cells[c]) {
				l.numericWidth = c + 1
			}
		}
	}
}

// body returns the first rows under the header.
func (l *layout) body() []record {
	var rows []record
	for _, r := range l.sample {
		if r.line >= l.firstLine && !l.isComment(r) {
			if rows = append(rows, r); len(rows) == lookahead {
				break
			}
		}
	}
	return rows
}

func (l *layout) isComment(r record) bool {
	return !l.markedData && r.isComment() && !l.startsWithLabel(r)
}

func (l *layout) reads(column int) bool {
	return slices.ContainsFunc(l.bindings, func(b binding) bool { return b.index == column })
}

// isData reports whether a row has a value, if only a missing one, in every column
// that is read.
func (l *layout) isData(r record) bool { return !l.isComment(r) && l.hasValues(r) }

func (l *layout) hasValues(r record) bool {
	return !slices.ContainsFunc(l.bindings, func(b binding) bool {
		return b.index >= len(r.cells) || !isMissing(r.cells[b.index]) && parseValue(r.cells[b.index]).kind == notAValue
	})
}

// isCaption reports whether the columns that are read have words and nothing
// like a number, as in a row of units.
func (l *layout) isCaption(r record) bool {
	words := slices.ContainsFunc(l.bindings, func(b binding) bool { return isWord(r.cell(b.index)) })
	return words && !slices.ContainsFunc(l.bindings, func(b binding) bool { return !isWord(r.cell(b.index)) && !isMissing(r.cell(b.index)) })
}
