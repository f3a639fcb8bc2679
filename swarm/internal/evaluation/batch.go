package evaluation

import (
	"context"
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A Batch is positions that wait for their scores. It can be evaluated in any number
// of attempts, by the objective, a device or the caller.
type Batch struct {
	Positions kernel.Matrix
	Scores    []float64 // NaN for a position that is still to be evaluated

	listed  []int // the indices of those that had to be, when it was opened
	waiting []int // and of those that still have, as far as the budget goes
}

// Waiting returns the indices of the positions to evaluate now, in order.
func (b *Batch) Waiting() []int { return b.waiting }

// Complete reports whether every position has its score.
func (b *Batch) Complete() bool { return !slices.ContainsFunc(b.Scores, math.IsNaN) }

// Repairs reports whether Repair may move positions.
func (s *Scorer) Repairs() bool { return s.Constraints.NeedRepair() }

// Repair moves a new batch's positions onto the constraints, if that is needed.
func (s *Scorer) Repair(b *Batch) {
	if !s.Repairs() {
		return
	}
	const copiesPerRepair = 1000 // roughly, in cost
	n := len(b.Scores)
	threads := s.Pool.ThreadsToCopy(copiesPerRepair * n * s.Space.Dim())
	s.err = s.hire(parallel.Workers(n, kernel.Lanes, threads))
	if s.err != nil {
		return
	}
	s.batch = b
	s.Pool.Run(n, kernel.Lanes, threads, s.repairTask)
	s.batch = nil
	s.resumable = false // a failure leaves points half moved
	s.collectFailures(context.Background())
}

func (s *Scorer) repairPart(worker, lo, hi int) {
	s.workers[worker].repair(s.batch.Positions.Slice(lo, hi), s.batch.Scores[lo:hi])
}

// Borrow takes what scores it can for a new batch from the knowledge base, if there
// is one. The user's start points are always evaluated.
func (s *Scorer) Borrow(b *Batch, radius float64) {
	if !s.Cache.Ready() || s.Sampling() {
		return
	}
	first := 0
	if s.Tally.Iteration < 0 {
		first = len(s.Space.Starts)
	}
	s.Cache.Borrow(b.Positions, b.Scores, first, radius)
}

// Open lists the positions of a new batch that need a value.
func (s *Scorer) Open(b *Batch) {
	b.listed = slice.Resize(b.listed, len(b.Scores))[:0]
	for i, pending := range b.Scores {
		if math.IsNaN(pending) {
			b.listed = append(b.listed, i)
		}
	}
	b.waiting = s.affordable(b.listed)
}

func (s *Scorer) affordable(indices []int) []int {
	return indices[:min(int64(len(indices)), s.Limits.Affordable(s.Tally))]
}

// findWaiting lists the positions that an open batch still lacks, and can afford.
func (s *Scorer) findWaiting(b *Batch) {
	b.waiting = s.affordable(slices.DeleteFunc(slices.Clone(b.listed), func(i int) bool { return !math.IsNaN(b.Scores[i]) }))
}

// Evaluate scores the waiting positions. It reports false if it has left some,
// because the context has ended or an evaluator has failed.
func (s *Scorer) Evaluate(ctx context.Context, b *Batch) (done bool) {
	n := len(b.waiting)
	if n == 0 {
		return true
	}
	threads := s.Pool.ThreadsToEvaluate(n)
	chunk := min(max(s.Grain(), s.Pool.PointsPerClaim()), slice.Parts(n, threads))
	if chunk >= kernel.Lanes {
		chunk = kernel.Padded(chunk) // whole tiles need no copy
	}
	return s.evaluate(ctx, b, chunk, threads)
}

func (s *Scorer) evaluate(ctx context.Context, b *Batch, chunk, threads int) (done bool) {
	s.batch = b
	done = s.Pass(ctx, len(b.waiting), chunk, threads, s.evaluateTask)
	s.batch = nil
	if !done {
		s.findWaiting(b)
	}
	return done
}

// evaluatePart evaluates a part of the list of waiting positions.
func (s *Scorer) evaluatePart(worker, lo, hi int) {
	if s.halted() {
		return
	}
	w, b := s.workers[worker], s.batch
	picks := b.waiting[lo:hi]
	w.values = slice.Resize(w.values, len(picks))
	w.Score(w.collect(b.Positions, picks), w.values, 0, picks)
	for i, pick := range picks {
		b.Scores[pick] = w.values[i]
	}
}

// collect returns some points, in ascending order, as a matrix of their own.
// That is a view if they already lie together.
func (w *Worker) collect(points kernel.Matrix, picks []int) kernel.Matrix {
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
	w.scorer.Backend.Gather(collected, points, w.picks)
	return collected
}

// Remember adds what was evaluated in a complete batch to the knowledge base, if
// there is one.
func (s *Scorer) Remember(b *Batch) {
	if s.Cache.Ready() && !s.Sampling() {
		s.Cache.Remember(b.Positions, b.Scores, b.listed)
	}
}

// PersistOpen stores or loads which positions of an open batch needed a value. The
// positions and scores are their owner's to keep.
func (s *Scorer) PersistOpen(c *store.Codec, b *Batch) {
	b.listed = slice.Resize(b.listed, c.Count(len(b.listed), 1))
	store.Indices(c, b.listed, len(b.Scores))
	if c.Require(slices.IsSorted(b.listed)) && c.Reading() {
		s.findWaiting(b)
	}
}
