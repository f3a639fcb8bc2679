package swarm

import (
	"context"
	"errors"
	"sync/atomic"
	"time"
)

// A pass is work on a range of items that is cut into parts and shared out.
// Tasks are method expressions, not closures, so that a pass allocates nothing.
type pass struct {
	task          func(w *worker, lo, hi int)
	items, length int // in all, and in one part
	threads       int

	ctx    context.Context // of a pass that evaluates
	failed atomic.Bool     // once an evaluator has
	lag    int             // of a sweep

	// How long the caller's own thread worked, if the pass is timed.
	timed bool
	busy  time.Duration
}

// inParallel runs task on each part of a range of items.
func (s *Swarm) inParallel(items, length, threads int, task func(w *worker, lo, hi int)) {
	p, parts := &s.pass, ceilDiv(items, length)
	p.task, p.items, p.length, p.threads = task, items, length, min(threads, parts)
	if err := s.hire(p.threads); err != nil {
		s.fail(err)
		return
	}
	s.pace.mostThreads = max(s.pace.mostThreads, p.threads)
	for id, w := range s.workers[:p.threads] {
		w.next.Store(int64(id) * int64(parts) / int64(p.threads))
		w.end = int64(id+1) * int64(parts) / int64(p.threads)
	}
	if !s.crew.run(p.threads, (*shift)(s)) {
		s.fail(errors.New("the objective ended the goroutine that called it"))
	}
}

// A shift is a Swarm as its crew sees it.
type shift Swarm

// work does a thread's own parts, which its cache may still hold from the last
// iteration, and then whatever the others have not got to.
func (s *shift) work(id int) {
	p, w := &s.pass, s.workers[id]
	var start time.Time
	if id == 0 && p.timed {
		start = time.Now()
	}
	for k := range p.threads {
		owner := s.workers[(id+k)%p.threads]
		for owner.next.Load() < owner.end {
			if part := owner.next.Add(1) - 1; part < owner.end {
				lo := int(part) * p.length
				p.task(w, lo, min(lo+p.length, p.items))
			}
		}
	}
	if id == 0 && p.timed {
		p.busy = time.Since(start)
	}
}

// overBlocks runs task on every block of particles.
func (s *Swarm) overBlocks(task func(w *worker, lo, hi int)) {
	n := s.particles.len()
	s.inParallel(n, s.workers[0].block, s.pace.threadsToCopy(n*s.space.dim()), task)
}

// evaluateInParallel runs a pass that evaluates, and merges what it found.
func (s *Swarm) evaluateInParallel(ctx context.Context, items, length, threads int, task func(w *worker, lo, hi int)) {
	p := &s.pass
	p.ctx, p.timed = ctx, s.pace.wantsTiming(items)
	var start time.Time
	if p.timed {
		start = time.Now()
	}
	s.inParallel(items, length, threads, task)
	if own := s.workers[0].evaluations; p.timed && own > 0 {
		all := 0
		for _, w := range s.workers {
			all += w.evaluations
		}
		s.pace.observe(time.Since(start), all, p.busy, own)
	}
	p.ctx, p.timed = nil, false

	found := &s.workers[0].found
	for _, w := range s.workers {
		if found.losesTo(w.found.score, w.found.index) {
			found = &w.found
		}
	}
	if found.exists() {
		s.adopt(found)
	}
	for _, w := range s.workers {
		if w.evaluations > 0 {
			s.evaluations += int64(w.evaluations)
			s.evaluatedAt = s.iteration + 1
		}
		// A batch can carry on after an evaluator has given way to the context.
		if w.err != nil && s.batch.open && ctx.Err() != nil && errors.Is(w.err, ctx.Err()) {
			w.err = nil
		}
		w.found.score, w.evaluations = worstScore, 0
	}
	s.collectFailures()
}

func (s *Swarm) collectFailures() {
	if !s.pass.failed.Load() {
		return
	}
	s.pass.failed.Store(false)
	for _, w := range s.workers {
		if w.err != nil {
			s.fail(w.err)
		}
	}
}
