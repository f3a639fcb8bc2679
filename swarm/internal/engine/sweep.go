package engine

import (
	"context"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

func (e *cpu) Fusable(step *Step) int {
	s := e.scorer
	if !e.Placed() || e.setup.Boundary == kernel.Fly || s.Cache != nil || s.Repairs() || !s.Sweepable() || s.Grain() > maxBlock ||
		!e.pool.Quick() || s.Limits.Affordable(e.tally) < int64(e.Len()) {
		return 0
	}
	return e.burstLength(step)
}

func (e *cpu) Fuse(ctx context.Context, step *Step, batch *evaluation.Batch) (done bool) {
	e.begin(step)
	if len(step.Inertias) > 1 {
		e.burst(context.WithoutCancel(ctx))
		return true
	}
	if e.sweep(ctx) {
		return true
	}
	batch.Positions, batch.Scores = e.particles.X, e.particles.Scores[:e.Len()]
	e.scorer.Open(batch)
	return false
}

// lag is how far the keeping trails the move.
func (e *cpu) lag() int { return kernel.Padded(e.shape.Reach) }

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
	n := e.Len()
	threads := e.pool.ThreadsToEvaluate(n)
	span := e.spanLength(threads)
	e.hire(parallel.Workers(n, span, threads))
	done = e.scorer.Pass(ctx, n, span, threads, e.tasks.sweep)
	if e.lag() > 0 && done {
		edges := min(2*e.lag()*slice.Parts(n, span), n)
		e.pool.Run(n, span, min(threads, e.pool.ThreadsToCopy(edges*e.space.Dim())), e.tasks.keepEdges)
	}
	return done
}

// spanLength cuts the swarm into a few spans for each thread, so that a thread
// that is held up can be relieved.
func (e *cpu) spanLength(threads int) int {
	const spansPerThread, edgesPerSpan = 8, 16
	n := e.Len()
	if threads == 1 {
		return n
	}
	span := slice.Parts(n, threads*spansPerThread)
	if long := edgesPerSpan * e.lag(); long < n { // otherwise most of it is edge anyway
		span = min(max(span, long), slice.Parts(n, threads))
	}
	return kernel.Padded(span)
}

func (e *cpu) sweepSpan(worker, lo, hi int) {
	m, w, p, lag := e.movers[worker], e.scorer.Worker(worker), &e.particles, e.lag()
	kept, innerEnd := inner(lo, hi, lag)
	for ; lo < hi; lo += e.block {
		end := min(lo+e.block, hi)
		m.move(lo, end)
		w.Score(p.X.Slice(lo, end), p.Scores[lo:end], m.scratch.Ahead*p.Len()+lo, nil)
		if safe := min(kernel.Padded(end)-lag, innerEnd); kept < safe {
			e.keepSpan(worker, kept, safe)
			kept = safe
		}
	}
}

func (e *cpu) keepEdges(worker, lo, hi int) {
	innerStart, innerEnd := inner(lo, hi, e.lag())
	e.keepSpan(worker, lo, innerStart)
	e.keepSpan(worker, innerEnd, hi)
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
