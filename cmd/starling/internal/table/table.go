// Package table reads named columns of numbers from a table as people save it:
// delimited text in any common dialect, or an xlsx workbook.
//
// Either kind of file becomes a sequence of records. The first of them are a
// sample, in which the layout is found: the header, and the columns to read.
// One pass over the rest then collects the numbers. docs/tables.md has the rules.
package table

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// Options settle what a file leaves ambiguous. The zero value detects everything.
type Options struct {
	Sheet     string   // of an xlsx file; by default, the first that has the columns
	Separator string   // ",", ";", "tab", "space" or "|"
	Decimal   string   // "." or ","
	Encoding  string   // a name such as windows-1251
	DateOrder string   // "dmy", "mdy" or "ymd"
	Lines     string   // FIRST:LAST, counting from 1; either end may be left out
	Missing   []string // values that stand for no value
}

// settings are options that have been checked.
type settings struct {
	Options
	lines lineRange
}

// A Table has at least one row, and only finite values.
type Table struct {
	Columns map[string][]float64 // keyed by the names as the caller spelt them
	Sources []Source             // one for each of the columns
	Rows    int
	Skipped int      // rows with a missing value in a column that was read
	Notes   []string // anything else that the user should be told, one line each

	Problems *Problems // only from [ReadBy] and [ReadEach]
}

// A Source says where a name's values came from.
type Source struct {
	Name    string  `json:"-"`
	Column  int     `json:"column"`  // from 1
	Heading string  `json:"heading"` // empty if there is none
	First   float64 `json:"first"`
}

// A MissingColumnError reports a required name that is in no header.
type MissingColumnError struct {
	Name  string
	Have  []string // the best header's columns of numbers, spelt as a model would name them
	Found []string // the wanted names that it does have
}

func (e *MissingColumnError) Error() string {
	const most = 20
	have := strings.Join(e.Have[:min(len(e.Have), most)], ", ")
	if len(e.Have) > most {
		have += fmt.Sprintf(" and %d more", len(e.Have)-most)
	}
	return fmt.Sprintf("the table has no column %s: use one of %s", e.Name, have)
}

// Read finds the header that has every required name, and also reads the
// optional names that it has. An optional name must match in case and spelling.
func Read(r io.Reader, required, optional []string, options Options) (*Table, error) {
	return read(r, request{required: required, optional: optional}, options)
}

func read(r io.Reader, want request, options Options) (*Table, error) {
	o, err := options.check()
	if err != nil {
		return nil, err
	}
	content, err := readAll(r)
	if err != nil {
		return nil, err
	}
	if err := checkFormat(content); err != nil {
		return nil, err
	}
	if isZip(content) {
		return readWorkbook(content, want, o)
	}
	if o.Sheet != "" {
		return nil, errors.New("the file is text, which has no sheets: leave out --sheet")
	}
	return readText(content, want, o)
}

func (o Options) check() (s settings, err error) {
	_, knownSeparator := separatorNames[o.Separator]
	switch {
	case o.Separator != "" && !knownSeparator:
		return s, fmt.Errorf(`%q is not a separator: give --separator ",", ";", "|", tab or space`, o.Separator)
	case o.Decimal != "" && marks[o.Decimal] == noMark:
		return s, fmt.Errorf(`%q is not a decimal mark: give --decimal "." or ","`, o.Decimal)
	case o.DateOrder != "" && !slices.Contains(dateOrders[:], o.DateOrder):
		return s, fmt.Errorf("%q is not an order of day, month and year: give --date-order dmy, mdy or ymd", o.DateOrder)
	}
	s.Options = o
	s.lines, err = parseLines(o.Lines)
	return s, err
}
