package swarm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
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
	objective     fitness.Objective
	space         *space
	constraints   []fitness.Constraint
	sign          float64 // turns a value into a score
	algorithm     *algorithm
	limits        limits
	onProgress    func(Progress) bool
	progressEvery time.Duration
	backend       kernel.Backend
	gpu           *gpu // or nil
	seed          uint64
	files         files

	particles   *particles
	random      kernel.Stream // for choices that belong to no particle
	dice        *rand.Rand    // draws whole numbers from random
	errand      errand
	best        record
	iteration   int // the last that was completed; 0 evaluates the first positions
	evaluations int64
	improvedAt  int // the iteration that found best
	evaluatedAt int // the last iteration that called the objective
	history     history
	onErrand    bool // the last iteration was an errand's
	clock       clock

	stop         Reason
	failure      error // ends the run for good
	resumable    bool  // the failure has left the state whole
	interruption error // ended the last step, which the next one completes

	running    bool // in Run, where nobody sees single iterations
	progressAt time.Duration
	inertias   []float64 // of the iterations in progress
	batch      batch
	pass       pass
	pace       pace
	crew       crew
	workers    []*worker
	shown      []float64 // the copy of best that a callback sees

	asked        [][]float64 // the copies that Ask hands out
	askedStorage []float64
	told         told
}

// ErrDone is returned by an attempt to advance a run that has stopped.
var ErrDone = errors.New("the run has already stopped")

var errNoObjective = errors.New("the problem has no objective: give it one, or use Ask and Tell")

const maxThreads = 4096

// New checks a problem and makes its swarm, without evaluating anything. It
// refuses a swarm that would not fit in memory, and resumes from a checkpoint if
// the options say so. The options may be nil.
func New(problem Problem, options *Options) (*Swarm, error) {
	options = cmp.Or(options, &Options{})
	s := &Swarm{
		objective: problem.Objective, sign: 1, onProgress: options.Progress, progressEvery: max(options.ProgressEvery, 0),
		seed: options.Seed, random: kernel.NewStream(options.Seed, swarmStream), iteration: -1,
	}
	s.dice = rand.New(&s.random)
	if problem.Maximize {
		s.sign = -1
	}
	if err := s.configure(problem, options); err != nil {
		return nil, err
	}
	if err := checkMemory(s.algorithm.size, s.space.dim(), s.footprint()); err != nil {
		return nil, err
	}
	if err := s.hire(1); err != nil {
		return nil, err
	}
	n := s.algorithm.size
	s.particles = &particles{}
	s.particles.reset(n, s.space, kernel.NewStreams(s.seed, 0, n))
	s.best = newRecord(s.space.dim())
	if err := s.openFiles(&problem, options); err != nil {
		return nil, err
	}
	if s.gpu != nil {
		s.describeToGPU()
	}
	return s, nil
}

func (s *Swarm) configure(problem Problem, options *Options) (err error) {
	if options.Threads < 0 || options.Threads > maxThreads {
		return fmt.Errorf("the number of threads must be from 1 to %d, not %d", maxThreads, options.Threads)
	}
	if options.History != 0 && (options.History < 4 || options.History > maxHistory) {
		return fmt.Errorf("the history must have from 4 to %d samples, not %d", maxHistory, options.History)
	}
	s.history = newHistory(options.History)
	s.pace = newPace(cmp.Or(options.Threads, runtime.GOMAXPROCS(0)))
	if s.algorithm, err = newAlgorithm(options, len(problem.Start)); err != nil {
		return err
	}
	if s.limits, err = newLimits(options, s.sign, s.algorithm.name == "auto"); err != nil {
		return err
	}
	if s.space, err = newSpace(problem, s.algorithm.speedShare); err != nil {
		return err
	}
	if err := s.selectBackend(options); err != nil {
		return err
	}
	if s.constraints, err = checkConstraints(problem.Constraints, s.space.dim()); err != nil {
		return err
	}
	if rule := s.algorithm.boundary; !s.space.bounded && (rule == kernel.Wrap || rule == kernel.Redraw) {
		return errors.New("the boundary rules wrap and random need finite bounds")
	}
	if starts := len(s.space.starts); starts > s.algorithm.size {
		return fmt.Errorf("there are %d start points for %d particles", starts, s.algorithm.size)
	}
	if recall := s.algorithm.recall; recall != nil {
		return recall.prepare(s)
	}
	return nil
}

// Done reports whether the run has stopped, at a limit or by a failure.
func (s *Swarm) Done() bool { return s.stop != "" }

// Run steps until the run stops or the context ends, and returns [Swarm.Result].
// It saves the files that the options name as it goes, and when it returns.
func (s *Swarm) Run(ctx context.Context) (Result, error) {
	if s.objective == nil {
		return Result{}, errNoObjective
	}
	s.running = true
	defer func() {
		s.running = false
		s.crew.dismiss()
	}()
	for !s.Done() {
		if s.Step(ctx) != nil {
			break // Result has the error
		}
		if !s.Done() && s.files.untilSave() <= 0 {
			if err := s.Save(); err != nil {
				s.fail(err)
			}
		}
	}
	s.releaseGPU()
	saveErr := s.Save()
	result, err := s.Result()
	if s.failure == nil && saveErr != nil {
		err = saveErr
	}
	return result, err
}

// Step runs one iteration. The first call also evaluates the first positions.
//
// If the context ends, Step returns its error and the next call carries on from
// there, with no effect on the outcome. An error of the objective ends the run.
func (s *Swarm) Step(ctx context.Context) error {
	switch {
	case s.objective == nil:
		return errNoObjective
	case s.Done():
		return cmp.Or(s.failure, ErrDone)
	}
	s.interruption = nil
	for next := max(s.iteration, 0) + 1; s.iteration < next && !s.Done(); {
		if s.interruption = ctx.Err(); s.interruption == nil {
			s.iterate(ctx)
		}
		if err := cmp.Or(s.failure, s.interruption); err != nil {
			return err
		}
	}
	return nil
}
