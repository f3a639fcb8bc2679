package swarm

import (
	"context"
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
)

// A batch is the points of one iteration, while they wait for their values.
type batch struct {
	open    bool
	points  kernel.Matrix
	scores  []float64 // NaN for a point that is still to be evaluated
	listed  []int     // the indices of those that had to be, when it was opened
	waiting []int     // and of those that still have, as far as the budget goes

	errandScores []float64
}

// An errand evaluates points of its own, while the particles wait.
type errand interface {
	propose(s *Swarm) kernel.Matrix
	accept(s *Swarm, scores []float64) (finished bool)
}

// openBatch makes the iteration's points, and lists those that need a value.
func (s *Swarm) openBatch() {
	s.clock.start()
	p, b := s.particles, &s.batch
	b.open, b.points, b.scores = true, p.x, p.scores[:p.len()]
	switch {
	case s.errand != nil:
		b.points = s.errand.propose(s)
		b.errandScores = resize(b.errandScores, b.points.Len())
		b.scores = b.errandScores
		fill(b.scores, math.NaN())
	case p.unplaced():
		s.scatter()
		fill(b.scores, math.NaN())
	case s.onGPU():
		s.moveOnGPU()
	default:
		s.overBlocks((*worker).moveAndMark)
	}
	if n := len(b.scores); s.repairs() && !s.auditing() {
		s.takeParticles()
		s.inParallel(n, kernel.Lanes, s.pace.threadsToCopy(1000*n*s.space.dim()), (*worker).repair)
		s.collectFailures()
	}
	if s.recalls() {
		s.fetchPositions()
		s.algorithm.recall.borrow(s)
	}

	b.listed = resize(b.listed, len(b.scores))[:0]
	for i, score := range b.scores {
		if math.IsNaN(score) {
			b.listed = append(b.listed, i)
		}
	}
	b.waiting = b.listed[:min(int64(len(b.listed)), s.limits.affordable(s.evaluations))]
}

// recalls reports whether the knowledge base is in use. It is not while its
// weights are being measured, or its file audited.
func (s *Swarm) recalls() bool {
	return s.algorithm.recall != nil && s.algorithm.recall.base != nil && !s.auditing()
}

func (w *worker) moveAndMark(lo, hi int) {
	scores := w.swarm.particles.scores[lo:hi]
	outside := w.move(lo, hi)
	for i := range scores {
		if scores[i] = math.NaN(); outside && w.motion.Overshoot[i] > 0 {
			scores[i] = worstScore
		}
	}
}

// evaluateBatch evaluates the waiting points, or as many as it can before the
// context ends.
func (s *Swarm) evaluateBatch(ctx context.Context) {
	n := len(s.batch.waiting)
	if n == 0 || s.failure != nil {
		return
	}
	if s.errand == nil && s.gpu != nil && s.gpu.setup.Functions != nil && s.onGPU() {
		s.evaluateOnGPU()
		return
	}
	if s.fetchPositions(); s.failure != nil {
		return
	}
	threads := s.pace.threadsToEvaluate(n)
	chunk := min(max(s.workers[0].grain, s.pace.pointsPerClaim()), ceilDiv(n, threads))
	if chunk >= kernel.Lanes {
		chunk = kernel.Padded(chunk) // whole tiles need no copy
	}
	before := s.evaluations
	s.evaluateInParallel(ctx, n, chunk, threads, (*worker).evaluateWaiting)
	if s.evaluations-before < int64(n) {
		s.interruption = ctx.Err()
		s.resumable = len(s.constraints) == 0 // one of which may be what failed
		s.findWaiting()
	}
}

// findWaiting lists the points that an open batch still lacks, and can afford.
func (s *Swarm) findWaiting() {
	b := &s.batch
	lacking := slices.DeleteFunc(slices.Clone(b.listed), func(i int) bool { return !math.IsNaN(b.scores[i]) })
	b.waiting = lacking[:min(int64(len(lacking)), s.limits.affordable(s.evaluations))]
}

// evaluateWaiting evaluates a part of the list of waiting points.
func (w *worker) evaluateWaiting(lo, hi int) {
	s := w.swarm
	if s.pass.failed.Load() || s.pass.ctx.Err() != nil {
		return
	}
	picks := s.batch.waiting[lo:hi]
	w.values = resize(w.values, len(picks))
	done := w.evaluate(w.collect(s.batch.points, picks), w.values, 0, picks)
	for i, pick := range picks[:done] {
		s.batch.scores[pick] = w.values[i]
	}
}

// collect returns some points, in ascending order, as a matrix of their own.
// That is a view if they already lie together.
func (w *worker) collect(points kernel.Matrix, picks []int) kernel.Matrix {
	n, first := len(picks), picks[0]
	if first%kernel.Lanes == 0 && picks[n-1] == first+n-1 {
		return points.Slice(first, first+n)
	}
	if w.collected.Len() < n {
		w.collected = kernel.NewMatrix(min(2*n, points.Len()), points.Dim())
	}
	w.picks = append(w.picks[:0], picks...)
	for len(w.picks)%kernel.Lanes != 0 {
		w.picks = append(w.picks, first)
	}
	collected := w.collected.Slice(0, n)
	w.swarm.backend.Gather(collected, points, w.picks)
	return collected
}

// closeBatch ends the iteration. If the budget has run out within it, it stays
// open, so that a larger one can carry on exactly there.
func (s *Swarm) closeBatch() {
	if s.limits.affordable(s.evaluations) == 0 && slices.ContainsFunc(s.batch.scores, math.IsNaN) {
		s.finish(s.limits.reached(s))
		return
	}
	s.batch.open = false
	if s.recalls() {
		s.algorithm.recall.remember(s)
	}
	if s.errand == nil {
		if s.onGPU() {
			s.keepOnGPU()
		} else {
			s.overBlocks((*worker).keep)
		}
		s.conclude()
		return
	}

	if s.errand.accept(s, s.batch.scores) {
		s.errand = nil
	}
	if s.iteration >= 0 {
		s.conclude()
	} else if reason := s.limits.reached(s); reason != "" && s.failure == nil { // before the start, it is no iteration
		s.finish(reason)
	}
}

// resize returns a slice of length n, in the old storage if that is enough.
func resize[T any](values []T, n int) []T { return slices.Grow(values[:0], n)[:n] }

func fill[T any](values []T, value T) {
	for i := range values {
		values[i] = value
	}
}
