package table

import (
	"regexp"
	"slices"
	"strings"
)

// A form is one way to read a row as a header.
type form struct {
	cells  []string
	margin int // how many empty columns there are to the left of the table
	// free is set if the row is not split as the data is. It is then no header
	// unless it has a cell for every column.
	free    bool
	aligned bool // the cells were matched to columns by their places in the line
}

// placeOf returns the column that a name such as c2 stands for.
func (f form) placeOf(name string) (column int, ok bool) {
	n := columnNumber(name)
	return f.margin + n - 1, n > 0 && n <= len(f.cells)-f.margin
}

// columnNumber returns 2 for c2, and 0 for a name of any other kind.
func columnNumber(name string) int {
	digits, ok := strings.CutPrefix(fold(name), "c")
	if !ok || strings.HasPrefix(digits, "0") {
		return 0
	}
	return atoi(digits)
}

// headerForms returns the ways in which a row of the sample might be a header.
// People write a comment, or a line above aligned columns, more freely than the data.
func (v view) headerForms(row int) []form {
	r, below := v.sample[row], v.rowsBelow(row)
	var forms []form
	switch {
	case v.separator == grid:
		forms = []form{{cells: r.cells}}
	case r.isComment():
		forms = append(v.commentForms(r), form{cells: r.cells, free: true}) // the marker may head a column of its own
	case v.separator.isBlank():
		forms = append(v.labelledForms(r, below), form{cells: joinUnits(r.cells)}, form{cells: cellsOf(r.text, gap)}, form{cells: r.cells})
	default:
		forms = append(v.labelledForms(r, below), form{cells: r.cells})
	}
	if len(r.cells) == 1 && strings.HasPrefix(r.text, `"`) && isPadded(r.cells[0]) { // a line in quotes, over commas
		forms = append(forms, form{cells: joinUnits(cellsOf(r.cells[0], gap)), free: true})
	}
	if v.separator.isBlank() {
		forms = withAligned(forms, r, below)
	}
	for i, f := range forms {
		forms[i].margin = marginOf(append(below, record{cells: f.cells}))
	}
	return forms
}

// rowsBelow returns the first few rows of numbers under a row of the sample.
func (v view) rowsBelow(row int) (rows []record) {
	const few = 10
	for _, r := range v.sample[row+1 : min(row+1+few, len(v.sample))] {
		if !r.isComment() && r.hasNumber() {
			rows = append(rows, r)
		}
	}
	return rows
}

// marginOf counts the columns on the left that are empty in every row.
func marginOf(rows []record) int {
	margin := maxColumns
	for _, r := range rows {
		if !r.isComment() && (!r.hasNumber() || !isSummary(r)) {
			margin = min(margin, max(r.indent(), 0))
		}
	}
	return margin % maxColumns
}

// label is what comes before the names in "Data: y x".
var label = regexp.MustCompile(`(?i)^\s*(?:(?:columns?|fields|variables)\s*=|\pL+(?: \pL+){0,3}\s*:)[\s,;]*`)

func (v view) commentForms(r record) []form {
	text := strings.TrimLeft(trim(r.text), r.marker())
	if prefix := label.FindString(text); prefix != "" {
		return append(v.freeForms(text[len(prefix):]), v.freeForms(text)...)
	}
	return v.freeForms(text)
}

// labelledForms drops a label if the row then has as many cells as the data.
func (v view) labelledForms(r record, below []record) []form {
	prefix := label.FindString(r.text)
	if prefix == "" || len(below) == 0 || len(r.cells) == v.separator.countFields(below[0]) {
		return nil
	}
	return v.freeForms(r.text[len(prefix):])
}

func (v view) freeForms(text string) (forms []form) {
	for _, sep := range []separator{v.separator, tab, semicolon, comma, gap, space} {
		forms = append(forms, form{cells: joinUnits(cellsOf(text, sep)), free: true})
	}
	return forms
}

// withAligned adds the form that goes by places, and drops those that it belies.
func withAligned(forms []form, header record, below []record) []form {
	cells, miscounted := align(header, below)
	if cells == nil {
		return forms
	}
	if miscounted {
		phrases := len(cellsOf(strings.TrimLeft(trim(header.text), header.marker()), gap))
		forms = slices.DeleteFunc(forms, func(f form) bool { return len(f.cells) > phrases })
	}
	return append(forms, form{cells: cells, free: true, aligned: true})
}

func cellsOf(line string, sep separator) []string {
	cells, _, _ := sep.cutRow(nil, line)
	return tidy(cells)
}

// joinUnits puts back together a heading such as "v (m / s)" that was split at
// its spaces.
func joinUnits(words []string) (cells []string) {
	const longestUnit = 5
	for len(words) > 0 {
		n := 1
		if len(words) > 1 && opensBracket.MatchString(words[1]) {
			n += 1 + slices.IndexFunc(words[1:min(len(words), 1+longestUnit)], closesBracket.MatchString)
		}
		cells, words = append(cells, strings.Join(words[:n], " ")), words[n:]
	}
	return cells
}

var opensBracket, closesBracket = regexp.MustCompile(`^\p{Ps}`), regexp.MustCompile(`\p{Pe}`)
