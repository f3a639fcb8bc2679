package formula

import (
	"fmt"
	"strings"
	"unicode"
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
