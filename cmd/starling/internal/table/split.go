package table

import "strings"

// A separator divides a line into cells.
type separator string

const (
	tab       separator = "\t"
	semicolon separator = ";"
	bar       separator = "|"
	comma     separator = ","
	space     separator = " "  // any run of spaces and tabs
	gap       separator = "  " // a run other than one space, which a cell may then contain
	grid      separator = ""   // the cells of a workbook
)

// isBlank reports whether runs of the separator count as one, so that an empty
// cell leaves no trace.
func (s separator) isBlank() bool { return s == space || s == gap }

// A shortcut may deal with some whole lines from the start of a text, and
// returns the rest.
type shortcut func(text string, line int) (rest string, nextLine int)

// split returns the records of a text. Their cells share its memory. The
// shortcut, which may be nil, is offered the text after each of them.
func (s separator) split(text string, skip shortcut) records {
	return func(yield func(record) bool) {
		var cells []string
		for line, hollow, rest := 1, 0, text; rest != ""; {
			var row string
			cells, row, rest = s.cutRow(cells[:0], rest)
			fields := len(cells)
			if cells = tidy(cells); len(cells) == 0 && fields > 1 && !s.isBlank() {
				hollow = line
			} else if len(cells) > 0 && !yield(record{line, row, cells, hollow}) {
				return
			}
			line += 1 + strings.Count(row, "\n")
			if skip != nil {
				rest, line = skip(rest, line)
			}
		}
	}
}

// countFields counts a row's cells, with any empty ones at its end.
func (s separator) countFields(r record) int {
	if s.isBlank() || s == grid {
		return len(r.cells)
	}
	cells, _, _ := s.cutRow(nil, r.text)
	return len(cells)
}

// cutRow appends the cells of the first row of a text. It keeps one more than
// maxColumns at most, which is enough for the row to be refused.
func (s separator) cutRow(cells []string, text string) (_ []string, row, rest string) {
	rest = text
	for more := true; more; {
		rest = s.skipPadding(rest)
		if s.isBlank() && len(cells) > 0 && (strings.HasPrefix(rest, "# ") || strings.HasPrefix(rest, "!")) {
			rest = rest[lineLength(rest):]
		}
		cell, after, quoted := s.cutQuoted(rest)
		if !quoted || strings.Contains(cell, "\n") && (record{cells: cells}).isComment() {
			end := s.cellLength(rest)
			cell, after = rest[:end], rest[end:]
		}
		if len(cells) <= maxColumns {
			cells = append(cells, cell)
		}
		if rest, more = after, after != "" && after[0] != '\n'; more {
			rest = rest[1:]
		}
	}
	return cells, text[:len(text)-len(rest)], strings.TrimPrefix(rest, "\n")
}

func (s separator) skipPadding(text string) string {
	for text != "" && (text[0] == ' ' || text[0] == '\t' && s != tab) {
		text = text[1:]
	}
	return text
}

// cutQuoted cuts a cell in double quotes from the start of a text. Quotes that
// do not enclose a whole cell are ordinary characters.
func (s separator) cutQuoted(text string) (cell, rest string, ok bool) {
	body, ok := strings.CutPrefix(text, `"`)
	for rest = body; ok; rest = rest[1:] {
		if _, rest, ok = strings.Cut(rest, `"`); !strings.HasPrefix(rest, `"`) {
			break
		}
	}
	if !ok {
		return "", "", false
	}
	cell = body[:len(body)-len(rest)-1]
	if !s.isBlank() {
		rest = s.skipPadding(rest)
	}
	return strings.ReplaceAll(cell, `""`, `"`), rest, rest == "" || s.endsCell(rest)
}

func (s separator) cellLength(text string) int {
	for i := range len(text) {
		if c := text[i]; (c == s[0] || c <= '\n') && s.endsCell(text[i:]) {
			return i
		}
	}
	return len(text)
}

func (s separator) endsCell(rest string) bool {
	return rest[0] == '\n' || strings.HasPrefix(rest, string(s)) || s.isBlank() && rest[0] == '\t'
}

func lineLength(text string) int {
	line, _, _ := strings.Cut(text, "\n")
	return len(line)
}
