package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

var separatorNames = map[string][]separator{
	",": {comma}, ";": {semicolon}, "|": {bar}, "tab": {tab}, "space": {space, gap},
}

func readText(content string, want request, o settings) (*Table, error) {
	text, guess, err := decode(content, o.Encoding, want.required)
	if err != nil {
		return nil, err
	}
	t, err := readDecoded(text, want, o)
	if guess == "" {
		return t, err
	}
	note := fmt.Sprintf("the file is not valid UTF-8, and was read as %s: --encoding names another", guess)
	if errors.As(err, new(*MissingColumnError)) {
		return nil, fmt.Errorf("%w (%s)", err, note)
	}
	if err == nil {
		t.Notes = slices.Insert(t.Notes, 0, note)
	}
	return t, err
}

func readDecoded(text string, want request, o settings) (*Table, error) {
	lines := strings.Count(text, "\n")
	if lines > maxLines {
		return nil, errTooLong
	}
	text, separators := possibleSeparators(text, o.Separator)
	views := make([]view, len(separators))
	for i, sep := range separators {
		views[i] = newView(sep, "", sep.split(text, nil), o)
	}
	l, err := locate(views, want, o)
	if err != nil {
		return nil, err
	}

	// A value takes a byte of the text at the least.
	rows := min(min(lines+1, o.lines.last)-o.lines.first+1, len(text)/len(l.bindings)+1)
	if err := checkMemory(len(text), rows*len(l.bindings)*bytesPerValue); err != nil {
		return nil, err
	}
	c := newCollector(l, o, max(rows, 0))
	return c.collect(l.separator.split(text, c.readPlainRows))
}

// possibleSeparators lists first those that are least likely to be part of a
// cell. It blanks Excel's "sep=;" line, so that other lines keep their numbers.
func possibleSeparators(text, chosen string) (rest string, _ []separator) {
	separators := []separator{tab, semicolon, bar, comma, space, gap}
	end := lineLength(text)
	declared, ok := strings.CutPrefix(strings.ToLower(strings.Trim(text[:end], `"`)), "sep=")
	if ok && declared != "" && strings.Trim(declared[1:], ` ,;"`) == "" {
		text, separators = text[end:], []separator{separator(declared[:1])}
	}
	if chosen != "" {
		separators = separatorNames[chosen]
	}
	return text, separators
}
