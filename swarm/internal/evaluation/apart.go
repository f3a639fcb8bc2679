package evaluation

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

// When points are cheap, going in step would cost more than they do. Each job then runs
// through its quota by itself, with its samples in one core's cache.

// canRunApart reports whether the jobs are better off so, and the budget is sure to
// cover them in any order.
func (s *Scorer) canRunApart(jobs []*Job) bool {
	const sharedNanos = 50e3 // a point that is worth sharing out by itself
	if s.Cache != nil || !s.Abilities().NeverWaits || slices.ContainsFunc(jobs, (*Job).Open) {
		return false
	}
	due, most := 0, int64(0)
	for _, j := range jobs {
		if j.due() {
			due, most = due+1, most+int64(j.Quota-j.Used+j.Search.Largest())
		}
	}
	cheap := s.Pool.Quick() || s.NeverFails() && (s.Pool.PointNanos() < sharedNanos || due >= s.Pool.Threads())
	return due > 0 && cheap && most <= s.Limits.Affordable(s.Tally)
}

// A queue hands out the jobs to threads, a slice of a quota at a time. The job that has
// most work left goes first, so that all end together.
type queue struct {
	mutex sync.Mutex
	jobs  []*Job
	idle  []int // the numbers of those that are due, and on no thread

	lanes, crewSize int // the points of one call, and the most jobs, in a crew
}

// next returns a job to the queue, unless the number is -1, and takes another. It gives -1
// if none is idle, and otherwise the job's number and how much of its quota to use up.
func (q *queue) next(returned int) (number, until int) {
	const leastNanos = 40e3 // of a slice, which is worth moving a job to another core for
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if returned >= 0 && q.jobs[returned].due() {
		q.idle = append(q.idle, returned)
	}
	if len(q.idle) == 0 {
		return -1, 0
	}
	at := 0
	for k, number := range q.idle {
		if q.jobs[number].nanosLeft() > q.jobs[q.idle[at]].nanosLeft() {
			at = k
		}
	}
	number = q.idle[at]
	q.idle = slices.Delete(q.idle, at, at+1)
	j := q.jobs[number]
	if len(q.idle) == 0 || j.nanosLeft() < 2*leastNanos {
		return number, j.Quota
	}
	return number, j.Quota - (j.Quota-j.Used)/2
}

// nanosLeft takes a job that has not been timed for a slow one.
func (j *Job) nanosLeft() float64 { return float64(j.Quota-j.Used) * cmp.Or(j.nanos, 1e6) }

// runApart reports false if it was cut short. That leaves some requests open.
func (s *Scorer) runApart(ctx context.Context, jobs []*Job) (done bool) {
	q, points, narrow := &s.queue, 0, 0
	q.jobs, q.idle, q.lanes = jobs, q.idle[:0], s.crewLanes()
	for number, j := range jobs {
		if j.due() {
			q.idle, points = append(q.idle, number), points+j.Quota-j.Used
		}
		if j.due() && j.isNarrow(q.lanes) {
			narrow++
		}
	}
	if points == 0 {
		return true
	}
	threads := min(s.Pool.ThreadsToEvaluate(points), len(q.idle))
	s.alone, q.crewSize = threads == 1, slice.Parts(narrow, threads)
	done = s.pass(ctx, points, threads, 1, threads, s.runTask)
	q.jobs = nil
	for _, j := range jobs {
		if j.open {
			s.Open(&j.batch)
		}
	}
	return done
}

func (s *Scorer) runJobs(worker, _, _ int) {
	for number, until := s.queue.next(-1); number >= 0 && !s.halted(); number, until = s.queue.next(number) {
		j := s.queue.jobs[number]
		switch w := s.workers[worker]; {
		case s.queue.crewSize > 1 && j.isNarrow(s.queue.lanes):
			j.nanos = 0 // so that a crew, which cannot be shared, starts first
			s.runCrew(w, number)
		case s.alone:
			s.runJob(w, j, number, j.Quota, 0)
		default:
			used, began := j.Used, time.Now()
			s.runJob(w, j, number, until, 0)
			j.nanos = float64(time.Since(began)) / float64(max(j.Used-used, 1))
		}
	}
}

// runJob leaves a request for scores open, for its crew, if it is narrow for some lanes.
func (s *Scorer) runJob(w *Worker, j *Job, number, until, lanes int) {
	for b := &j.batch; j.due() && j.Used < until && !s.halted(); {
		j.propose(number)
		if b.Want == local.Scores && s.repairs {
			unrepaired.mark(b.Scores)
			if w.repair(b.Positions, b.Scores); s.halt.Load() {
				return
			}
		}
		switch plain := b.Want == local.Scores || b.Want == local.Fresh; {
		case plain && j.isNarrow(lanes):
			return
		case plain:
			w.Score(b.Positions, b.Scores, b.first, nil)
		default:
			s.Open(b)
			w.answer(b, b.listed, b.listed)
		}
		if !s.halt.Load() {
			j.accept(s.Backend)
		}
	}
}
