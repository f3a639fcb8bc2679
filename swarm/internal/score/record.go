package score

import (
	"cmp"
	"slices"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A Record is the best of some evaluated points.
type Record struct {
	Position []float64
	Score    float64
	Value    float64 // the objective's own
	Index    int     // among the points of its iteration, to settle ties
}

// NewRecord returns the record of no points.
func NewRecord(dim int) Record { return Record{Position: make([]float64, dim), Score: Worst} }

// Exists reports whether any of the points had a value.
func (r *Record) Exists() bool { return r.Score < Worst }

// LosesTo reports whether another point of the same iteration is better.
func (r *Record) LosesTo(score float64, index int) bool {
	return score < r.Score || score == r.Score && index < r.Index
}

// CopyFrom makes r equal to other, in its own storage.
func (r *Record) CopyFrom(other *Record) {
	r.Position = append(r.Position[:0], other.Position...)
	r.Score, r.Value, r.Index = other.Score, other.Value, other.Index
}

// Clone returns a copy with storage of its own.
func (r *Record) Clone() (clone Record) {
	clone.CopyFrom(r)
	return clone
}

// TakeBest becomes the best of some points, if that is better, and says if it is.
func (r *Record) TakeBest(points kernel.Matrix, scores []float64) bool {
	i := Lowest(scores, 0, len(scores))
	if scores[i] >= r.Score {
		return false
	}
	points.Load(i, r.Position)
	r.Score = scores[i]
	return true
}

// Persist stores or loads the record.
func (r *Record) Persist(c *store.Codec, dim int) {
	r.Position = slice.Resize(r.Position, dim)
	c.Floats(r.Position)
	c.Float(&r.Score, &r.Value)
	store.Int(c, &r.Index)
}

// Insert adds a record to some that are in order, and keeps at most the best few.
func Insert(records []Record, r Record, most int) []Record {
	at, _ := slices.BinarySearchFunc(records, r, func(a, b Record) int { return cmp.Compare(a.Score, b.Score) })
	records = slices.Insert(records, at, r)
	return records[:min(len(records), most)]
}

// A Tally is what a run has spent and found.
type Tally struct {
	Iteration   int // the last that was completed; 0 evaluates the first positions
	Evaluations int64
	Effort      int64 // the work of repairs and searches, as a number of cheap evaluations
	Best        Record
	ImprovedAt  int // the iteration that found Best
	EvaluatedAt int // the last iteration that called the objective

	Constrained bool

	// Margin is by how much a point must beat a Best that has been pinned.
	Margin float64
}

// NewTally returns that of a run that has not begun.
func NewTally(dim int, constrained bool) *Tally {
	return &Tally{Iteration: -1, Best: NewRecord(dim), Constrained: constrained}
}

// Feasible reports whether the best point has a value and meets the constraints.
func (t *Tally) Feasible() bool {
	return t.Best.Score <= WorstFeasible || !t.Constrained && t.Best.Exists()
}

// Improves reports whether a point of the iteration in progress beats the best.
// A tie goes to the earlier iteration, and then to the lower index.
func (t *Tally) Improves(score float64, index int) bool {
	if t.Margin > 0 {
		return score < t.Best.Score-t.Margin
	}
	return score < t.Best.Score || t.Best.Exists() && t.ImprovedAt > t.Iteration && t.Best.LosesTo(score, index)
}

// Adopt makes a point of the iteration in progress the best.
func (t *Tally) Adopt(found *Record) {
	t.Best.CopyFrom(found)
	t.ImprovedAt, t.Margin = t.Iteration+1, 0
}

// Pin makes a point the best between iterations, although a lower score may have been
// seen: by luck, or by rounding. Only one that is lower by a margin will replace it.
func (t *Tally) Pin(chosen *Record, margin float64) {
	t.Best.CopyFrom(chosen)
	t.Margin = margin
}

// Count adds evaluations of the iteration in progress.
func (t *Tally) Count(evaluations int) {
	if evaluations > 0 {
		t.Evaluations += int64(evaluations)
		t.EvaluatedAt = t.Iteration + 1
	}
}
