// Package limit holds the rules that end a run.
package limit

import (
	"math"
	"time"

	"github.com/starling-pso/starling/swarm/internal/score"
)

// A Reason says why a run stops, as a swarm.Reason does. It is empty while the
// run can go on.
type Reason string

// The reasons that a limit or a strategy can give.
const (
	Iterations  Reason = "iterations"
	Evaluations Reason = "evaluations"
	Time        Reason = "time"
	Target      Reason = "target"
	Stall       Reason = "stall"
	Converged   Reason = "converged"
)

// Limits are the user's. Zero means that one does not apply.
type Limits struct {
	Iterations  int
	Evaluations int64
	Time        time.Duration
	Stall       int
	HasTarget   bool
	Target      float64 // a score

	// Caps means that a strategy may stop by itself before any of these.
	Caps bool
}

// maxIdle is how many iterations in a row may go by without an evaluation.
// Particles that have all flown away, or that only borrow values, would never
// use up a budget.
const maxIdle = 1000

// None reports whether no limit applies.
func (l *Limits) None() bool { return *l == Limits{Caps: l.Caps} }

// MayStop reports whether a strategy may end the run by itself.
func (l *Limits) MayStop() bool { return l.Caps || l.None() }

// Affordable returns how many more evaluations the budget allows.
func (l *Limits) Affordable(t *score.Tally) int64 {
	if l.Evaluations == 0 {
		return math.MaxInt64
	}
	return max(l.Evaluations-t.Evaluations, 0)
}

// Reached returns the limit that a run has met, if any.
func (l *Limits) Reached(t *score.Tally, clock *Clock) Reason {
	switch {
	case l.HasTarget && t.Best.Score <= l.Target && t.Feasible():
		return Target
	case l.Iterations > 0 && t.Iteration >= l.Iterations:
		return Iterations
	case l.Affordable(t) == 0:
		return Evaluations
	case l.Stall > 0 && t.Iteration-t.ImprovedAt >= l.Stall,
		l.Iterations == 0 && l.Time == 0 && t.Iteration-t.EvaluatedAt >= maxIdle:
		return Stall
	case l.Time > 0 && clock.Running() >= l.Time:
		return Time
	}
	return ""
}

// Quiet returns how many iterations of some particles can run before any limit
// but that on time has to be checked.
func (l *Limits) Quiet(t *score.Tally, particles int) int {
	if l.HasTarget {
		return 1
	}
	quiet := int(min(l.Affordable(t), math.MaxInt) / int64(particles))
	if l.Iterations > 0 {
		quiet = min(quiet, l.Iterations-t.Iteration)
	}
	if l.Stall > 0 {
		quiet = min(quiet, t.ImprovedAt+l.Stall-t.Iteration)
	}
	return quiet
}
