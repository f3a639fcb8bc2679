package table

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// A mark is a character that may stand before the decimals.
type mark int

const (
	noMark mark = iota
	pointMark
	commaMark
)

var marks = map[string]mark{".": pointMark, ",": commaMark}

func (m mark) other() mark { return pointMark + commaMark - m }

// A number is a cell's value, and what its spelling says about the file.
type number struct {
	value float64
	// decimal is the mark that the value takes to stand before decimals.
	decimal mark
	// doubtful is set if that mark might group thousands instead, as in 1,234.
	doubtful bool
}

// parseNumber accepts finite numbers in decimal notation, and nothing else.
func parseNumber(cell string) (number, bool) {
	if cell == "" || len(cell) > longestNumber {
		return number{}, false
	}
	if n, ok := parsePlain(cell); ok {
		return n, true
	}
	if !strings.ContainsFunc(cell, unicode.IsDigit) {
		return number{}, false
	}
	cell = strings.TrimFunc(strings.Map(plainRune, cell), isDecoration)
	if n, ok := parsePlain(cell); ok {
		return n, true
	}
	return parseGrouped(cell)
}

// longestNumber has room for any float64 written without an exponent.
const longestNumber = 1100

// plainRune undoes typography, and Fortran's letter for an exponent.
func plainRune(r rune) rune {
	switch r {
	case '−', '–', '‐', '‑':
		return '-'
	case '\u00a0', '\u2009', '\u202f':
		return ' '
	case '’':
		return '\''
	case 'd', 'D':
		return 'e'
	}
	if wide := width.LookupRune(r); wide.Kind() == width.EastAsianFullwidth {
		return wide.Narrow()
	}
	return r
}

func isDecoration(r rune) bool { return r == ' ' || r == '\'' || unicode.Is(unicode.Sc, r) }

// parsePlain reads a number whose digits are not grouped.
func parsePlain(text string) (number, bool) {
	n, length := scanNumber(text, true)
	return n, length > 0 && length == len(text)
}

// grouped matches a number whose thousands are set off by one mark throughout.
var grouped = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(?:(?:,\d{3})+(?:\.[^,]*)?|(?:\.\d{3})+(?:,[^.]*)?|(?:(?: \d{3})+|(?:'\d{3})+)(?:[.,][^ ']*)?)$`)

// parseGrouped reads a number such as 1,234.5 or 1 234 567.
func parseGrouped(text string) (number, bool) {
	at := strings.IndexAny(text, "., '")
	if at < 0 || !grouped.MatchString(text) {
		return number{}, false
	}
	grouper := text[at : at+1]
	n, ok := parsePlain(strings.ReplaceAll(text, grouper, ""))
	if m := marks[grouper]; m != noMark {
		n.decimal = m.other()
	}
	n.doubtful = false
	return n, ok
}
