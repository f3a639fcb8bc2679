package swarm

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/shard"
	"github.com/starling-pso/starling/swarm/internal/strategy"
)

// Minimize searches for the problem's best point. The options may be nil.
//
// If the context ends or the objective fails, Minimize returns the best so far
// together with the error. It leaves no goroutine behind.
func Minimize(ctx context.Context, problem Problem, options *Options) (Result, error) {
	s, err := New(problem, options)
	if err != nil {
		return Result{}, err
	}
	return s.Run(ctx)
}

// A Swarm is a run in progress. It is not safe for concurrent use. It needs no
// closing: its goroutines end by themselves when it stands idle.
type Swarm struct {
	run       *strategy.Run
	algorithm *strategy.Algorithm
	scorer    *evaluation.Scorer
	shards    shard.Engine // the run's engine, if it is that one
	clock     limit.Clock
	history   history
	watcher   watcher
	files     files

	// The iteration in progress.
	batch evaluation.Batch
	open  bool
	asked asked

	stop         Reason
	failure      error // ends the run for good
	interruption error // ended the last step, which the next one completes
	running      bool  // in Run, where nobody sees single iterations
}

// ErrDone is returned by an attempt to advance a run that has stopped.
var ErrDone = errors.New("the run has already stopped")

var errNoObjective = errors.New("the problem has no objective: give it one, or use Ask and Tell")

// Done reports whether the run has stopped, at a limit or by a failure.
func (s *Swarm) Done() bool { return s.stop != "" }

// Best returns the best so far. Unlike [Swarm.Result], it takes no time whatever the
// swarm's size. X is valid until the next call or step.
func (s *Swarm) Best() Progress { return s.progress() }

// Run steps until the run stops or the context ends, and returns [Swarm.Result].
// It saves the files that the options name as it goes, and when it returns.
func (s *Swarm) Run(ctx context.Context) (Result, error) {
	if s.scorer.Objective == nil {
		return Result{}, errNoObjective
	}
	if err := s.files.claim(); err != nil {
		return Result{}, err
	}
	s.running = true
	defer func() {
		s.running = false
		s.scorer.Pool.Dismiss()
		s.files.release()
	}()
	timed, cancel := s.withTimeLimit(ctx)
	defer cancel()
	for !s.Done() && s.step(timed) == nil { // Result has any error
		if !s.Done() && s.files.untilSave() <= 0 {
			if err := s.Save(); err != nil {
				s.fail(err)
			}
		}
	}
	s.run.Engine.Release()
	saveErr := s.Save()
	result, err := s.Result()
	if s.failure == nil && saveErr != nil {
		err = saveErr
	}
	return result, err
}

var errOvertime = errors.New("the time limit has passed")

// withTimeLimit returns a context that ends a little after the time limit. So a short
// iteration ends as usual, and a long one is cut short.
func (s *Swarm) withTimeLimit(ctx context.Context) (context.Context, context.CancelFunc) {
	const grace = time.Second / 2
	if most := s.run.Limits.Time; most > 0 && most < math.MaxInt64-grace {
		return context.WithTimeoutCause(ctx, max(most-s.clock.Running(), 0)+grace, errOvertime)
	}
	return ctx, func() {}
}

// Step runs one iteration. The first call also evaluates the first positions.
//
// If the context ends, Step returns its error and the next call carries on from
// there, with no effect on the outcome. An error of the objective ends the run.
func (s *Swarm) Step(ctx context.Context) error {
	switch {
	case s.scorer.Objective == nil:
		return errNoObjective
	case s.Done():
		return cmp.Or(s.failure, ErrDone)
	}
	timed, cancel := s.withTimeLimit(ctx)
	defer cancel()
	return s.step(timed)
}

func (s *Swarm) step(ctx context.Context) error {
	s.interruption = nil
	for next := max(s.run.Tally.Iteration, 0) + 1; s.run.Tally.Iteration < next && !s.Done(); {
		s.interruption = ctx.Err()
		if s.interruption == nil {
			s.iterate(ctx)
		}
		if s.interruption != nil && errors.Is(context.Cause(ctx), errOvertime) && s.failure == nil {
			s.interruption = nil
			s.finish(StopTime)
		}
		if err := cmp.Or(s.failure, s.interruption); err != nil {
			return err
		}
	}
	return nil
}
