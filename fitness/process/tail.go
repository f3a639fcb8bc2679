package process

import (
	"bytes"
	"fmt"
)

const tailLength = 400

// A tail keeps the end of what is written to it.
type tail struct{ text []byte }

func (t *tail) Write(p []byte) (int, error) {
	t.text = append(t.text, p...)
	if excess := len(t.text) - tailLength; excess > 0 {
		t.text = append(t.text[:0], t.text[excess:]...)
	}
	return len(p), nil
}

// annotate adds the text to an error, which stays on one line.
func (t *tail) annotate(err error) error {
	words := bytes.Fields(t.text)
	if len(words) == 0 {
		return err
	}
	return fmt.Errorf("%w; its standard error ended with %q", err, bytes.Join(words, []byte(" ")))
}
