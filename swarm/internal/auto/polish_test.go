package auto

import (
	"fmt"
	"testing"

	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/local"
)

func TestPolish(t *testing.T) {
	for _, c := range []struct {
		name     string
		spent    int64
		reason   limit.Reason
		verified bool
		begins   bool
		want     limit.Reason
	}{
		{"in the middle of a budget", 500, "", true, false, ""},
		{"in its last tenth", 950, "", true, true, limit.Converged},
		{"where a step still gains", 950, "", false, true, limit.Stall},
		{"after the iterations", 500, limit.Iterations, false, true, limit.Iterations},
		{"after a stall", 500, limit.Stall, true, true, limit.Stall},
		{"with nothing left to spend", 1000, limit.Iterations, true, false, limit.Iterations},
		{"at the target", 950, limit.Target, true, false, limit.Target},
	} {
		r, _ := autoRun(t, box(2, -5, 5))
		r.Limits.Evaluations, r.Tally.Evaluations = 1000, c.spent
		var p Polish
		reason := p.Review(r.state(), c.reason)
		want(t, c.name+", it begins", len(r.Jobs) > 0, c.begins)
		if c.begins {
			want(t, c.name+", it goes on", reason+p.Review(r.state(), c.reason), "")
			want(t, c.name+", it heeds the clock", p.Review(r.state(), limit.Time), limit.Time)
			r.Jobs, p.refiner.verified = nil, c.verified
			reason = p.Review(r.state(), c.reason)
		}
		want(t, c.name, reason, c.want)
	}
}

func TestPolishResumesOnlyIfItsLimitWasRaised(t *testing.T) {
	for _, c := range []struct {
		reason  limit.Reason
		limits  limit.Limits
		resumes bool
	}{
		{limit.Iterations, limit.Limits{Iterations: 100}, false},
		{limit.Iterations, limit.Limits{Iterations: 200}, true},
		{limit.Iterations, limit.Limits{}, true},
		{limit.Converged, limit.Limits{Evaluations: 1000}, false},
		{limit.Converged, limit.Limits{Evaluations: 2000}, true},
		{limit.Stall, limit.Limits{}, false},
	} {
		r, _ := autoRun(t, box(2, -5, 5))
		r.Limits, r.Tally.Iteration, r.Tally.Evaluations = &c.limits, 110, 950
		p := Polish{reason: c.reason}
		p.Resume(r.state())
		want(t, fmt.Sprintf("after %s, under %+v", c.reason, c.limits), p.reason == "", c.resumes)
	}
}

func TestAFitIsPolishedAsOne(t *testing.T) {
	r, _ := autoRun(t, box(2, -5, 5))
	r.Problem.HasJacobians = true
	var p Polish
	p.Review(r.state(), limit.Iterations)
	want(t, "the search", kindOf(r.Jobs[0].Search), "marquardt")
	r.Jobs[0].Finished = true
	want(t, "the reason after it", p.Review(r.state(), limit.Iterations), limit.Iterations)
}

func TestAPolishConvergesOnlyOnAMinimumThatItHasTested(t *testing.T) {
	for _, flat := range [][]int{nil, {0}} {
		r, _ := autoRun(t, box(1, -5, 5))
		var p Polish
		job := r.start(p.first(r), 0)
		job.Best = r.Tally.Best
		for job.Search != nil {
			want(t, "verified on the way", p.refiner.verified, false)
			if ladder, ok := job.Search.(*local.Ladder); ok {
				ladder.Flat = flat
			}
			job.Search = p.follow(r, job)
		}
		want(t, fmt.Sprint("verified, with flat variables ", flat), p.refiner.verified, flat == nil)
	}
}
