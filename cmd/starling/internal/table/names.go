package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// A request is the names that the caller wants.
type request struct{ required, optional []string }

// A match says how well a heading answers to a name. Greater is better.
type match int

const (
	noMatch match = iota
	folded
	sameButUnit
	sameButCase
	exact
)

// unit is what follows the name in "t (s)", "t [s]", "t / s" and "t, s".
var unit = regexp.MustCompile(`\s*(\([^()]*(\([^()]*\)[^()]*)*\)|\[[^\[\]]*\]|\s/\s.*|,\s\S+)$`)

// A heading is a header's cell, in each of the forms that a name may match.
type heading struct{ text, bare, foldedText, foldedBare string }

// longestHeading keeps the work on a line of prose small.
const longestHeading = 500

func newHeading(cell string) heading {
	if len(cell) > longestHeading {
		return heading{}
	}
	text := norm.NFC.String(cell)
	foldedText := fold(text)
	if !strings.ContainsAny(text, "([/,") {
		return heading{text, text, foldedText, foldedText}
	}
	bare := unit.ReplaceAllString(text, "")
	return heading{text, bare, foldedText, fold(bare)}
}

func newHeadings(cells []string) []heading {
	headings := make([]heading, len(cells))
	for i, cell := range cells {
		headings[i] = newHeading(cell)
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

// modelNames spells a header as a model would, with the units only where they
// tell columns apart.
func modelNames(cells []string) []string {
	headings := newHeadings(cells)
	uses := map[string]int{}
	for _, h := range headings {
		uses[identifier(h.bare)]++
	}
	var names []string
	for _, h := range headings {
		name := identifier(h.bare)
		if name == "" || uses[name] > 1 {
			name = identifier(h.text)
		}
		if name != "" {
			names = append(names, name)
		}
	}
	return names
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
	notes    []string
	tie      error // between columns that match a name equally well
}

func (want request) matchHeader(cells []string) matching {
	headings := newHeadings(cells)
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
		if n < len(want.required) {
			m.bindRequired(name, cells, ranked(matches[n], claims), matches[n])
		} else {
			m.bindOptional(name, cells, ranked(matches[n], claims), matches[n])
		}
	}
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
	if len(columns) == 1 {
		return
	}
	if next := columns[1]; matches[next] == matches[best] {
		m.tie = fmt.Errorf("%s could be column %d (%s) or column %d (%s): rename one of them",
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
	} else if len(columns) > 0 {
		m.notes = append(m.notes, fmt.Sprintf("%s does not mean the column %s: spell them alike if it should", name, quote(cells[columns[0]])))
	}
}
