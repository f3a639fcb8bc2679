//go:build cuda

package cuda

import (
	"runtime"

	"gorgonia.org/cu"
)

// A gpu is one swarm's hold on a device: a share of its primary context, the kernels
// and some memory.
//
// It remembers its first error, after which copies and launches do nothing. They are
// only called inside [gpu.do], which returns that error.
type gpu struct {
	index    int
	handle   cu.Device
	context  cu.CUContext
	retained bool
	err      error

	module    *cu.Module // nil until it is loaded
	kernels   map[string]cu.Function
	arguments arguments
	buffers   []*buffer
}

// check notes the outcome of a driver call, and reports whether that succeeded.
func (g *gpu) check(action string, err error) bool {
	if err != nil && g.err == nil {
		g.err = failure(action, err)
	}
	return err == nil
}

// open loads the kernels and allocates the buffers. If it fails, it holds nothing.
func (g *gpu) open() (err error) {
	if g.handle, err = cu.GetDevice(g.index); !g.check("start", err) {
		return g.err
	}
	if g.context, err = g.handle.RetainPrimaryCtx(); !g.check("start", err) {
		return g.err
	}
	g.retained = true

	err = g.do(func() {
		if g.loadKernels(); g.err == nil { // first, since they take memory too
			g.allocate()
		}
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
	if g.check("enter its context", cu.PushCurrentCtx(g.context)) {
		work()
		_, err := cu.PopCurrentCtx()
		g.check("leave its context", err)
	}
	return g.err
}

// close gives back all that it can, whatever fails. It repeats no earlier error.
func (g *gpu) close() error {
	if !g.retained {
		return nil
	}
	earlier := g.err
	_ = g.do(func() { // its error stays in g.err
		g.check("finish its work", cu.Synchronize())
		g.free()
		g.unloadKernels()
	})
	g.retained = false
	g.check("release its context", g.handle.ReleasePrimaryCtx())
	if earlier != nil {
		return nil
	}
	return g.err
}
