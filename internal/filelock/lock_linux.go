package filelock

import (
	"hash/fnv"
	"math/rand/v2"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"
)

// lock prefers the directory, because a killed process then leaves no file.
func lock(path string) (release func(), err error) {
	parent, name := filepath.Split(path) // Dir would resolve ".." without regard to links
	dir, err := os.Open(parent + ".")
	if err != nil {
		return lockBeside(path)
	}
	if !isLocal(dir) {
		_ = dir.Close()
		return lockBeside(path)
	}
	release, err = lockEntry(dir, name)
	if err != nil {
		_ = dir.Close()
	}
	return release, err
}

// isLocal recognises file systems that no other machine mounts. On a shared
// one, the other machines would not see a lock on a directory.
func isLocal(dir *os.File) bool {
	var system unix.Statfs_t
	if unix.Fstatfs(int(dir.Fd()), &system) != nil {
		return false
	}
	switch uint32(system.Type) {
	case unix.EXT4_SUPER_MAGIC, unix.XFS_SUPER_MAGIC, unix.BTRFS_SUPER_MAGIC, unix.TMPFS_MAGIC, unix.OVERLAYFS_SUPER_MAGIC:
		return true
	}
	return false
}

// lockEntry locks the byte of dir that stands for a name. A directory takes only
// shared locks, so it takes one and then looks for another. Two that come at the
// same instant see each other, so each steps back and tries again.
func lockEntry(dir *os.File, name string) (release func(), err error) {
	const tries, longestPause = 8, 5 * time.Millisecond
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(name))
	control := func(command int, kind int16) (found int16, err error) {
		region := unix.Flock_t{Type: kind, Start: int64(hash.Sum64() >> 2), Len: 1}
		err = unix.FcntlFlock(dir.Fd(), command, &region)
		return region.Type, err
	}
	// Closing is not enough, since a child that is being started shares the descriptor.
	unlock := func() { _, _ = control(unix.F_OFD_SETLK, unix.F_UNLCK) }

	for range tries {
		if _, err := control(unix.F_OFD_SETLK, unix.F_RDLCK); err != nil {
			return nil, err
		}
		if other, err := control(unix.F_OFD_GETLK, unix.F_WRLCK); err != nil {
			return nil, err
		} else if other == unix.F_UNLCK {
			return func() {
				unlock()
				_ = dir.Close()
			}, nil
		}
		unlock()
		time.Sleep(rand.N(longestPause))
	}
	return nil, ErrHeld
}
