package evaluation

import (
	"context"
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A Job is a local search at work. In an iteration, each job makes requests until it has
// used its quota. Jobs do not see each other meanwhile, so the outcome is the same
// whether each runs through by itself on a thread, or all go in step.
type Job struct {
	Search      local.Search
	Best        score.Record // of all that it has had scored
	Quota, Used int          // positions, in this iteration
	Effort      int          // its own work in this iteration, as a number of evaluations
	Finished    bool

	// Role and Stage are its owner's.
	Role, Stage int

	batch Batch
	open  bool    // the batch waits for answers
	nanos float64 // that a position has lately taken, if that is known
}

// jobNumbers is how many numbers, which settle ties, a job has in an iteration.
const jobNumbers = 1 << 20

// MostQuota leaves a job enough numbers for its last request.
const MostQuota = jobNumbers / 2

// NewJob returns the job of a search in dim variables.
func NewJob(search local.Search, dim, role int) *Job {
	return &Job{Search: search, Best: score.NewRecord(dim), Role: role}
}

// Positions returns those of its last request.
func (j *Job) Positions() kernel.Matrix { return j.batch.Positions }

// Open reports whether a request waits for answers.
func (j *Job) Open() bool { return j.open }

func (j *Job) due() bool { return j.open || !j.Finished && j.Used < j.Quota }

func (j *Job) propose(number int) {
	j.Search.Propose(&j.batch.Request)
	j.open, j.batch.ofJob, j.batch.first = true, true, number*jobNumbers+j.Used
}

func (j *Job) accept(backend kernel.Backend) {
	r := &j.batch.Request
	if lowest, _ := backend.Rank(r.Scores, 1); lowest < j.Best.Score && !r.Want.Derivative() {
		j.Best.TakeBest(r.Positions, r.Scores)
	}
	j.open, j.Used = false, j.Used+r.Positions.Len()
	j.Finished = j.Search.Accept(r)
	j.Effort, r.Effort = j.Effort+r.Effort, 0
}

// A Status says how an iteration of jobs stands.
type Status uint8

// The statuses.
const (
	Complete    Status = iota
	Waiting            // for the values of a batch
	Starved            // the budget does not reach to its end
	Interrupted        // the context has ended, or an evaluator has failed
)

// Work runs an iteration of some jobs, or carries on with one.
func (s *Scorer) Work(ctx context.Context, jobs []*Job) Status {
	for {
		if s.canRunApart(jobs) && (!s.runWide(ctx, jobs) || !s.runApart(ctx, jobs)) {
			return Interrupted
		}
		b, status := s.step(ctx, jobs)
		switch {
		case status != Waiting:
			return status
		case b == nil:
		case !s.Evaluate(ctx, b):
			s.distribute(b, jobs)
			return Interrupted
		default:
			s.distribute(b, jobs)
		}
	}
}

// Ask carries on with an iteration until it needs the objective's values, and returns
// the batch that is Waiting for those. Derivatives and samples of rows are not the
// caller's to give, and come from the objective.
func (s *Scorer) Ask(jobs []*Job) (*Batch, Status) {
	for {
		b, status := s.step(context.Background(), jobs)
		switch {
		case status != Waiting || b != nil && !s.Sampling():
			return b, status
		case b != nil:
			done := s.Evaluate(context.Background(), b)
			s.distribute(b, jobs)
			if !done {
				return nil, Interrupted
			}
		}
	}
}

// Told follows the telling of the batch that Ask returned. If that was all that the jobs
// lacked, they accept it.
func (s *Scorer) Told(b *Batch, jobs []*Job) Status {
	s.distribute(b, jobs)
	if _, status := s.step(context.Background(), jobs); status != Waiting || slices.ContainsFunc(jobs, (*Job).due) {
		return status
	}
	return Complete
}

// step takes the jobs through one request each, in their order, as far as it can
// without values. While it is Waiting, it returns a batch for those, or else nil once
// all the requests have been answered and accepted.
func (s *Scorer) step(ctx context.Context, jobs []*Job) (*Batch, Status) {
	if !slices.ContainsFunc(jobs, (*Job).due) {
		return nil, Complete
	}
	if !slices.ContainsFunc(jobs, (*Job).Open) {
		s.openRequests(jobs)
	}
	for _, j := range jobs {
		if j.open && !s.Prepare(ctx, &j.batch) {
			return nil, Interrupted
		}
		for j.open && j.batch.Want.Derivative() && !j.batch.Complete() {
			s.findWaiting(&j.batch)
			if len(j.batch.waiting) == 0 {
				return nil, Starved
			}
			if !s.Evaluate(ctx, &j.batch) {
				return nil, Interrupted
			}
		}
	}
	if s.Err() != nil {
		return nil, Interrupted
	}
	if b := s.gather(jobs); b != nil {
		if len(b.waiting) == 0 {
			return nil, Starved
		}
		return b, Waiting
	}
	for _, j := range jobs {
		if j.open {
			s.Remember(&j.batch)
			j.accept(s.Backend)
		}
	}
	return nil, Waiting
}

func (s *Scorer) openRequests(jobs []*Job) {
	for number, j := range jobs {
		if j.due() {
			s.openRequest(j, number)
		}
	}
}

func (s *Scorer) openRequest(j *Job, number int) {
	if j.propose(number); j.batch.Want == local.Scores {
		s.Begin(&j.batch, 0) // a search is after the very digits that a radius would blur
	} else {
		s.Open(&j.batch)
	}
}

// gather returns one batch of all the values that the jobs lack, or nil for none.
func (s *Scorer) gather(jobs []*Job) *Batch {
	m := &s.merged
	s.lacking, m.numbers = s.lacking[:0], m.numbers[:0]
	for _, j := range jobs {
		if j.open && !j.batch.Complete() {
			s.lacking = append(s.lacking, &j.batch)
		}
	}
	switch len(s.lacking) {
	case 0:
		return nil
	case 1:
		s.findWaiting(s.lacking[0])
		return s.lacking[0]
	}

	for _, b := range s.lacking {
		for i, pending := range b.Scores {
			if math.IsNaN(pending) {
				m.numbers = append(m.numbers, b.first+i)
			}
		}
	}
	want, point := local.Scores, s.workers[0].point
	if len(s.Constraints) > 0 {
		want = local.Outputs
	}
	m.Reset(&local.Problem{Space: s.Space, Constraints: s.Constraints}, want, len(m.numbers))
	for at, number := range m.numbers {
		b := &jobs[number/jobNumbers].batch
		b.Positions.Load(number-b.first, point)
		m.Positions.Store(at, point)
	}
	s.Open(m)
	return m
}

// distribute hands out what has been found for a batch from gather.
func (s *Scorer) distribute(m *Batch, jobs []*Job) {
	for at, number := range m.numbers {
		b := &jobs[number/jobNumbers].batch
		b.Scores[number-b.first] = m.Scores[at]
		for row := 0; b.Want == local.Outputs && row < b.Outputs.Dim(); row++ {
			b.Outputs.Set(number-b.first, row, m.Outputs.At(at, row))
		}
	}
}

// PersistJob stores or loads a job, which is at a place in its list.
func (s *Scorer) PersistJob(c *store.Codec, p *local.Problem, j *Job, place int) {
	local.Persist(c, p, &j.Search)
	j.Best.Persist(c, s.Space.Dim())
	store.Int(c, &j.Role, &j.Stage, &j.Effort)
	store.Index(c, &j.Quota, MostQuota+1)
	store.Index(c, &j.Used, jobNumbers)
	c.Flags(&j.Finished, &j.open)
	if c.Bool(j.batch.Positions.Len() > 0) {
		j.batch.Persist(c, p)
	}
	if j.open && c.Require(j.batch.Positions.Len() > 0) {
		j.batch.first = place*jobNumbers + j.Used
		s.PersistOpen(c, &j.batch)
	}
}
