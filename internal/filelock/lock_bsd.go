//go:build darwin || dragonfly || freebsd || netbsd || openbsd

package filelock

func lock(path string) (release func(), err error) { return lockBeside(path) }
