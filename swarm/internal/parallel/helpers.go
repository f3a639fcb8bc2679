package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// A helperGroup runs a job on several goroutines at once, thousands of times a second.
//
// Waking a parked goroutine takes longer than a small iteration does, so
// between jobs a helper polls. If none comes it exits, and the next job starts
// it again. An idle group thus holds no goroutines, and needs no closing.
type helperGroup struct {
	job       job
	helpers   []*helper
	working   atomic.Int32   // helpers that the job still waits for
	finished  sync.WaitGroup // the same, for a wait that is too long to poll
	alive     sync.WaitGroup
	dismissed atomic.Bool
	lost      atomic.Bool // a helper was ended by runtime.Goexit
}

// A job must get done by whichever goroutines turn up. Number 0 always does.
type job interface {
	work(id int)
}

type helper struct {
	state atomic.Int32
	serve func()   // bound once, so that starting it does not allocate
	_     [64]byte // keeps the polling of two helpers apart
}

// The states of a helper.
const (
	absent int32 = iota
	idle
	called
	busy
)

// patience is how long a goroutine polls before it gives up its thread.
const patience = 200 * time.Microsecond

// run does a job on the caller and on up to n-1 helpers. It reports whether
// they all came back.
func (g *helperGroup) run(n int, job job) (ok bool) {
	if n == 1 {
		job.work(0)
		return true
	}
	for len(g.helpers) < n-1 {
		h, id := &helper{}, len(g.helpers)+1
		h.serve = func() { g.serve(h, id) }
		g.helpers = append(g.helpers, h)
	}

	g.job = job
	g.working.Add(int32(n - 1))
	g.finished.Add(n - 1)
	for _, h := range g.helpers[:n-1] {
		if h.state.Swap(called) == absent {
			g.alive.Add(1)
			go h.serve()
		}
	}
	job.work(0)

	for _, h := range g.helpers[:n-1] {
		if h.state.CompareAndSwap(called, idle) { // too late to be of use
			g.release()
		}
	}
	poll(func() bool { return g.working.Load() == 0 })
	g.finished.Wait()
	return !g.lost.Load()
}

func (g *helperGroup) release() {
	g.finished.Done()
	g.working.Add(-1)
}

func (g *helperGroup) serve(h *helper, id int) {
	defer g.alive.Done()
	for {
		poll(func() bool { return h.state.Load() == called || g.dismissed.Load() })
		if h.state.CompareAndSwap(called, busy) {
			g.help(h, id)
		} else if h.state.CompareAndSwap(idle, absent) {
			return
		}
	}
}

func (g *helperGroup) help(h *helper, id int) {
	next := absent
	defer func() {
		if next == absent {
			g.lost.Store(true)
		}
		h.state.Store(next)
		g.release()
	}()
	g.job.work(id)
	next = idle
}

// dismiss waits for the helpers to exit. A later job starts them again.
func (g *helperGroup) dismiss() {
	g.dismissed.Store(true)
	g.alive.Wait()
	g.dismissed.Store(false)
}

// poll returns when ready does, or when it runs out of patience.
func poll(ready func() bool) {
	const triesPerYield = 2000
	for start := time.Now(); time.Since(start) < patience; runtime.Gosched() {
		for range triesPerYield {
			if ready() {
				return
			}
		}
	}
}
