//go:build !(darwin || dragonfly || freebsd || linux || netbsd || openbsd || windows)

package filelock

import "errors"

func lock(string) (release func(), err error) { return nil, errors.ErrUnsupported }
