package process

import (
	"os"
	"strconv"

	"golang.org/x/sys/unix"
)

// unreadBytes returns how much is waiting in a pipe, given either end.
func unreadBytes(pipe *os.File) (n int) {
	if raw, err := pipe.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) {
			count, _ := unix.IoctlGetUint32(int(fd), unix.TIOCINQ)
			n = int(count)
		})
	}
	return n
}

// killSession reaches descendants that have made process groups of their own,
// as timeout(1) does.
func killSession(id int) {
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		if session, err := unix.Getsid(pid); err == nil && session == id {
			_ = unix.Kill(-pid, unix.SIGKILL) // the group that it may lead
			_ = unix.Kill(pid, unix.SIGKILL)
		}
	}
}
