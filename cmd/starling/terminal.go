package main

import (
	"errors"
	"fmt"
	"io"
	"syscall"
	"unicode"
	"unicode/utf8"
)

// A plainWriter stands before standard output and standard error, so that no
// file's name, heading or message can drive the terminal. It spells control
// characters as JSON does, which leaves the meaning of JSON as it was.
type plainWriter struct{ raw io.Writer }

// errReaderGone is what comes of a pipe into head.
var errReaderGone = errors.New("nothing reads the output")

// Write must be given whole characters.
func (w plainWriter) Write(text []byte) (int, error) {
	plain := make([]byte, 0, len(text))
	for _, r := range string(text) {
		switch {
		case ' ' <= r && r <= '~': // as nearly all of a large result is
			plain = append(plain, byte(r))
		case r != '\n' && r != '\t' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)):
			plain = fmt.Appendf(plain, `\u%04x`, r)
		default:
			plain = utf8.AppendRune(plain, r)
		}
	}
	_, err := w.raw.Write(plain)
	switch {
	case errors.Is(err, syscall.EPIPE):
		return 0, errReaderGone
	case err != nil:
		return 0, err
	}
	return len(text), nil
}
