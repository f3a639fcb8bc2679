package engine

import (
	"context"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

// A burst is several iterations of isolated swarms, or of a lattice, in one pass. Each part of the
// swarm runs all of them while it is in the cache, so memory is read once. The
// outcome is that of sweeping them one by one. It cannot be left half done, so it is
// only for objectives that cannot fail.

// burstCoordinates fills about a third of a usual second-level cache.
const burstCoordinates = 1 << 14

// groupsPart returns the particles in a part: whole swarms, and whole tiles.
func (e *cpu) groupsPart(threads int) int {
	size := e.shape.Group
	unit := size * kernel.Lanes / min(size&-size, kernel.Lanes)
	return max(min(burstCoordinates/e.swarm.Space.Dim(), slice.Parts(e.Len(), threads))/unit, 1) * unit
}

func (e *cpu) burst(ctx context.Context) {
	n, t, before := e.Len(), e.tally, e.tally.Best.Score
	threads := e.swarm.Pool.ThreadsToEvaluate(n * len(e.step.Inertias))
	if e.shape.Group > 0 {
		e.burstGroups(ctx, threads)
	} else {
		e.burstLattice(ctx, threads)
	}
	if t.Best.Score < before {
		t.ImprovedAt += t.Best.Index / n
	}
	t.Iteration += len(e.step.Inertias) - 1
	t.EvaluatedAt = t.Iteration + 1
}

func (e *cpu) burstGroups(ctx context.Context, threads int) {
	part := e.groupsPart(threads)
	e.hire(parallel.Workers(e.Len(), part, threads))
	e.scorer.Pass(ctx, e.Len(), part, threads, e.tasks.burst)
}

func (e *cpu) burstSpan(worker, lo, hi int) {
	w := e.workers[worker]
	for w.ahead = range e.step.Inertias {
		e.sweepSpan(worker, lo, hi)
		e.keepEdges(worker, lo, hi)
	}
	w.ahead = 0
}
