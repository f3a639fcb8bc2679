package engine

import (
	"context"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/parallel"
)

// The parts of a lattice are not isolated, but news travels slowly through it. So in a
// burst each part runs alone, and stays a margin further from its ends with every move and
// every keep. What that leaves between two parts is a wedge, which then catches up:
//
//	iteration 3      -----=========-----
//	iteration 2    ---------=====---------      - two parts
//	iteration 1  -------------=-------------    = their wedge

// margin is the topology's reach in whole tiles, across the swarm's padding too.
func (e *cpu) margin() int { return kernel.Padded(e.shape.Reach + kernel.Lanes - 1) }

// latticePart returns the particles in a part. The last also takes those that are left over.
func (e *cpu) latticePart() int {
	return burstCoordinates / e.swarm.Space.Dim() &^ (kernel.GroupLanes - 1)
}

// latticeBurstLength returns how many iterations fit before a part's two wedges meet.
// A swarm of a few parts to a thread is in the caches anyway, and a sweep shares it out better.
func (e *cpu) latticeBurstLength() int {
	const fewestParts = 4
	if part := e.latticePart(); e.Len()/fewestParts/e.swarm.Pool.Threads() >= part {
		return max((part/e.margin()+2)/4, 1)
	}
	return 1
}

// burstLattice gives each thread spans of parts. The wedges between spans take a second pass.
func (e *cpu) burstLattice(ctx context.Context, threads int) {
	part := e.latticePart()
	whole := e.Len() / part * part
	span := max(spanLength(whole, 0, threads)/part, 1) * part
	e.hire(parallel.Workers(whole, span, threads))
	e.scorer.Pass(ctx, whole, span, threads, e.tasks.burstParts)
	e.scorer.Pass(ctx, whole, span, threads, e.tasks.burstWedge)
}

func (e *cpu) burstParts(worker, lo, hi int) {
	part, margin, w := e.latticePart(), e.margin(), e.workers[worker]
	for start := lo; start < hi; start += part {
		end := start + part
		if end+part > e.Len() {
			end = kernel.Padded(e.Len())
		}
		for w.ahead = range e.step.Inertias {
			inset := 2 * w.ahead * margin
			e.around(worker, start+inset, end-inset, e.advanceSpan)
			e.around(worker, start+inset+margin, end-inset-margin, e.keepSpan)
		}
		if start > lo {
			e.burstWedge(worker, start, end)
		}
	}
	w.ahead = 0
}

// burstWedge runs the wedge at the start of a part, once that and the one before have run.
func (e *cpu) burstWedge(worker, start, _ int) {
	margin, w := e.margin(), e.workers[worker]
	for w.ahead = range e.step.Inertias {
		reach := 2 * w.ahead * margin
		e.around(worker, start-reach, start+reach, e.advanceSpan)
		e.around(worker, start-reach-margin, start+reach+margin, e.keepSpan)
	}
	w.ahead = 0
}

// around runs a task on whole tiles. Those before zero are the swarm's last.
func (e *cpu) around(worker, lo, hi int, task parallel.Task) {
	if lo < 0 {
		task(worker, kernel.Padded(e.Len())+lo, e.Len())
	}
	task(worker, max(lo, 0), min(hi, e.Len()))
}

func (e *cpu) advanceSpan(worker, lo, hi int) {
	for ; lo < hi; lo += e.swarm.Block {
		e.advanceBlock(worker, lo, min(lo+e.swarm.Block, hi))
	}
}
