package auto

import (
	"slices"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/cma"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/run"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// A Run is the state of a run, with the methods that the plans share.
type Run run.State

// start adds a job, unless there is no search, and returns it.
func (r *Run) start(search local.Search, role role) *evaluation.Job {
	if search == nil {
		return nil
	}
	job := evaluation.NewJob(search, r.Space.Dim(), int(role))
	r.Jobs = append(r.Jobs, job)
	return job
}

// retire ends an iteration of the jobs. It hands each that has finished to a function,
// which may give it another search, and then drops those that have none.
func (r *Run) retire(next func(*evaluation.Job) local.Search) {
	for _, job := range r.Jobs {
		r.Tally.Effort += int64(job.Effort)
		job.Quota, job.Used, job.Effort = 0, 0, 0
		if job.Finished {
			job.Search = next(job)
			job.Finished = job.Search == nil
		}
	}
	r.Jobs = slices.DeleteFunc(r.Jobs, func(j *evaluation.Job) bool { return j.Finished })
}

// quota returns that of each of some jobs. An iteration is as long as one of the first
// particles, or on a long run a small share of all so far. That spares the threads most
// of their meetings, but a user who counts iterations expects them to stay alike.
func (r *Run) quota(particles, jobs int) int {
	return r.quotaUpTo(particles, jobs, tuning.MostInQuota/r.Space.Dim())
}

// quotaUpTo is quota, with another bound on how far that grows.
func (r *Run) quotaUpTo(particles, jobs, most int) int {
	quota := max(particles/jobs, 1)
	if r.Limits.Iterations == 0 && r.Limits.Stall == 0 {
		whole := min(r.Tally.Evaluations/tuning.IterationsInRun, r.affordable()/2) // the end of a budget goes in step, which is slower
		quota = max(quota, int(min(whole/int64(jobs), int64(most))))
	}
	return min(quota, evaluation.MostQuota)
}

func (r *Run) affordable() int64 { return r.Limits.Affordable(r.Tally) }

// spent returns the evaluations so far, for each variable.
func (r *Run) spent() float64 { return float64(r.Tally.Evaluations) / float64(r.Space.Dim()) }

// allowanceUsed returns the share of its own allowance that a run has spent, if it is to stop by itself.
// The allowance is a fixed amount of arithmetic, but never less than a few gradients.
func (r *Run) allowanceUsed() float64 {
	if !r.Limits.MayStop() {
		return 0
	}
	dim := float64(r.Space.Dim())
	gradient := dim
	if r.Problem.HasGradients {
		gradient = 1
	}
	return float64(r.Tally.Evaluations+r.Tally.Effort) / max(tuning.Allowance/dim, tuning.LeastGradients*gradient)
}

// cloud returns one whose spreads are a share of each variable's unit, or nil if no
// variable can move.
func (r *Run) cloud(centre []float64, unit func(d int, x float64) float64, share float64, samples int) local.Search {
	spreads := make([]float64, len(centre))
	for d, x := range centre {
		spreads[d] = share * unit(d, x)
	}
	return r.cloudWith(centre, spreads, samples)
}

func (r *Run) cloudWith(centre, spreads []float64, samples int) local.Search {
	if !r.Space.CanMove() {
		return nil
	}
	return local.NewCloud(r.Problem, centre, spreads, samples, r.Random)
}

// usualSamples returns the size of a small cloud.
func (r *Run) usualSamples() int {
	samples := cma.DefaultSamples(r.Space.Dim())
	return (samples + kernel.Lanes/2) &^ (kernel.Lanes - 1)
}

func (r *Run) descent(from *score.Record, relative bool) local.Search {
	return local.NewDescent(r.Problem, local.Once(r.Problem, from.Position), relative)
}

func (r *Run) canBranch() bool { return local.CanBranch(r.Problem) && r.uses(ruleBranching) }

// integerSearch returns the strongest that suits the problem, or nil if it has no integers.
func (r *Run) integerSearch(from *score.Record) local.Search {
	if r.canBranch() {
		return local.NewBranching(r.Problem, from.Position)
	}
	return local.NewPairs(r.Problem, local.Once(r.Problem, from.Position))
}
