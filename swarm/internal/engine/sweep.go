package engine

import (
	"context"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

func (e *cpu) Fusable(step *Step) int { return e.schedule(step, nil) }

func (e *cpu) Fuse(ctx context.Context, step *Step, batch *evaluation.Batch) (done bool) {
	e.begin(step)
	if len(step.Inertias) > 1 {
		e.burst(context.WithoutCancel(ctx))
		return true
	}
	if e.sweep(ctx) {
		return true
	}
	e.Reopen(batch)
	e.scorer.Open(batch)
	return false
}

// course returns how many places a sweep passes, and how far the keeping trails the
// move. A place is a particle, or a slot of all the layers.
func (e *cpu) course() (places, lag int) {
	if e.layers != nil {
		return e.layers.topology.Slots(), slotLag
	}
	return e.movers, kernel.Padded(e.shape.Reach)
}

// sweep moves, evaluates and keeps in one pass over memory.
//
// Updates are synchronous: nobody may see a best of this iteration. So a
// particle's best is kept only once all within the topology's reach have moved.
// Inside a span, keeping trails the move by that distance. The span's edges,
// which other spans read, wait for a second pass.
//
// A sweep that is cut short still moves every particle, and leaves NaN for the
// scores that it lacks. Keeping those later completes the iteration.
func (e *cpu) sweep(ctx context.Context) (done bool) {
	places, lag := e.course()
	threads := e.swarm.Pool.ThreadsToEvaluate(e.movers)
	span := spanLength(places, lag, threads)
	e.hire(parallel.Workers(places, span, threads))
	if e.layers != nil {
		e.layers.plan()
		e.layers.overSeams(0, e.moveBlock)
	}
	if !e.scorer.Pass(ctx, places, span, threads, e.tasks.sweep) {
		return false
	}
	if lag > 0 {
		edges := min(2*lag*slice.Parts(places, span), places)
		e.swarm.Pool.Run(places, span, min(threads, e.swarm.Pool.ThreadsToCopy(edges*e.swarm.Space.Dim())), e.tasks.keepEdges)
	}
	if e.layers != nil {
		e.layers.overSeams(0, e.keepSpan)
	}
	return true
}

// spanLength cuts a course into a few spans for each thread, so that a thread
// that is held up can be relieved.
func spanLength(places, lag, threads int) int {
	const spansPerThread, edgesPerSpan = 8, 16
	if threads == 1 {
		return places
	}
	span := slice.Parts(places, threads*spansPerThread)
	if long := edgesPerSpan * lag; long < places { // otherwise most of it is edge anyway
		span = min(max(span, long), slice.Parts(places, threads))
	}
	return kernel.Padded(span)
}

func (e *cpu) sweepSpan(worker, lo, hi int) {
	if e.layers != nil && lo == 0 {
		e.layers.overSeams(worker, e.scoreBlock)
	}
	_, lag := e.course()
	kept, innerEnd := inner(lo, hi, lag)
	for ; lo < hi; lo += e.swarm.Block {
		end := min(lo+e.swarm.Block, hi)
		e.overPlaces(worker, lo, end, e.advanceBlock)
		if safe := min(kernel.Padded(end)-lag, innerEnd); kept < safe {
			e.overPlaces(worker, kept, safe, e.keepSpan)
			kept = safe
		}
	}
}

// overPlaces runs a task on the particles at some places of the course.
func (e *cpu) overPlaces(worker, lo, hi int, task parallel.Task) {
	if e.layers != nil {
		e.layers.overSlots(worker, lo, hi, task)
	} else {
		task(worker, lo, hi)
	}
}

func (e *cpu) advanceBlock(worker, lo, hi int) {
	w := e.workers[worker]
	w.mover.Move(e.step, w.ahead, lo, hi)
	e.scoreBlock(worker, lo, hi)
}

// scoreBlock leaves out the tiles of ghosts that need no score.
func (e *cpu) scoreBlock(worker, lo, hi int) {
	if share := &e.scorer.Share; !share.OwnsAll(lo, hi) {
		for tile := lo; tile < hi; tile += kernel.Lanes {
			if !share.Needs(tile) {
				e.scoreSpan(worker, lo, tile)
				lo = min(tile+kernel.Lanes, hi)
				slice.Fill(e.swarm.Scores[tile:lo], score.Worst)
			}
		}
	}
	e.scoreSpan(worker, lo, hi)
}

func (e *cpu) scoreSpan(worker, lo, hi int) {
	if lo == hi {
		return
	}
	p, ahead := &e.swarm.Particles, e.workers[worker].ahead
	e.scorer.Worker(worker).Score(p.X.Slice(lo, hi), p.Scores[lo:hi], ahead*p.Len()+lo, nil)
}

func (e *cpu) keepEdges(worker, lo, hi int) {
	_, lag := e.course()
	innerStart, innerEnd := inner(lo, hi, lag)
	e.overPlaces(worker, lo, innerStart, e.keepSpan)
	e.overPlaces(worker, innerEnd, hi, e.keepSpan)
}

// inner returns the part of a span that no other span reads.
func inner(lo, hi, lag int) (start, end int) {
	if lag == 0 {
		return lo, hi
	}
	start, end = lo+lag, (hi-lag)&^(kernel.Lanes-1)
	if start < end {
		return start, end
	}
	return hi, hi
}
