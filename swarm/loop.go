package swarm

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/limit"
)

// iterate runs the one loop that every algorithm shares:
//
//	plan -> move -> evaluate -> keep the best -> conclude
//
// The algorithm plans, and the engine does the next three, fused if it can. In some
// iterations the particles wait, and local searches evaluate points of their own.
func (s *Swarm) iterate(ctx context.Context) {
	if !s.open {
		step := s.plan(ctx)
		if s.failed() || s.interruption != nil || step != nil && s.fuse(ctx, step) {
			return
		}
		s.begin(step)
	}
	switch {
	case s.failed():
	case s.run.Searching():
		s.settle(ctx, s.scorer.Work(ctx, s.run.Jobs))
	case s.scorer.Prepare(ctx, &s.batch) && s.run.Engine.Evaluate(ctx, &s.batch):
		s.settle(ctx, s.batchStatus())
	default:
		s.settle(ctx, evaluation.Interrupted)
	}
}

// plan returns the particles' step, or nil if the iteration is the searches'. If the
// context ends, it has drawn no random number, and can be done again.
func (s *Swarm) plan(ctx context.Context) *engine.Step {
	s.clock.Start()
	s.algorithm.Schedule(s.run)
	s.scorer.UseRows(s.run.Sample)
	stream := s.run.Random.Stream
	s.run.Context = ctx
	step, err := s.algorithm.Plan(s.run)
	s.run.Context = nil
	switch {
	case err == nil:
	case errors.Is(err, ctx.Err()):
		s.run.Random.Stream, s.interruption = stream, err
	default:
		s.fail(err)
	}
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
		s.open = true
		s.settle(ctx, evaluation.Interrupted)
	}
	return true
}

// unwatched returns how many iterations can run before a limit, the history, a
// checkpoint or an interrupt needs a look.
func (s *Swarm) unwatched() int {
	r, n := s.run, s.run.Engine.Len()
	patience := min(time.Second/5, s.files.untilSave())
	if limit := s.run.Limits.Time; limit > 0 {
		patience = min(patience, limit-s.clock.Running())
	}
	inTime := float64(patience) / r.Engine.IterationNanos()
	return min(int(min(inTime, math.MaxInt32)), r.Limits.Quiet(r.Tally, n), s.history.quietFor(r.Tally.Iteration))
}

// begin opens an iteration that is done in stages.
func (s *Swarm) begin(step *engine.Step) {
	s.open = true
	if step != nil {
		s.run.Engine.Move(step, &s.batch)
	}
}

// batchStatus is that of the particles' batch, once all that was waiting has its value.
func (s *Swarm) batchStatus() evaluation.Status {
	if s.run.Limits.Affordable(s.run.Tally) == 0 && !s.batch.Complete() {
		return evaluation.Starved
	}
	return evaluation.Complete
}

// settle ends the open iteration if it is complete. If the budget has run out within it,
// it stays open, so that a larger one can carry on exactly there.
func (s *Swarm) settle(ctx context.Context, status evaluation.Status) {
	r := s.run
	switch {
	case s.failed():
	case status == evaluation.Interrupted:
		s.interruption = ctx.Err()
	case status == evaluation.Starved:
		s.finish(cmp.Or(s.limitReached(), StopEvaluations))
	case r.Searching() && r.Tally.Iteration < 0:
		s.open = false
		s.endPreparation()
	case r.Searching():
		s.open = false
		s.conclude()
	default:
		s.open = false
		s.scorer.Remember(&s.batch)
		r.Engine.Keep(&s.batch)
		s.conclude()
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
	s.history.noteSearches(s.run)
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
