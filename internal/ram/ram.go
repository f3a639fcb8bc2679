// Package ram finds out how much more memory this process can have.
package ram

import (
	"io/fs"
	"math"
	"os"
	"path"
	"runtime"
	"runtime/metrics"
	"strconv"
	"strings"

	"github.com/pbnjay/memory"
)

// Available returns a number of bytes. On Linux it heeds other processes,
// ulimit -v, and the control groups with which containers and Slurm limit jobs.
func Available() uint64 {
	available := uint64(math.MaxInt)
	if total := memory.TotalMemory(); total > 0 {
		available = min(available, total)
	}
	if runtime.GOOS == "linux" {
		available = min(available, linuxRoom(os.DirFS("/"))+reusableHeap())
	}
	return available
}

// reusableHeap is what Go holds and could hand out again.
func reusableHeap() uint64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

const unlimited = math.MaxInt64

func linuxRoom(root fs.FS) uint64 {
	const kib = 1024
	room := uint64(unlimited)
	if free, ok := numberAfter(root, "proc/meminfo", "MemAvailable:"); ok {
		room = free * kib
	}
	if limit, ok := numberAfter(root, "proc/self/limits", "Max address space"); ok {
		used, _ := numberAfter(root, "proc/self/status", "VmSize:")
		room = min(room, limit-min(used*kib, limit))
	}
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		switch fields := strings.SplitN(strings.TrimSpace(line), ":", 3); {
		case len(fields) < 3:
		case fields[1] == "":
			room = min(room, groupRoom(root, "sys/fs/cgroup", fields[2], "memory.max", "anon "))
		case strings.Contains(fields[1], "memory"):
			room = min(room, groupRoom(root, "sys/fs/cgroup/memory", fields[2], "memory.limit_in_bytes", "total_rss "))
		}
	}
	return room
}

// groupRoom returns the least room in a control group and its ancestors. Page
// cache does not count as used, because the kernel gives it up when it must.
func groupRoom(root fs.FS, mount, group, limitFile, usedLabel string) uint64 {
	room := uint64(unlimited)
	for group = path.Clean("/" + group); ; group = path.Dir(group) {
		if limit, ok := numberAfter(root, path.Join(mount, group, limitFile), ""); ok {
			used, _ := numberAfter(root, path.Join(mount, group, "memory.stat"), usedLabel)
			room = min(room, limit-min(used, limit))
		}
		if group == "/" {
			return room
		}
	}
}

// numberAfter reads the number on the first line that starts with label.
func numberAfter(root fs.FS, file, label string) (uint64, bool) {
	text, _ := fs.ReadFile(root, file)
	for line := range strings.Lines(string(text)) {
		if rest, ok := strings.CutPrefix(line, label); ok {
			word, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			number, err := strconv.ParseUint(word, 10, 63)
			return number, err == nil
		}
	}
	return 0, false
}
