// Package parallel shares work among goroutines, and chooses how many to use.
// It affects the speed of a run, and never its outcome.
package parallel

import (
	"errors"
	"sync/atomic"
	"time"

	"github.com/starling-pso/starling/swarm/internal/slice"
)

// A Task does the items from lo up to hi. Calls that overlap have different
// workers, numbered from 0, which is the caller's own goroutine.
//
// Keep a task that is a method value in a field: making one allocates.
type Task func(worker, lo, hi int)

// A Pool runs passes, one at a time. A pass is a task on a range of items that
// is cut into parts. An idle pool holds no goroutines.
type Pool struct {
	Pace

	// MostThreads is the most that any pass has used.
	MostThreads int

	helpers helperGroup
	err     error

	task          Task
	items, length int // in all, and in one part
	queues        []queue
	began         time.Time // if the pass is timed
	own           time.Duration
}

// A queue is the parts that belong to one worker. Others take from it too, so it
// gets a cache line to itself.
type queue struct {
	_    [64]byte
	next atomic.Int64
	end  int64
}

// NewPool returns a pool of at most so many threads.
func NewPool(threads int) *Pool { return &Pool{Pace: newPace(threads), MostThreads: 1} }

// Workers returns how many a pass will use.
func Workers(items, length, threads int) int { return min(threads, slice.Parts(items, length)) }

// Run does a task on at least one item, in parts of a length.
func (p *Pool) Run(items, length, threads int, task Task) {
	parts, workers := int64(slice.Parts(items, length)), Workers(items, length, threads)
	p.MostThreads = max(p.MostThreads, workers)
	if parts == 1 && p.began.IsZero() { // the queues would be much of a tiny swarm's time
		task(0, 0, items)
		return
	}
	p.task, p.items, p.length = task, items, length
	p.queues = slice.Resize(p.queues, workers)
	for id := range p.queues {
		p.queues[id].next.Store(int64(id) * parts / int64(workers))
		p.queues[id].end = int64(id+1) * parts / int64(workers)
	}
	if !p.helpers.run(workers, p) {
		p.err = errors.New("the objective ended the goroutine that called it")
	}
}

// Time is Run with a stopwatch.
func (p *Pool) Time(items, length, threads int, task Task) Timing {
	p.began = time.Now()
	p.Run(items, length, threads, task)
	timing := Timing{Whole: time.Since(p.began), Own: p.own}
	p.began = time.Time{}
	return timing
}

// work does a worker's own parts, which its cache may still hold from the last
// pass, and then whatever the others have not got to.
func (p *Pool) work(id int) {
	for k := range p.queues {
		q := &p.queues[(id+k)%len(p.queues)]
		for q.next.Load() < q.end {
			if part := q.next.Add(1) - 1; part < q.end {
				lo := int(part) * p.length
				p.task(id, lo, min(lo+p.length, p.items))
			}
		}
	}
	if id == 0 && !p.began.IsZero() {
		p.own = time.Since(p.began)
	}
}

// Err is not nil once a task has ended a helper's goroutine, and left its part undone.
func (p *Pool) Err() error { return p.err }

// Dismiss waits for the helpers to exit. A later pass starts them again.
func (p *Pool) Dismiss() { p.helpers.dismiss() }
