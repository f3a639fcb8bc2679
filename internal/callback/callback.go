// Package callback turns the panic of a user's function into an error. On a helper's
// goroutine, the user could not recover from it.
package callback

import (
	"fmt"
	"runtime/debug"
	"strings"
)

// Panic describes what recover returned, with the stack that led to it. It must be
// called from the deferred function, while that stack is still there.
func Panic(cause any) error {
	stack := string(debug.Stack())
	if _, below, found := strings.Cut(stack, "\npanic("); found { // leave out the recovery
		stack = "panic(" + below
	}
	if err, ok := cause.(error); ok {
		return fmt.Errorf("panic: %w\n\n%s", err, strings.TrimSpace(stack))
	}
	return fmt.Errorf("panic: %v\n\n%s", cause, strings.TrimSpace(stack))
}
