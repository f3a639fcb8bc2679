// Package ram finds out how much more memory this process can have.
package ram

import (
	"io/fs"
	"math"
	"os"
	"path"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"strconv"
	"strings"

	"github.com/pbnjay/memory"
)

// Available returns a number of bytes. On Linux it heeds other processes,
// ulimit -v and -d, and the control groups with which containers and Slurm
// limit jobs.
//
// Under a ulimit it also lowers the runtime's soft memory limit to match. The
// collector would otherwise let the heap double, and crash on garbage alone.
func Available() uint64 {
	available := uint64(math.MaxInt)
	if total := memory.TotalMemory(); total > 0 {
		available = min(available, total)
	}
	if runtime.GOOS != "linux" {
		return available
	}
	root, free := os.DirFS("/"), held("heap/free")
	if room, limited := mappingRoom(root, runtime.GOMAXPROCS(0)); limited {
		// Garbage needs space below the soft limit, and overshoots it while the collector runs.
		garbage, overshoot := room/16, room/64+min(room/4, 64*mib)
		debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), int64(held("total")+room-overshoot)))
		available = min(available, room-overshoot-garbage+free+held("heap/released"))
	}
	return min(available, physicalRoom(root)+free)
}

// held returns the size of one class of the memory that Go has mapped.
func held(class string) uint64 {
	sample := []metrics.Sample{{Name: "/memory/classes/" + class + ":bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

const (
	unlimited = math.MaxInt64
	kib, mib  = 1 << 10, 1 << 20
)

// physicalRoom returns how much more memory the process may fill.
func physicalRoom(root fs.FS) uint64 {
	room := uint64(unlimited)
	if free, ok := numberAfter(root, "proc/meminfo", "MemAvailable:"); ok {
		room = free * kib
	}
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		switch fields := strings.SplitN(strings.TrimSpace(line), ":", 3); {
		case len(fields) < 3:
		case fields[1] == "":
			room = min(room, groupRoom(root, "sys/fs/cgroup", fields[2], "memory.max", "anon ", "shmem "))
			room = min(room, groupRoom(root, "sys/fs/cgroup", fields[2], "memory.high", "anon ", "shmem ")) // past it, a job all but stops
		case strings.Contains(fields[1], "memory"):
			room = min(room, groupRoom(root, "sys/fs/cgroup/memory", fields[2], "memory.limit_in_bytes", "total_rss ", "total_shmem "))
		}
	}
	return room
}

// groupRoom returns the least room in a control group and its ancestors. Page
// cache does not count as used, because the kernel gives it up when it must. Files
// in tmpfs do, as shmem: they have no disk to go back to.
func groupRoom(root fs.FS, mount, group, limitFile string, usedLabels ...string) uint64 {
	room := uint64(unlimited)
	for group = path.Clean("/" + group); ; group = path.Dir(group) {
		if limit, ok := numberAfter(root, path.Join(mount, group, limitFile), ""); ok {
			for _, label := range usedLabels {
				used, _ := numberAfter(root, path.Join(mount, group, "memory.stat"), label)
				limit = less(limit, used)
			}
			room = min(room, limit)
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

// less subtracts, but not below zero.
func less(a, b uint64) uint64 { return a - min(a, b) }
