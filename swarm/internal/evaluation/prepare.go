package evaluation

import (
	"context"
	"math"
	"slices"
	"time"
)

// A position passes two stages before it is evaluated: a repair, and a lookup in the
// knowledge base. Both can take long. So the NaN that stands for its score says which it
// awaits, and a batch that is cut short can carry on, even from a checkpoint.
type stage uint64

const (
	unrepaired stage = 0x7ff8_0000_0000_0e9a
	unsought   stage = 0x7ff8_0000_0000_0e9b
)

func (s stage) score() float64 { return math.Float64frombits(uint64(s)) }

func (s stage) marks(score float64) bool { return math.Float64bits(score) == uint64(s) }

// mark makes every position that has no score await the stage.
func (s stage) mark(scores []float64) { replaceNaN(scores, s.score()) }

func replaceNaN(scores []float64, with float64) {
	for i, score := range scores {
		if math.IsNaN(score) {
			scores[i] = with
		}
	}
}

func (s *Scorer) borrows() bool { return s.Cache.Ready() && !s.Sampling() }

func (s *Scorer) afterRepair() float64 {
	if s.borrows() {
		return unsought.score()
	}
	return math.NaN()
}

// Begin opens a new batch, whose positions may borrow scores from within a radius.
// [Scorer.Prepare] must then precede their evaluation.
func (s *Scorer) Begin(b *Batch, radius float64) {
	if b.Radius = radius; s.repairs {
		unrepaired.mark(b.Scores)
	} else if s.borrows() {
		unsought.mark(b.Scores)
	}
	s.Open(b)
}

// Prepare takes an open batch through the stages that it still awaits. It reports false
// if the context has ended first, or a constraint has failed.
func (s *Scorer) Prepare(ctx context.Context, b *Batch) (done bool) {
	if s.repairs && slices.ContainsFunc(b.Scores, unrepaired.marks) && !s.repair(ctx, b) {
		return false
	}
	return !s.borrows() || s.borrow(ctx, b)
}

// borrow takes what scores it can from the knowledge base. The user's start points are
// always evaluated. A lookup may take anything from nanoseconds to milliseconds, so the
// stretches between looks at the context grow only while they are quick.
func (s *Scorer) borrow(ctx context.Context, b *Batch) (done bool) {
	const firstStretch, quick = 256, 20 * time.Millisecond
	lo := slices.IndexFunc(b.Scores, unsought.marks)
	if lo < 0 {
		return true
	}
	lo -= lo % firstStretch
	for stretch, began := firstStretch, time.Now(); lo < len(b.Scores); began = time.Now() {
		if ctx.Err() != nil {
			return false
		}
		hi := min(lo+stretch, len(b.Scores))
		s.Cache.Borrow(b.Positions.Slice(lo, hi), b.Scores[lo:hi], len(s.starts(b))-lo, b.Radius)
		replaceNaN(b.Scores[lo:hi], math.NaN())
		if lo = hi; time.Since(began) < quick {
			stretch *= 2
		}
	}
	s.Open(b)
	return true
}
