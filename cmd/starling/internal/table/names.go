package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"
)

// A request is the names that the caller wants.
type request struct {
	required, optional []string
	everything         bool // every column is wanted, whatever its name

	key     string // the required name whose column tells problems apart, if there is one
	onlyKey bool   // its values are not wanted
	eachRow bool   // each row is a problem
}

// A match says how well a heading answers to a name. Greater is better.
type match int

const (
	noMatch match = iota
	foldedBeforeSlash
	sameBeforeSlash
	folded
	sameButUnit
	sameButCase
	exact
)

var (
	// unit is what follows the name in "t (s)", "t / s" and "t, s", in brackets of any kind.
	unit = regexp.MustCompile(`\s*(\p{Ps}(?:[^\p{Ps}\p{Pe}]|\p{Ps}[^\p{Ps}\p{Pe}]*\p{Pe})*\p{Pe}|\s/\s.*|,\s\S+)$`)
	// sign is a mark that makes another quantity of a name, as in -Z, |Z| and Z'.
	sign = regexp.MustCompile(`^[\p{Ps} ]*[\p{Pd}−±√|]|^[^'"]*\pL['"’′″]+(\PL|$)`)
)

// A heading is a header's cell, in each of the forms that a name may match.
type heading struct {
	text, foldedText string
	bare, foldedBare string // without a unit
	stem, foldedStem string // before a slash, as in "t/s"
}

// longestHeading keeps the work on a line of prose small.
const longestHeading = 500

func newHeading(cell string) heading {
	if len(cell) > longestHeading {
		return heading{}
	}
	h := heading{text: norm.NFC.String(cell), foldedText: fold(cell)}
	text := width.Fold.String(h.text)
	if h.bare, h.foldedBare = text, h.foldedText; strings.ContainsFunc(text, unicode.IsPunct) {
		h.bare = unit.ReplaceAllString(text, "")
		h.foldedBare = fold(h.bare)
	}
	if stem, _, ok := strings.Cut(text, "/"); ok && hasLetter(stem) && len(stem) < len(h.bare) {
		h.stem, h.foldedStem = trim(stem), fold(stem)
	}
	return h
}

func newHeadings(cells []string) []heading {
	headings := make([]heading, len(cells))
	for i, cell := range cells {
		headings[i] = newHeading(cell)
	}
	for i, h := range headings {
		// Beside a column I, the heading "V/I" is a ratio.
		if _, divisor, _ := strings.Cut(h.bare, "/"); h.stem != "" && slices.Contains(cells, divisor) {
			headings[i].stem, headings[i].foldedStem = "", ""
		}
	}
	return headings
}

func (h heading) match(name, foldedName string) match {
	switch {
	case h.text == name:
		return exact
	case strings.EqualFold(h.text, name):
		return sameButCase
	case h.bare == name:
		return sameButUnit
	case foldedName != "" && (h.foldedBare == foldedName || h.foldedText == foldedName):
		return folded
	case h.stem == name:
		return sameBeforeSlash
	case foldedName != "" && h.foldedStem == foldedName:
		return foldedBeforeSlash
	}
	return noMatch
}

// fold keeps only letters and digits, in one case and one Unicode form.
func fold(text string) string {
	return strings.Map(func(r rune) rune {
		if isPunctuation(r) {
			return -1
		}
		return r
	}, cases.Fold().String(norm.NFKC.String(text)))
}

func isPunctuation(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }

// identifier spells a text as a name that matches it.
func identifier(text string) string {
	name := strings.Join(strings.FieldsFunc(norm.NFKC.String(text), isPunctuation), "_")
	if strings.IndexFunc(name, unicode.IsDigit) == 0 {
		return "_" + name
	}
	return name
}

// modelNames spells the columns of a header that pass a test as a model would
// name them: as briefly as tells them apart, and by number if nothing does.
func modelNames(header form, wanted func(column int) bool) (names []string) {
	const mostSpelt = 500 // each is tried against every heading
	headings := newHeadings(header.cells)
	for c, h := range headings {
		if c < header.margin || !wanted(c) {
			continue
		}
		name := fmt.Sprintf("c%d", c-header.margin+1)
		for _, text := range []string{h.text, h.bare, h.stem} {
			if spelling := identifier(text); c < mostSpelt && spelling != "" && singlesOut(spelling, c, headings) {
				name = spelling
			}
		}
		names = append(names, name)
	}
	return names
}

// singlesOut reports whether a name matches one column better than any other.
func singlesOut(name string, column int, headings []heading) bool {
	foldedName := fold(name)
	own := headings[column].match(name, foldedName)
	isRival := func(h heading) bool { return h.match(name, foldedName) >= own }
	return own != noMatch && !slices.ContainsFunc(headings[:column], isRival) && !slices.ContainsFunc(headings[column+1:], isRival)
}

