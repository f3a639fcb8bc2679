package evaluation

import (
	"context"

	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// A job with large requests and most of an iteration's work would keep one thread busy
// while the others wait. So it runs before the rest, with all threads on each request.

// runWide takes such jobs through their quotas. It reports false if it was cut short.
func (s *Scorer) runWide(ctx context.Context, jobs []*Job) (done bool) {
	left := func(j *Job) int { return max(j.Quota-j.Used, j.Search.Largest()) }
	all := 0
	for _, j := range jobs {
		if j.due() {
			all += left(j)
		}
	}
	for number, j := range jobs {
		if !j.due() || left(j)*s.Pool.Threads() <= all || j.Search.Largest()*s.Space.Dim() < tuning.WideCoordinates/2 {
			continue
		}
		for j.due() {
			if s.openRequest(j, number); !s.Prepare(ctx, &j.batch) || !s.Evaluate(ctx, &j.batch) {
				return false
			}
			j.accept(s.Backend)
		}
	}
	return true
}

// share is local.Problem.Share. Within a pass, the other threads have jobs of their own.
func (s *Scorer) share(parts int, task func(part int)) {
	if s.ctx != nil {
		for part := range parts {
			task(part)
		}
		return
	}
	s.shared = task
	s.Pool.Run(parts, 1, s.Pool.Threads(), s.shareTask)
}

func (s *Scorer) sharePart(_, part, _ int) { s.shared(part) }
