// Package filelock lets one process at a time claim a path.
//
// The lock is the operating system's, so it ends with its process, and no child
// inherits it. It is on the name and not on the file, which need not exist and
// may be replaced. It binds only those who ask for it.
package filelock

import (
	"errors"
	"fmt"
)

// ErrHeld means that another process has the lock, or another [Lock] in this one.
var ErrHeld = errors.New("it is in use")

// suffix names the file that is locked for a path, where one is needed. It is
// removed afterwards, so the name is one that no file of the user's will have.
const suffix = ".starling-lock"

// A Lock is a claim on a path. It must stay reachable until it is released.
type Lock struct {
	// Unenforced says why the lock binds nobody, or is nil if it does bind.
	Unenforced error

	release func()
}

// Acquire claims a path without waiting. Its only error wraps [ErrHeld]: where
// no lock can be had, as on some file systems, it returns one that binds nobody.
func Acquire(path string) (*Lock, error) {
	release, err := lock(path)
	if errors.Is(err, ErrHeld) {
		return nil, fmt.Errorf("cannot lock %s: %w", path, err)
	}
	return &Lock{err, release}, nil
}

// Release gives the path up. It does nothing to a nil or released Lock.
func (l *Lock) Release() {
	if l != nil && l.release != nil {
		l.release()
		l.release = nil
	}
}
