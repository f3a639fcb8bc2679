package kernel

import (
	"os"
	"syscall"
	"unsafe"
)

// preferHugePages spares a large swarm most of its page faults and TLB misses.
func preferHugePages(memory []byte) {
	const worthwhile = 4 << 20
	if len(memory) < worthwhile {
		return
	}
	skip := -uintptr(unsafe.Pointer(&memory[0])) % uintptr(os.Getpagesize())
	_ = syscall.Madvise(memory[skip:], syscall.MADV_HUGEPAGE) // only advice
}