// A binding ties a name to a column, counted from 0.
type binding struct {
	name  string
	index int
}

// A matching is the outcome of looking for a request's names in a header.
type matching struct {
	bindings []binding
	missing  []string // of the required names
	named    int      // how many names have found a heading, and not just a place
	notes    []string
	tie      error // between columns that match a name equally well

	labelFrom, labelTo int  // the columns that label a problem
	keyed              bool // rows with the same label are one problem
	onlyKey            bool // and that label is not read as a number too
}

// mayBeIn is a quick test that spares most rows from being tried as a header.
func (want request) mayBeIn(r record) bool {
	if !slices.ContainsFunc(r.cells, func(cell string) bool { return hasLetter(cell) && !isNumber(cell) }) {
		return false
	}
	text := fold(strings.Join(r.cells, " "))
	return !slices.ContainsFunc(want.required, func(name string) bool {
		return columnNumber(name) == 0 && !strings.Contains(text, fold(name))
	})
}

func (want request) matchHeader(header form) matching {
	cells, headings := header.cells, newHeadings(header.cells)
	names := slices.Concat(want.required, want.optional)

	// A column belongs to the names that match it best, so that "T" is not also t.
	matches := make([][]match, len(names))
	claims := make([]match, len(cells))
	for n, name := range names {
		foldedName := fold(name)
		matches[n] = make([]match, len(cells))
		for c, h := range headings {
			matches[n][c] = h.match(name, foldedName)
			if n < len(want.required) || matches[n][c].keepsSpelling() {
				claims[c] = max(claims[c], matches[n][c])
			}
		}
	}

	var m matching
	for n, name := range names {
		if slices.Index(names, name) < n {
			continue
		}
		columns := ranked(matches[n], claims)
		place, numbered := header.placeOf(name)
		switch {
		case n >= len(want.required):
			m.bindOptional(name, cells, columns, matches[n])
		case numbered && (len(columns) == 0 || matches[n][columns[0]] < folded):
			m.bindings = append(m.bindings, binding{name, place})
		default:
			m.bindRequired(name, cells, columns, matches[n])
			if numbered && columns[0] != place && matches[n][columns[0]] != exact {
				m.notes = append(m.notes, fmt.Sprintf("%s is the column %s, not column %d", name, quote(cells[columns[0]]), place+1))
			}
		}
	}
	m.bindLabels(want, header)
	return m
}

func (m match) keepsSpelling() bool { return m == exact || m == sameButUnit }

// ranked returns the columns that a name may have, best first.
func ranked(matches, claims []match) []int {
	var columns []int
	for c, m := range matches {
		if m != noMatch && (m >= claims[c] || m.keepsSpelling()) {
			columns = append(columns, c)
		}
	}
	slices.SortStableFunc(columns, func(a, b int) int { return int(matches[b] - matches[a]) })
	return columns
}

func (m *matching) bindRequired(name string, cells []string, columns []int, matches []match) {
	if len(columns) == 0 {
		m.missing = append(m.missing, name)
		return
	}
	best := columns[0]
	m.bindings = append(m.bindings, binding{name, best})
	m.named++
	if sign.MatchString(cells[best]) {
		m.notes = append(m.notes, fmt.Sprintf("%s is the column %s, sign and all: allow for that in the model", name, quote(cells[best])))
	}
	if len(columns) == 1 || matches[best] >= folded && matches[columns[1]] < folded {
		return
	}
	if next := columns[1]; matches[next] == matches[best] {
		m.tie = fmt.Errorf("%s could be column %d (%s) or column %d (%s): rename one of them, or use its number, as in c1",
			name, best+1, quote(cells[best]), next+1, quote(cells[next]))
	} else if matches[best] != exact {
		m.notes = append(m.notes, fmt.Sprintf("%s is the column %s, not %s", name, quote(cells[best]), quote(cells[next])))
	}
}

// bindOptional accepts no loose match, because the name has another meaning.
func (m *matching) bindOptional(name string, cells []string, columns []int, matches []match) {
	strict := slices.DeleteFunc(slices.Clone(columns), func(c int) bool { return !matches[c].keepsSpelling() })
	if len(strict) > 0 {
		m.bindRequired(name, cells, strict, matches)
	} else if len(columns) > 0 && matches[columns[0]] >= folded {
		m.notes = append(m.notes, fmt.Sprintf("%s does not mean the column %s: spell them alike if it should", name, quote(cells[columns[0]])))
	}
}
