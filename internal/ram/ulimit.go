package ram

import (
	"bytes"
	"io/fs"
)

// arena is the unit in which both Go's heap and glibc's take address space.
const arena = 64 * mib

// mappingRoom returns how far the heap can grow under ulimit -v and -d, if
// either is set. They count what is mapped, even if it is never touched, and Go
// cannot survive a refusal, so this allows for all else that is yet to be mapped.
func mappingRoom(root fs.FS, procs int) (room uint64, limited bool) {
	room = unlimited
	threads, stack := threadsToCome(root, procs)
	if left, ok := leftUnder(root, "Max address space", "VmSize:"); ok {
		left = less(left, threads*(stack+arena))
		// Each large array is rounded up to whole arenas, and a few may strand the rest.
		room = less(left, arena+min(left/4, 3*arena))
	}
	if left, ok := leftUnder(root, "Max data size", "VmData:"); ok {
		room = min(room, less(left, threads*stack))
	}
	return room, room != unlimited
}

// leftUnder returns what is left of a resource limit, given the label of its use.
func leftUnder(root fs.FS, limitLabel, usedLabel string) (left uint64, limited bool) {
	limit, limited := numberAfter(root, "proc/self/limits", limitLabel)
	used, _ := numberAfter(root, "proc/self/status", usedLabel)
	return less(limit, used*kib), limited
}

// threadsToCome estimates how many more threads the C library will start, each
// with a stack and an arena. Those of a program without it cost next to nothing.
func threadsToCome(root fs.FS, procs int) (threads, stack uint64) {
	const housekeeping, usualStack = 6, 8 * mib
	if maps, _ := fs.ReadFile(root, "proc/self/maps"); !bytes.Contains(maps, []byte("/libc")) {
		return 0, 0
	}
	stack, ok := numberAfter(root, "proc/self/limits", "Max stack size")
	if !ok {
		stack = usualStack
	}
	running, _ := numberAfter(root, "proc/self/status", "Threads:")
	return max(less(uint64(procs)+housekeeping, running), 1), stack
}
