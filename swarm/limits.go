package swarm

import (
	"errors"
	"math"
	"time"
)

// limits are the rules for stopping. Zero means that one does not apply.
type limits struct {
	iterations  int
	evaluations int64
	time        time.Duration
	stall       int
	target      float64 // a score, or -Inf
}

// maxIdle is how many iterations in a row may go by without an evaluation.
// Particles that have all flown away, or that only borrow values, would never
// use up a budget.
const maxIdle = 1000

func newLimits(o *Options, sign float64, stopsByItself bool) (limits, error) {
	l := limits{o.Iterations, o.Evaluations, o.Time, o.Stall, math.Inf(-1)}
	switch {
	case o.Iterations < 0 || o.Evaluations < 0 || o.Time < 0 || o.Stall < 0:
		return l, errors.New("a limit on iterations, evaluations, time or stalling cannot be negative")
	case o.Target != nil && !finite(*o.Target):
		return l, errors.New("the target must be a finite number")
	case o.Target != nil:
		l.target = *o.Target * sign
	case l.none() && !stopsByItself:
		l.iterations = defaultIterations
	}
	return l, nil
}

func (l *limits) none() bool { return *l == limits{target: math.Inf(-1)} }

// affordable returns how many more evaluations the budget allows.
func (l *limits) affordable(spent int64) int64 {
	if l.evaluations == 0 {
		return math.MaxInt64
	}
	return max(l.evaluations-spent, 0)
}

func (l *limits) reached(s *Swarm) Reason {
	switch {
	case s.best.score <= l.target && s.feasible(s.best.score):
		return StopTarget
	case l.iterations > 0 && s.iteration >= l.iterations:
		return StopIterations
	case l.affordable(s.evaluations) <= 0:
		return StopEvaluations
	case l.stall > 0 && s.iteration-s.improvedAt >= l.stall,
		l.iterations == 0 && l.time == 0 && s.iteration-s.evaluatedAt >= maxIdle:
		return StopStall
	case l.time > 0 && s.clock.running() >= l.time:
		return StopTime
	}
	return ""
}

// A clock knows when a run began, when its iterations did, and when it ended.
type clock struct {
	began, firstIteration, ended time.Time
}

func (c *clock) start() {
	if c.began.IsZero() {
		c.began = time.Now()
	}
}

func (c *clock) startIterating() { c.firstIteration = time.Now() }
func (c *clock) stop()           { c.ended = time.Now() }

func (c *clock) running() time.Duration   { return c.since(c.began) }
func (c *clock) iterating() time.Duration { return c.since(c.firstIteration) }

func (c *clock) since(t time.Time) time.Duration {
	switch {
	case t.IsZero():
		return 0
	case c.ended.IsZero():
		return time.Since(t)
	}
	return c.ended.Sub(t)
}
