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

func readText(content string, want request, o Options) (*Table, error) {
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

func readDecoded(text string, want request, o Options) (*Table, error) {
	if strings.Count(text, "\n") > maxLines {
		return nil, errTooLong
	}
	text, separators := possibleSeparators(text, o.Separator)
	views := make([]view, len(separators))
	for i, sep := range separators {
		views[i] = view{separator: sep, sample: sampleOf(sep.split(text))}
	}
	l, err := findLayout(views, want)
	if err != nil {
		return nil, err
	}
	return collect(l.separator.split(text), l, o.Decimal)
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
