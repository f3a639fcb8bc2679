//go:build cuda

package cuda

import (
	"runtime"

	"gorgonia.org/cu"
)

// A gpu is one run's hold on a device: a share of its context, and some kernels and memory.
// Those are all reserved first, and loaded by [gpu.open].
//
// It remembers its first error, after which copies and launches do nothing. They are
// only called inside [gpu.do], which returns that error.
type gpu struct {
	context *context // nil unless it is open
	err     error

	shipped   *module
	modules   []*module
	buffers   []*buffer
	fallible  []*program
	borrowed  []*asset
	arguments arguments
}

func newGPU() *gpu {
	g := &gpu{}
	g.shipped = g.module(shippedPTX)
	return g
}

// check notes the outcome of a driver call, and reports whether that succeeded.
func (g *gpu) check(action string, err error) bool {
	if err == nil {
		return true
	}
	if g.err == nil {
		g.err = failure(action, err)
	}
	if s := statusOf(err); s.isFatal() {
		fatal.CompareAndSwap(0, uint32(s))
	}
	if g.context != nil {
		g.context.retire()
	}
	return false
}

// open loads the kernels and allocates the buffers. If it fails, it holds nothing.
func (g *gpu) open(index int) error {
	device, err := findDevice(index)
	if err != nil {
		return err
	}
	g.join(device)
	if g.err != nil {
		return g.err
	}
	err = g.do(func() {
		g.context.mutex.Lock()
		defer g.context.mutex.Unlock()
		for _, m := range g.modules { // first, since they take memory too
			g.load(m)
		}
		g.allocate()
	})
	if err != nil {
		_ = g.close() // the first error is the cause
	}
	return err
}

// do runs work with the context current. A context is current to a thread, so the
// goroutine is tied to one meanwhile, and leaves it as it was found.
func (g *gpu) do(work func()) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if g.check("enter its context", cu.PushCurrentCtx(g.context.handle)) {
		work()
		_, err := cu.PopCurrentCtx()
		g.check("leave its context", err)
	}
	return g.err
}

// close gives back all that it can, whatever fails. It repeats no earlier error.
func (g *gpu) close() error {
	if g.context == nil {
		return nil
	}
	earlier := g.err
	_ = g.do(func() { // its error stays in g.err
		g.check("finish its work", cu.Synchronize())
		g.free()
		g.context.mutex.Lock()
		defer g.context.mutex.Unlock()
		g.giveBack()
	})
	g.leave()
	if earlier != nil {
		return nil
	}
	return g.err
}
