package swarm

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

// iterate runs the one loop that every algorithm shares:
//
//	plan -> move -> evaluate -> keep the best -> conclude
//
// The algorithm plans, and the engine does the next three, fused if it can.
func (s *Swarm) iterate(ctx context.Context) {
	if !s.open {
		step := s.plan()
		if s.failed() || step != nil && s.fuse(ctx, step) {
			return
		}
		s.openBatch(step)
	}
	if s.failed() {
		return
	}
	evaluate := s.run.Engine.Evaluate
	if s.run.Search != nil {
		evaluate = s.scorer.Evaluate
	}
	done := evaluate(ctx, &s.batch)
	switch {
	case s.failed():
	case done:
		s.closeBatch()
	default:
		s.interruption = ctx.Err()
	}
}

// plan returns the particles' step, or nil if the iteration is a search's.
func (s *Swarm) plan() *engine.Step {
	s.clock.Start()
	step, err := s.algorithm.Plan(s.run)
	if err != nil {
		s.fail(err)
	}
	s.run.Searched = nil
	return step
}

// fuse runs the step in one go, and any more that nobody looks between. It reports
// false if the engine cannot.
func (s *Swarm) fuse(ctx context.Context, step *engine.Step) bool {
	r := s.run
	length := r.Engine.Fusable(step)
	if length == 0 {
		return false
	}
	if length > 1 && s.running && !s.watcher.seesAll() {
		s.algorithm.Extend(r, min(length, s.unwatched()))
	}
	if r.Engine.Fuse(ctx, step, &s.batch) {
		s.conclude()
	} else {
		s.open, s.interruption = true, ctx.Err()
		s.failed()
	}
	return true
}

// unwatched returns how many iterations can run before a limit, the history, a
// checkpoint or an interrupt needs a look.
func (s *Swarm) unwatched() int {
	r, pool, n := s.run, s.scorer.Pool, s.run.Engine.Len()
	patience := min(time.Second/2, s.files.untilSave())
	if limit := s.run.Limits.Time; limit > 0 {
		patience = min(patience, limit-s.clock.Running())
	}
	inTime := float64(patience) / pool.PointNanos() / float64(n) * float64(pool.ThreadsToEvaluate(n))
	return min(int(min(inTime, math.MaxInt32)), r.Limits.Quiet(r.Tally, n), s.history.quietFor(r.Tally.Iteration))
}

// openBatch makes the iteration's points, and lists those that need a value.
func (s *Swarm) openBatch(step *engine.Step) {
	b := &s.batch
	s.open = true
	if step != nil {
		s.run.Engine.Move(step, b)
		return
	}
	b.Positions = s.run.Search.Propose()
	s.asked.scores = slice.Resize(s.asked.scores, b.Positions.Len())
	b.Scores, s.run.Searched = s.asked.scores, b
	slice.Fill(b.Scores, math.NaN())
	if !s.auditing() {
		s.scorer.Repair(b)
		s.scorer.Borrow(b, 0) // a search is after the very digits that a radius would blur
	}
	s.scorer.Open(b)
}

// closeBatch ends the iteration. If the budget has run out within it, it stays
// open, so that a larger one can carry on exactly there.
func (s *Swarm) closeBatch() {
	r := s.run
	if r.Limits.Affordable(r.Tally) == 0 && !s.batch.Complete() {
		s.finish(s.limitReached())
		return
	}
	s.open = false
	if !s.auditing() {
		s.scorer.Remember(&s.batch)
	}
	if r.Search == nil {
		r.Engine.Keep(&s.batch)
		s.conclude()
		return
	}

	if search := r.Search; search.Accept(s.batch.Positions, s.batch.Scores) {
		r.Search = nil
		s.learnFrom(search)
	}
	if r.Tally.Iteration >= 0 {
		s.conclude()
	} else if reason := s.limitReached(); reason != "" && s.failure == nil { // before the start, it is no iteration
		s.finish(reason)
	}
}

func (s *Swarm) auditing() bool {
	_, ok := s.run.Search.(*local.Audit)
	return ok
}

// learnFrom takes the outcome of a search that prepares the knowledge base.
func (s *Swarm) learnFrom(search local.Search) {
	switch search := search.(type) {
	case *local.Sensitivity:
		s.scorer.Cache.Open(search.Scales)
	case *local.Audit:
		if !search.Passed {
			s.run.Tally.Best = score.NewRecord(s.run.Space.Dim())
			s.fail(fmt.Errorf("the best point of the knowledge base %s now has another value: the objective has changed or is noisy, so use another file or none", s.files.knowledge.Path))
		}
	}
}

// conclude ends an iteration, and stops the run if it should.
func (s *Swarm) conclude() {
	if s.failed() {
		return
	}
	s.run.Tally.Iteration++
	if s.run.Tally.Iteration == 0 {
		s.clock.StartIterating()
		s.scorer.Pool.MostThreads = 1
	}
	if s.history.isDue(s.run.Tally.Iteration) {
		s.history.add(s.sample())
	}
	s.review()
	if s.watcher.isDue(&s.clock) && !s.watcher.callback(s.progress()) {
		s.stop = cmp.Or(s.stop, StopCallback)
	}
	if !s.failed() && s.Done() {
		s.finish(s.stop)
	}
}

func (s *Swarm) limitReached() Reason { return Reason(s.run.Limits.Reached(s.run.Tally, &s.clock)) }

// review decides whether the run goes on, and how. Doing it twice does no harm.
func (s *Swarm) review() {
	reason := s.algorithm.Review(s.run, limit.Reason(s.limitReached()))
	s.stop = cmp.Or(s.stop, Reason(reason))
}

func (s *Swarm) finish(reason Reason) {
	s.stop = reason
	s.clock.Stop()
	s.scorer.Pool.Dismiss()
	s.run.Engine.Release()
	s.failed()
}

// failed reports whether the run has, and ends it if the engine has just done so.
func (s *Swarm) failed() bool {
	if err := s.run.Engine.Err(); err != nil {
		s.fail(err)
	}
	return s.failure != nil
}

func (s *Swarm) fail(err error) {
	if s.failure == nil {
		s.failure = err
		s.finish(StopError)
	}
}
