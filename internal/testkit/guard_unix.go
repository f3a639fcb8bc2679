//go:build unix

package testkit

import (
	"os"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Guarded returns a copy of values that touches an inaccessible page, so that
// code which strays from it faults. The page follows the values if atEnd is
// set, and otherwise precedes them.
func Guarded[T any](t testing.TB, values []T, atEnd bool) []T {
	t.Helper()
	if len(values) == 0 {
		return nil
	}
	page, size := os.Getpagesize(), len(values)*int(unsafe.Sizeof(values[0]))
	usable := (size + page - 1) / page * page
	memory, err := unix.Mmap(-1, 0, usable+2*page, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(memory) })
	if err := unix.Mprotect(memory[page:page+usable], unix.PROT_READ|unix.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	start := page
	if atEnd {
		start += usable - size
	}
	guarded := unsafe.Slice((*T)(unsafe.Pointer(&memory[start])), len(values))
	copy(guarded, values)
	return guarded
}
