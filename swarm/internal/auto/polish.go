package auto

import (
	"cmp"

	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/run"
)

// Polish refines the best point once a named algorithm is done.
type Polish struct {
	reason  limit.Reason // why that stopped
	refiner refiner
}

// Schedule gives local searches their quotas, or leaves the iteration to the particles.
func (p *Polish) Schedule(state *run.State) {
	r := (*Run)(state)
	for _, job := range r.Jobs {
		job.Quota = r.quota(r.Engine.Len(), 1)
	}
}

// Review takes in an iteration and the limit that it met, and returns any reason to stop.
func (p *Polish) Review(state *run.State, reason limit.Reason) limit.Reason {
	r := (*Run)(state)
	if p.reason == "" {
		return p.begin(r, reason)
	}
	r.retire(func(job *evaluation.Job) local.Search { return p.follow(r, job) })
	switch {
	case reason != "" && reason != limit.Iterations && reason != limit.Stall:
		return reason
	case len(r.Jobs) > 0:
		return ""
	case p.reason == limit.Converged && !p.refiner.verified:
		return limit.Stall
	}
	return p.reason
}

// begin starts the polish if it is time to. A budget of evaluations keeps its last tenth
// for that.
func (p *Polish) begin(r *Run, reason limit.Reason) limit.Reason {
	reserved := reason == "" && r.affordable() <= r.Limits.Evaluations/10
	if !reserved && reason != limit.Iterations && reason != limit.Stall || !r.Tally.Best.Exists() || r.affordable() == 0 {
		return reason
	}
	p.reason = cmp.Or(reason, limit.Converged)
	if r.start(p.first(r), 0) == nil {
		return p.reason
	}
	return ""
}

func (p *Polish) first(r *Run) local.Search {
	if r.Problem.HasJacobians {
		return local.NewFinish(r.Problem, r.Tally.Best.Position, local.MostSteps)
	}
	return p.refiner.begin(r, &r.Tally.Best, descending)
}

func (p *Polish) follow(r *Run, job *evaluation.Job) local.Search {
	if fit, ok := job.Search.(*local.Marquardt); ok {
		p.refiner.verified = !fit.Fits()[0].Unfinished
		return nil
	}
	next := p.refiner.next(r, job)
	p.refiner.verified = next == nil && cmp.Or(r.unusable(), p.refiner.doubt(r)) == ""
	return next
}

// Resume lets the swarm go on if it has been polished, and its limit raised since.
func (p *Polish) Resume(state *run.State) {
	r := (*Run)(state)
	l := r.Limits
	raised := p.reason == limit.Iterations && (l.Iterations == 0 || r.Tally.Iteration < l.Iterations) ||
		p.reason == limit.Converged && r.affordable() > l.Evaluations/10
	if raised && len(r.Jobs) == 0 {
		p.reason = ""
	}
}

// Warnings returns the doubts about the run's best.
func (p *Polish) Warnings(r *run.State) []string { return p.refiner.warnings((*Run)(r)) }

// QuietFor returns how many iterations need no review.
func (*Polish) QuietFor(int) int { return 1 }

// ExtraPoints bounds the points that the local searches hold.
func (*Polish) ExtraPoints(int) int { return mostJobPoints }
