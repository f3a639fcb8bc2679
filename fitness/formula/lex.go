package formula

import (
	"cmp"
	"regexp"
	"strings"
	"unicode"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	numberToken
	nameToken
	symbolToken
)

type token struct {
	kind   tokenKind
	text   string
	offset int
}

var (
	numberPattern = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`)
	namePattern   = regexp.MustCompile(`^[\pL_][\pL\pM\d_]*`)
	symbolPattern = regexp.MustCompile(`^(\*\*|[<>=!]=|[-+*/^()\[\],;<>=−×·≤≥])`)

	// Other ways to write a symbol. Some come with text pasted from a paper.
	synonyms = map[string]string{"**": "^", "−": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">="}
)

// tokenAt returns the first token from an offset on, and where it ends.
func (s source) tokenAt(offset int) (t token, end int) {
	rest := strings.TrimLeftFunc(string(s[offset:]), unicode.IsSpace)
	t.offset = len(s) - len(rest)
	if rest == "" {
		return t, t.offset
	}
	for kind, pattern := range []*regexp.Regexp{numberToken: numberPattern, nameToken: namePattern, symbolToken: symbolPattern} {
		if pattern == nil {
			continue
		}
		if text := pattern.FindString(rest); text != "" {
			t.kind, t.text = tokenKind(kind), cmp.Or(synonyms[text], text)
			return t, t.offset + len(text)
		}
	}
	s.fail(t.offset, "%s", describeCharacter(rest))
	return t, 0
}
