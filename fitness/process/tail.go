package process

import (
	"bytes"
	"fmt"
	"sync"
)

const tailLength = 400

// A tail keeps the end of what is written to it. It is safe for concurrent use.
type tail struct {
	mu   sync.Mutex
	text []byte
}

func (t *tail) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, p...)
	if excess := len(t.text) - tailLength; excess > 0 {
		t.text = append(t.text[:0], t.text[excess:]...)
	}
	return len(p), nil
}

// annotate adds the text to an error, which stays on one line.
func (t *tail) annotate(err error) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	words := bytes.Fields(t.text)
	if len(words) == 0 {
		return err
	}
	return fmt.Errorf("%w; its standard error ended with %q", err, bytes.Join(words, []byte(" ")))
}
