package table

import (
	"regexp"
	"slices"
	"strings"
)

// headerForms returns the ways in which a row might be read as a header. People
// write a comment, or a line above aligned columns, more freely than the data.
func headerForms(r record, sep separator) [][]string {
	if r.text == "" || !r.isComment() && !sep.isBlank() {
		return [][]string{r.cells}
	}
	if !r.isComment() {
		return [][]string{joinUnits(r.cells), cellsOf(r.text, gap), r.cells}
	}
	text := strings.TrimLeft(trim(r.text), commentMarker(r.cell(0)))
	text = commentLabel.ReplaceAllString(text, "")
	forms := [][]string{cellsOf(text, sep)}
	for _, other := range []separator{tab, semicolon, comma, gap, space} {
		forms = append(forms, cellsOf(text, other))
	}
	for i, form := range forms {
		forms[i] = joinUnits(form)
	}
	return append(forms, r.cells) // the marker may head a column of its own
}

var commentLabel = regexp.MustCompile(`(?i)^\s*(columns?|fields|variables)\s*[:=]`)

func cellsOf(line string, sep separator) []string {
	cells, _, _ := sep.cutRow(nil, line)
	return tidy(cells)
}

// joinUnits puts back together a heading such as "v (m / s)" that was split at
// its spaces.
func joinUnits(words []string) []string {
	var cells []string
	for len(words) > 0 {
		n := 1 + unitLength(words[1:])
		cells = append(cells, strings.Join(words[:n], " "))
		words = words[n:]
	}
	return cells
}

// unitLength counts the words of the unit in brackets that comes first, if any.
func unitLength(words []string) int {
	const longest = 5
	if len(words) == 0 || strings.IndexAny(words[0], "([") != 0 {
		return 0
	}
	return 1 + slices.IndexFunc(words[:min(len(words), longest)], func(word string) bool {
		return strings.ContainsAny(word, ")]")
	})
}
