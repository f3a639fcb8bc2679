// Package evaluation turns positions into scores on the CPU. It decodes them,
// calls the objective and the constraints on several threads, counts the calls,
// and keeps the run's best point.
package evaluation

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/knowledge"
	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
)

// Config is what a Scorer works with.
type Config struct {
	Objective   fitness.Objective // nil if the caller tells all values
	Constraints space.Constraints
	Sign        float64 // turns a value into a score
	Space       *space.Space
	Backend     kernel.Backend
	Pool        *parallel.Pool
	Limits      *limit.Limits
	Cache       *knowledge.Cache // or nil

	// Tally is where it keeps count, and the best.
	Tally *score.Tally
}

// A Scorer evaluates for one run. Once it has failed, Err says why.
type Scorer struct {
	Config
	Share Share

	workers    []*Worker
	wrap       func(*ability.Set) // or nil
	neverFails bool
	repairs    bool
	outputs    int // of the objective, beyond its value
	sample     ability.Sample

	err       error
	resumable bool

	// The pass in progress, and the batch or the jobs that it is about.
	ctx   context.Context
	halt  atomic.Bool // ends it
	batch *Batch
	queue queue
	alone bool // one thread runs the queue

	// The requests of jobs that go in step, and all their positions together.
	lacking []*Batch
	merged  Batch

	shared                                       func(part int) // by share
	repairTask, evaluateTask, runTask, shareTask parallel.Task
}

// NewScorer prepares the objective and the constraints for one thread, so that an
// unsuitable one is refused at once.
func NewScorer(config Config) (*Scorer, error) {
	s := &Scorer{Config: config, outputs: config.Constraints.Outputs()}
	s.repairs = config.Constraints.NeedRepair(s.Space.Dim()) && s.Space.HasContinuous()
	s.repairTask, s.evaluateTask, s.runTask, s.shareTask = s.repairPart, s.evaluatePart, s.runJobs, s.sharePart
	if err := s.hire(1); err != nil {
		return nil, err
	}
	s.neverFails = s.Abilities().NeverFails && !slices.ContainsFunc(s.workers[0].constraints, func(c ability.Set) bool { return !c.NeverFails })
	return s, nil
}

// Problem returns what a local search sees of the run.
func (s *Scorer) Problem(source *random.Source) *local.Problem {
	can := s.Abilities()
	return &local.Problem{
		Space: s.Space, Constraints: s.Constraints, Backend: s.Backend, Sign: s.Sign, Random: source, Incumbent: score.Worst, Share: s.share,
		HasGradients: can.Gradients != nil, HasJacobians: can.Linearize != nil && s.Sign > 0 && len(s.Constraints) == 0, Repairs: s.repairs,
	}
}

// Abilities says what the objective can do. Its functions belong to the first worker.
func (s *Scorer) Abilities() *ability.Set { return &s.workers[0].objective }

// Table returns a fit's row count and column ranges, or zero if it cannot be sampled.
func (s *Scorer) Table() (rows int, spans []ability.Span) {
	if table := s.Abilities().Table; table != nil {
		return table.Rows, table.Spans()
	}
	return 0, nil
}

// Wrap has a function change the abilities of every worker's objective, now and later.
func (s *Scorer) Wrap(wrap func(*ability.Set)) {
	s.wrap = wrap
	for _, w := range s.workers {
		wrap(&w.objective)
	}
}

// hire makes sure that there are n workers.
func (s *Scorer) hire(n int) error {
	for len(s.workers) < n {
		w, err := newWorker(s)
		if err != nil {
			return err
		}
		w.useRows(s.sample)
		s.workers = append(s.workers, w)
	}
	return nil
}

// Worker returns one of those of the pass in progress.
func (s *Scorer) Worker(id int) *Worker { return s.workers[id] }

// Err returns the failure of the objective or a constraint, if there has been one.
func (s *Scorer) Err() error { return cmp.Or(s.err, s.Pool.Err()) }

// Resumable reports whether that failure has left the batch whole, so that a later
// run can carry on from it.
func (s *Scorer) Resumable() bool { return s.resumable }

// Specs describes the objective and then the constraints to a device. It
// returns nil unless they can all describe themselves.
func (s *Scorer) Specs() (all []spec.Objective) {
	w := s.workers[0]
	for _, function := range append([]ability.Set{w.objective}, w.constraints...) {
		if function.Spec == nil {
			return nil
		}
		all = append(all, function.Spec())
	}
	return all
}

// NeverFails reports whether the objective and all the constraints promise that.
func (s *Scorer) NeverFails() bool { return s.neverFails }

// UseRows makes a fit's values come from a sample of its rows, or from all of them.
// Those of a sample guide a search, but are never the run's best.
func (s *Scorer) UseRows(sample ability.Sample) {
	s.sample = sample
	for _, w := range s.workers {
		w.useRows(sample)
	}
}

// Sampling reports whether values come from a sample.
func (s *Scorer) Sampling() bool { return s.sample.Rows > 0 }

// Pass runs a task whose workers evaluate, and merges what they found. It reports
// false if they have left some points, because the context has ended or an
// evaluator has failed.
func (s *Scorer) Pass(ctx context.Context, items, length, threads int, task parallel.Task) (done bool) {
	return s.pass(ctx, items, items, length, threads, task)
}

// pass is Pass for items that stand for about so many points in all.
func (s *Scorer) pass(ctx context.Context, points, items, length, threads int, task parallel.Task) (done bool) {
	s.err = s.hire(parallel.Workers(items, length, threads))
	if s.err != nil {
		return false
	}
	s.ctx = ctx
	if s.Pool.WantsTiming(points) {
		s.observe(s.Pool.Time(items, length, threads, task))
	} else {
		s.Pool.Run(items, length, threads, task)
	}
	s.ctx = nil
	return s.endPass(ctx)
}

// endPass merges what the workers have found, and reports whether they went to the end.
func (s *Scorer) endPass(ctx context.Context) (done bool) {
	found := &s.workers[0].found
	for _, w := range s.workers {
		if found.LosesTo(w.found.Score, w.found.Index) {
			found = &w.found
		}
	}
	if found.Exists() {
		s.Tally.Adopt(found)
	}
	for _, w := range s.workers {
		s.Tally.Count(w.evaluations)
		s.Tally.Effort += int64(w.effort)
		w.found.Score, w.evaluations, w.effort = score.Worst, 0, 0
	}
	s.resumable = s.Pool.Err() == nil
	return s.collectFailures(ctx)
}

func (s *Scorer) observe(timing parallel.Timing) {
	all := 0
	for _, w := range s.workers {
		all += w.evaluations
	}
	if own := s.workers[0].evaluations; own > 0 {
		s.Pool.Observe(timing, all, own)
	}
}

// halted reports whether workers are to evaluate no more in the pass in progress.
func (s *Scorer) halted() bool {
	if s.ctx.Err() != nil {
		s.halt.Store(true)
	}
	return s.halt.Load()
}

// collectFailures reports whether the pass went to its end. An evaluator that has
// only given way to the context has not failed.
func (s *Scorer) collectFailures(ctx context.Context) (done bool) {
	if !s.halt.Swap(false) {
		return s.Pool.Err() == nil
	}
	for _, w := range s.workers {
		if ctx.Err() == nil || !errors.Is(w.err, ctx.Err()) {
			s.err = cmp.Or(s.err, w.err)
		}
		w.err = nil
	}
	return false
}
