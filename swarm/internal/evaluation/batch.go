package evaluation

import (
	"context"
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A Batch is positions that wait for their scores. It can be evaluated in any number
// of attempts, by the objective, a device or the caller.
type Batch struct {
	local.Request
	Radius float64 // within which a position may borrow a score from the knowledge base

	// The numbers of its positions within the iteration, which settle ties, run from
	// first on. Those of a batch that merges others are listed.
	first   int
	numbers []int
	ofJob   bool

	listed  []int // the indices of those that had to be, when it was opened
	lacking []int // of those that still have
	waiting []int // and of those that the budget reaches to
}

// Waiting returns the indices of the positions to evaluate now, in order.
func (b *Batch) Waiting() []int { return b.waiting }

// Complete reports whether every position has its score.
func (b *Batch) Complete() bool { return !slices.ContainsFunc(b.Scores, math.IsNaN) }

// starts returns the user's start points, if they are the first positions of a batch.
func (s *Scorer) starts(b *Batch) [][]float64 {
	if s.Tally.Iteration >= 0 || b.ofJob {
		return nil
	}
	return s.Space.Starts
}

// Open lists the positions of a new batch that need a value.
func (s *Scorer) Open(b *Batch) {
	b.listed = slice.Resize(b.listed, len(b.Scores))[:0]
	for i, pending := range b.Scores {
		if math.IsNaN(pending) {
			b.listed = append(b.listed, i)
		}
	}
	b.waiting = s.affordable(b, b.listed)
}

func (s *Scorer) affordable(b *Batch, indices []int) []int {
	budget := s.Limits.Affordable(s.Tally)
	if byDifferences := s.Abilities().Confine != nil; byDifferences && b.Want == local.Jacobians {
		budget /= int64(2*s.Space.Dim() + 1)
	}
	return indices[:min(int64(len(indices)), budget)]
}

// findWaiting lists the positions that an open batch still lacks, and can afford.
func (s *Scorer) findWaiting(b *Batch) {
	b.lacking = slices.DeleteFunc(append(b.lacking[:0], b.listed...), func(i int) bool { return !math.IsNaN(b.Scores[i]) })
	b.waiting = s.affordable(b, b.lacking)
}

// Evaluate scores the waiting positions. It reports false if it has left some,
// because the context has ended or an evaluator has failed.
func (s *Scorer) Evaluate(ctx context.Context, b *Batch) (done bool) {
	n := len(b.waiting)
	if n == 0 {
		return true
	}
	threads := s.Pool.ThreadsToEvaluate(n)
	chunk := min(max(s.Abilities().PointsPerCall, s.Pool.PointsPerClaim()), slice.Parts(n, threads))
	if b.Want == local.Jacobians {
		chunk = 1
	}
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
	b := s.batch
	picks := b.waiting[lo:hi]
	numbers := picks
	if b.numbers != nil { // all its positions wait, so the picks are a run
		numbers = b.numbers[picks[0]:][:len(picks)]
	}
	s.workers[worker].answer(b, picks, numbers)
}

// Remember adds what was evaluated in a complete batch to the knowledge base, if
// there is one.
func (s *Scorer) Remember(b *Batch) {
	if s.Cache.Ready() && !s.Sampling() && (b.Want == local.Scores || b.Want == local.Outputs) {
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
