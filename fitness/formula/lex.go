package formula

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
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

// synonyms are other ways to write a symbol. Some come with text pasted from a paper.
var synonyms = map[string]string{"**": "^", "−": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">="}

// tokenAt returns the first token from an offset on, and where it ends.
func (s source) tokenAt(offset int) (t token, end int) {
	rest := strings.TrimLeftFunc(string(s[offset:]), unicode.IsSpace)
	t.offset = len(s) - len(rest)
	if rest == "" {
		return t, t.offset
	}
	if t.kind, t.text = symbolToken, leadingSymbol(rest); t.text != "" {
		end, t.text = t.offset+len(t.text), cmp.Or(synonyms[t.text], t.text)
		return t, end
	}
	if t.kind, t.text = numberToken, leadingNumber(rest); t.text == "" {
		t.kind, t.text = nameToken, leadingName(rest)
	}
	if t.text == "" {
		s.fail(t.offset, "%s", describeCharacter(rest))
	}
	return t, t.offset + len(t.text)
}

func leadingSymbol(text string) string {
	if pair := text[:min(len(text), 2)]; slices.Contains([]string{"**", "<=", ">=", "==", "!="}, pair) {
		return pair
	}
	if first, size := utf8.DecodeRuneInString(text); strings.ContainsRune("-+*/^()[],;<>=−×·≤≥", first) {
		return text[:size]
	}
	return ""
}

func leadingNumber(text string) string {
	const digits = "0123456789"
	rest := strings.TrimLeft(strings.TrimPrefix(strings.TrimLeft(text, digits), "."), digits)
	if mantissa := text[:len(text)-len(rest)]; mantissa == "" || mantissa == "." {
		return ""
	}
	if len(rest) > 1 && (rest[0] == 'e' || rest[0] == 'E') {
		exponent := rest[1:]
		if exponent[0] == '-' || exponent[0] == '+' {
			exponent = exponent[1:]
		}
		if after := strings.TrimLeft(exponent, digits); len(after) < len(exponent) {
			rest = after
		}
	}
	return text[:len(text)-len(rest)]
}

func leadingName(text string) string {
	for i, r := range text {
		if starts := r == '_' || unicode.IsLetter(r); !starts && (i == 0 || !unicode.IsMark(r) && (r < '0' || r > '9')) {
			return text[:i]
		}
	}
	return text
}

func isName(text string) bool { return text != "" && leadingName(text) == text }
