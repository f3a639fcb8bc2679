package swarm

import (
	"context"

	"github.com/starling-pso/starling/kernel"
)

// sweep moves, evaluates and keeps in one pass over memory.
//
// Updates are synchronous: nobody may see a best of this iteration. So a
// particle's best is kept only once all within the topology's reach have moved.
// Inside a span, keeping trails the move by that distance. The span's edges,
// which other spans read, wait for a second pass.
func (s *Swarm) sweep(ctx context.Context) {
	n := s.particles.len()
	s.pass.lag = 0
	if topology := s.algorithm.topology; topology != nil {
		s.pass.lag = kernel.Padded(topology.reach())
	}
	threads := s.pace.threadsToEvaluate(n)
	span := s.spanLength(threads)
	s.evaluateInParallel(ctx, n, span, threads, (*worker).sweepSpan)
	if s.pass.lag > 0 && s.failure == nil {
		edges := min(2*s.pass.lag*ceilDiv(n, span), n)
		s.inParallel(n, span, min(threads, s.pace.threadsToCopy(edges*s.space.dim())), (*worker).keepEdges)
	}
}

// spanLength cuts the swarm into a few spans for each thread, so that a thread
// that is held up can be relieved.
func (s *Swarm) spanLength(threads int) int {
	const spansPerThread, edgesPerSpan = 8, 16
	n := s.particles.len()
	if threads == 1 {
		return n
	}
	span := ceilDiv(n, threads*spansPerThread)
	if long := edgesPerSpan * s.pass.lag; long < n { // otherwise most of it is edge anyway
		span = min(max(span, long), ceilDiv(n, threads))
	}
	return kernel.Padded(span)
}

func (w *worker) sweepSpan(lo, hi int) {
	s := w.swarm
	p := s.particles
	kept, innerEnd := inner(lo, hi, s.pass.lag)
	for ; lo < hi && !s.pass.failed.Load(); lo += w.block {
		end := min(lo+w.block, hi)
		w.move(lo, end)
		w.evaluate(p.x.Slice(lo, end), p.scores[lo:end], w.step*p.len()+lo, nil)
		if safe := min(kernel.Padded(end)-s.pass.lag, innerEnd); kept < safe {
			w.keep(kept, safe)
			kept = safe
		}
	}
}

func (w *worker) keepEdges(lo, hi int) {
	innerStart, innerEnd := inner(lo, hi, w.swarm.pass.lag)
	w.keep(lo, innerStart)
	w.keep(innerEnd, hi)
}

// inner returns the part of a span that no other span reads.
func inner(lo, hi, lag int) (start, end int) {
	if lag == 0 {
		return lo, hi
	}
	if start, end = lo+lag, (hi-lag)&^(kernel.Lanes-1); start < end {
		return start, end
	}
	return hi, hi
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
