// Package history keeps a run's progress in bounded memory.
package history

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/number"
	"github.com/starling-pso/starling/swarm"
)

// An Entry is a run's state after one iteration.
type Entry struct {
	Iteration   int          `json:"iteration"`
	Evaluations int64        `json:"evaluations"`
	BestF       number.Float `json:"best_f"`
	Diversity   number.Float `json:"diversity,omitzero"`
}

// A Log keeps evenly spaced entries, and the last. When it is full, it drops
// every other one and doubles the spacing.
type Log struct {
	Limit   int     `json:"limit"`
	Spacing int     `json:"spacing"`
	Kept    []Entry `json:"kept"`
	Last    *Entry  `json:"last"` // nil if that was kept
	last    Entry
}

// New returns a log of at most limit entries, plus the last.
func New(limit int) *Log { return &Log{Limit: limit, Spacing: 1} }

// Add notes a state. diversity may be nil, and is only called for an entry that
// is kept.
func (l *Log) Add(p swarm.Progress, diversity func() float64) {
	entry := Entry{Iteration: p.Iterations, Evaluations: p.Evaluations, BestF: number.Float(p.F)}
	if len(l.Kept) >= l.Limit {
		l.Spacing *= 2
		l.Kept = slices.DeleteFunc(l.Kept, func(e Entry) bool { return e.Iteration%l.Spacing != 0 })
	}
	if entry.Iteration%l.Spacing != 0 {
		if l.last, l.Last = entry, &l.last; diversity != nil {
			l.last.Diversity = number.Float(math.NaN())
		}
		return
	}
	if diversity != nil {
		entry.Diversity = number.Float(diversity())
	}
	l.Kept, l.Last = append(l.Kept, entry), nil
}

// Entries returns what the log holds, in order.
func (l *Log) Entries() []Entry {
	if l.Last == nil {
		return slices.Clone(l.Kept)
	}
	return append(slices.Clone(l.Kept), *l.Last)
}
