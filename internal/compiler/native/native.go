// Package native runs machine code that was made at run time.
package native

import (
	"runtime"
	"unsafe"
)

// Code is machine code in memory that is executable, and never also writable.
type Code struct {
	memory []byte
}

// Load makes some code executable, until the collector finds the result unreachable. It fails
// where the system forbids that.
func Load(code []byte) (*Code, error) {
	memory, err := mapExecutable(code)
	if err != nil {
		return nil, err
	}
	c := &Code{memory}
	runtime.AddCleanup(c, unmap, memory)
	return c, nil
}

// Call runs the code from an offset on, and returns its status. Go can neither stop it nor
// collect garbage meanwhile, so the code must return once it has spent its fuel.
func (c *Code) Call(offset int, frame []uint64, fuel int64) int64 {
	status := call(unsafe.Pointer(&c.memory[offset]), &frame[0], fuel)
	runtime.KeepAlive(c)
	return status
}
