//go:build darwin || dragonfly || freebsd || linux || netbsd || openbsd

package filelock

import (
	"errors"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

// lockBeside locks an empty file next to path. One that a killed process leaves
// is not locked, and the next holder removes it.
func lockBeside(path string) (release func(), err error) {
	name := path + suffix
	for {
		file, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE, 0o666)
		if err != nil {
			return nil, err
		}
		err = unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB)
		switch {
		case errors.Is(err, unix.EWOULDBLOCK):
			_ = file.Close()
			return nil, ErrHeld
		case err != nil:
			discard(file)
			return nil, err
		case !wasRemoved(file):
			return func() { discard(file) }, nil
		}
		_ = file.Close()
	}
}

// wasRemoved reports whether the last holder removed the file after it was opened.
func wasRemoved(file *os.File) bool {
	named, err := os.Stat(file.Name())
	if err != nil {
		return errors.Is(err, fs.ErrNotExist)
	}
	open, err := file.Stat()
	return err == nil && !os.SameFile(named, open)
}

// discard removes the file before it lets go, so that it never removes another's.
func discard(file *os.File) {
	_ = os.Remove(file.Name())
	_ = file.Close()
}
