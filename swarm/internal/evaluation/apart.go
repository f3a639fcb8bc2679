package evaluation

import (
	"context"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/local"
)

// When points are cheap, going in step would cost more than they do. Each job then runs
// through its quota on one thread, with its samples in that core's cache.

// canRunApart reports whether the jobs are better off so, and the budget is sure to
// cover them in any order.
func (s *Scorer) canRunApart(jobs []*Job) bool {
	const sharedNanos = 50e3 // a point that is worth sharing out by itself
	if s.Cache != nil || !s.Sweepable() || slices.ContainsFunc(jobs, (*Job).Open) {
		return false
	}
	due, most := 0, int64(0)
	for _, j := range jobs {
		if j.due() {
			due, most = due+1, most+int64(j.Quota-j.Used+j.Search.Largest())
		}
	}
	cheap := s.Pool.Quick() || s.infallible && (s.Pool.PointNanos() < sharedNanos || due >= s.Pool.Threads())
	return due > 0 && cheap && most <= s.Limits.Affordable(s.Tally)
}

// runApart reports false if it was cut short. That leaves some requests open.
func (s *Scorer) runApart(ctx context.Context, jobs []*Job) (done bool) {
	points := 0
	s.jobs, s.due = jobs, s.due[:0]
	for number, j := range jobs {
		if j.due() {
			s.due, points = append(s.due, number), points+j.Quota-j.Used
		}
	}
	done = s.pass(ctx, points, len(s.due), 1, s.Pool.ThreadsToEvaluate(points), s.runTask)
	s.jobs = nil
	for _, j := range jobs {
		if j.open {
			s.Open(&j.batch)
		}
	}
	s.resumable = s.resumable && !s.spoilt.Swap(false)
	return done
}

func (s *Scorer) runJob(worker, k, _ int) {
	w, j := s.workers[worker], s.jobs[s.due[k]]
	for b := &j.batch; j.due() && !s.halted(); {
		j.propose(s.due[k])
		if b.Want == local.Scores && s.repairs {
			w.repair(b.Positions, b.Scores)
			if w.err != nil {
				s.spoilt.Store(true)
			}
		}
		if b.Want == local.Scores || b.Want == local.Fresh {
			w.Score(b.Positions, b.Scores, b.first, nil)
		} else {
			s.Open(b)
			w.answer(b, b.listed, b.listed)
		}
		if !s.halt.Load() {
			j.accept(s.Backend)
		}
	}
}
