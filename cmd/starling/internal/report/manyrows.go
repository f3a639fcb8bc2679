package report

// This file writes a row for each of many problems. There may be millions, so it appends bytes.

import (
	"encoding/json"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Columns returns the headings of the CSV, which are also the keys of the JSON.
func (m *Many) Columns() []string {
	columns := slices.Concat(m.Headings, m.Problem.Names)
	if !m.isFit() {
		return append(columns, "best_f", "feasible", "stop", "warnings")
	}
	for _, name := range m.Problem.Names {
		columns = append(columns, name+"_stderr")
	}
	return append(columns, "rss", "rows", "stop", "warnings")
}

// A rowFormat is how CSV or JSON spells a row.
type rowFormat struct {
	before []string // what leads up to each cell
	end    string
	absent string // a number that is missing or not finite
	text   func(row []byte, text string) []byte
	list   func(row []byte, texts []string) []byte
}

// WriteCSV writes the headings, and a row for each problem.
func (m *Many) WriteCSV(w io.Writer) error {
	f := rowFormat{end: "\n", text: appendCell, list: func(row []byte, texts []string) []byte { return appendCell(row, strings.Join(texts, "; ")) }}
	var head []byte
	for i, name := range m.Columns() {
		f.before = append(f.before, ","[:min(i, 1)])
		head = appendCell(append(head, f.before[i]...), name)
	}
	return m.writeRows(w, &f, append(head, f.end...))
}

// WriteJSON writes an object for each problem, on a line of its own.
func (m *Many) WriteJSON(w io.Writer) error {
	f := rowFormat{end: "}\n", absent: "null", text: appendString, list: func(row []byte, texts []string) []byte {
		row = append(row, '[')
		for i, text := range texts {
			row = appendString(append(row, ","[:min(i, 1)]...), text)
		}
		return append(row, ']')
	}}
	for i, name := range m.Columns() {
		f.before = append(f.before, "{,"[min(i, 1):][:1]+string(appendString(nil, name))+":")
	}
	return m.writeRows(w, &f, nil)
}

// writeRows gives w whole rows only.
func (m *Many) writeRows(w io.Writer, f *rowFormat, rows []byte) error {
	const flushAt = 1 << 16
	numeric, cell := m.numericLabels(), 0
	next := func() []byte {
		cell++
		return append(rows, f.before[cell-1]...)
	}
	numbers := func(values []float64) {
		for d := range m.Problem.Names {
			if d < len(values) {
				rows = f.number(next(), values[d])
			} else {
				rows = append(next(), f.absent...)
			}
		}
	}
	for i := range m.Results {
		r := &m.Results[i]
		for column, text := range m.label(i) {
			switch {
			case !numeric[column]:
				rows = f.text(next(), text)
			case isPlainNumber(text) || f.absent == "":
				rows = append(next(), text...)
			default:
				rows = append(next(), f.absent...)
			}
		}
		if numbers(r.X); m.isFit() {
			numbers(r.StandardErrors)
			rows = f.number(next(), r.F)
			rows = strconv.AppendInt(next(), int64(r.Rows), 10)
		} else {
			rows = f.number(next(), r.F)
			rows = strconv.AppendBool(next(), r.Feasible)
		}
		rows = f.text(next(), string(r.Stop))
		rows, cell = append(f.list(next(), remarks(r)), f.end...), 0
		if len(rows) >= flushAt {
			if _, err := w.Write(rows); err != nil {
				return err
			}
			rows = rows[:0]
		}
	}
	_, err := w.Write(rows)
	return err
}

func (f *rowFormat) number(row []byte, x float64) []byte {
	switch size := math.Abs(x); {
	case !isFinite(x):
		return append(row, f.absent...)
	case 1e6 <= size && size < 1e21: // so that a whole number looks like one
		return strconv.AppendFloat(row, x, 'f', -1, 64)
	}
	return strconv.AppendFloat(row, x, 'g', -1, 64)
}

// numericLabels says which of the table's columns are numbers. A key is always text.
func (m *Many) numericLabels() []bool {
	numeric := slices.Repeat([]bool{!m.isFit()}, len(m.Headings))
	for i := range m.Results {
		for column, text := range m.label(i) {
			numeric[column] = numeric[column] && (isPlainNumber(text) || text == "" || text == "NA" || strings.EqualFold(text, "NaN"))
		}
	}
	return numeric
}

// isPlainNumber goes by JSON's grammar, to which 007 is text.
func isPlainNumber(text string) bool {
	skipDigits := func() (some bool) {
		i := 0
		for i < len(text) && text[i]-'0' <= 9 {
			i++
		}
		text = text[i:]
		return i > 0
	}
	skip := func(marks string) (found bool) {
		if found = text != "" && (text[0] == marks[0] || text[0] == marks[len(marks)-1]); found {
			text = text[1:]
		}
		return found
	}
	if skip("-"); !skip("0") && !skipDigits() || skip(".") && !skipDigits() {
		return false
	}
	if skip("eE") {
		if skip("+-"); !skipDigits() {
			return false
		}
	}
	return text == ""
}

// appendCell keeps text as text. What a spreadsheet would run as a formula gets an apostrophe.
// What it might change, such as 007 or 1-2, gets quotes, which is all that CSV can say.
func appendCell(row []byte, text string) []byte {
	const exactDigits = 15 // that a spreadsheet keeps
	isNumber := isPlainNumber(text)
	if text == "" || isNumber && len(text) <= exactDigits && !strings.ContainsFunc(text, isBeyondWhole) {
		return append(row, text...)
	}
	if !isNumber {
		text = defused(text)
	}
	if first := text[0] | 0x20; 'a' <= first && first <= 'z' && !strings.ContainsFunc(text, mayEndCell) {
		return append(row, text...)
	}
	return append(append(append(row, '"'), strings.ReplaceAll(text, `"`, `""`)...), '"')
}

func isBeyondWhole(r rune) bool { return r == '.' || r > '9' }

func mayEndCell(r rune) bool { return r < ' ' || r == '"' || r == ',' || r == ';' }

func appendString(row []byte, text string) []byte {
	for i := range len(text) {
		if c := text[i]; c < ' ' || c > '~' || c == '"' || c == '\\' {
			quoted, _ := json.Marshal(text) // a string cannot fail
			return append(row, quoted...)
		}
	}
	return append(append(append(row, '"'), text...), '"')
}
