// Package report presents a run, a fit or a study as one self-contained HTML
// page with plots, or as CSV.
package report

import (
	_ "embed" // for the page's template
	"html/template"
	"io"
	"strconv"
)

// A Document is a result that can be written in either form.
type Document interface {
	WriteHTML(w io.Writer) error
	WriteCSV(w io.Writer) error
}

//go:embed page.html
var pageSource string

var pageTemplate = template.Must(template.New("page").Parse(pageSource))

type page struct {
	Kind, Title string
	Warnings    []string
	Sections    []section
}

type section struct {
	Heading string
	Tables  []table
	Notes   []string
	Figures []figure
}

type table struct {
	Heading []string // nil for a list of names and values
	Rows    [][]string
}

type figure struct {
	Title, Caption string
	SVG            template.HTML // empty if there was nothing to draw
	Keys           []key
}

// A key is an entry of a legend. It is set in HTML, where it can wrap and
// cannot hide the data.
type key struct{ Symbol, Colour, Label string }

func (p page) write(w io.Writer) error { return pageTemplate.Execute(w, p) }

// digits formats a number to so many significant digits.
func digits(value float64, count int) string { return strconv.FormatFloat(value, 'g', count, 64) }

// shorten cuts a text to at most limit characters.
func shorten(text string, limit int) string {
	if runes := []rune(text); len(runes) > limit {
		return string(runes[:limit-1]) + "…"
	}
	return text
}
