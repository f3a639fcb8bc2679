package formula

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
)

// An Error is a mistake at one place in a formula.
type Error struct {
	Text    string // the formula
	Offset  int    // of the mistake, in bytes
	Message string
}

// Error returns the message, and under it the formula with a caret at the mistake.
func (e *Error) Error() string {
	const context = 50
	offset := min(max(e.Offset, 0), len(e.Text))
	before, after := []rune(printable(e.Text[:offset])), []rune(printable(e.Text[offset:]))
	if len(before) > context {
		before = append([]rune("..."), before[len(before)-context:]...)
	}
	if len(after) > context {
		after = append(after[:context], []rune("...")...)
	}
	return fmt.Sprintf("%s\n  %s%s\n  %*s^", e.Message, string(before), string(after), len(before), "")
}

func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, text)
}

// A source is a formula that is being read. The parser and the compiler are
// deeply recursive, so they stop at a mistake by panicking, and guard turns
// that into an error.
type source string

func (s source) fail(offset int, format string, args ...any) {
	panic(&Error{string(s), offset, fmt.Sprintf(format, args...)})
}

func guard(err *error) {
	switch cause := recover().(type) {
	case nil:
	case *Error:
		*err = cause
	default:
		panic(cause)
	}
}

// suggest returns a hint that names the known word nearest to a wrong one, or
// else the fallback.
func suggest(wrong string, known []string, fallback string) string {
	const longest = 64 // the distance takes quadratic time
	hint, nearest := fallback, len(wrong)/4+2
	for _, word := range known {
		if len(wrong) > longest || len(word) > longest {
			continue
		}
		distance := levenshtein.ComputeDistance(strings.ToLower(wrong), strings.ToLower(word))
		if sortedLetters(wrong) == sortedLetters(word) { // a slip of the fingers
			distance = min(distance, 1)
		}
		if distance < nearest && distance < max(len(wrong), len(word)) {
			hint, nearest = fmt.Sprintf("did you mean %s?", word), distance
		}
	}
	return hint
}

func sortedLetters(word string) string { return string(slices.Sorted(slices.Values([]rune(word)))) }
