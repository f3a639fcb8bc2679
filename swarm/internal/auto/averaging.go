package auto

import (
	"fmt"
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// averaging is the plan for a noisy objective, whose lowest value is only the luckiest.
// Ever larger clouds see through the noise. From time to time their centre is evaluated
// afresh many times, and the mean of that is the run's best.
type averaging struct {
	clouds        int     // that have begun
	assessedAt    int64   // the evaluations at the last assessment
	draws         int     // that the best's value is the mean of
	standardError float64 // of that
	centre        []float64
	cloudEnded    bool // since then
}

// The roles of its jobs.
const (
	averagingCloud role = iota
	assessing
)

// begin drops all other searches, and every value so far but one fresh one.
func (a *averaging) begin(r *Run, fresh *score.Record) {
	r.Jobs, a.draws, a.assessedAt = nil, 1, r.Tally.Evaluations
	a.centre = slices.Clone(fresh.Position)
	if fresh.Score <= max(r.Tally.Best.Score, score.WorstFeasible) {
		r.Tally.Pin(fresh, math.Inf(1))
	}
	r.Tally.Margin = math.Inf(1)
	a.standardError = math.Inf(1)
}

func (a *averaging) schedule(r *Run, s *swarms) {
	if len(r.Jobs) == 0 && !a.cloudEnded {
		cloud := r.cloud(a.centre, r.Space.Unit, tuning.WideSpread, r.usualSamples()<<min(a.clouds, tuning.NoisyClouds))
		if job := r.start(cloud, averagingCloud); job != nil {
			cloud.(*local.Cloud).Average()
			a.clouds++
		}
	}

	// The end of a budget is kept for a last assessment.
	reserve, draws := min(r.Limits.Evaluations/20+1, tuning.MostDraws), min(max(r.Tally.Evaluations/10, 4), tuning.MostDraws)
	if len(r.Jobs) > 0 && r.Tally.Evaluations < 2*a.assessedAt {
		job := r.Jobs[0]
		if room := r.affordable() - reserve - int64(job.Search.Largest()); room > 0 {
			job.Quota = int(min(int64(r.quota(s.first, 1)), room))
			return
		}
		draws = r.affordable()
	}
	if r.affordable()-draws < reserve { // the rest would be too few for a mean of their own
		draws = r.affordable()
	}
	repeat := local.NewRepeat(r.Problem, &score.Record{Position: a.centre}, int(draws))
	r.start(repeat, assessing).Quota = 1
}

func (a *averaging) book(r *Run, _ *swarms) {
	for _, job := range r.Jobs {
		if cloud, ok := job.Search.(*local.Cloud); ok {
			copy(a.centre, cloud.Centre())
		}
	}
	r.retire(func(job *evaluation.Job) local.Search {
		repeat, assessed := job.Search.(*local.Repeat)
		if assessed {
			a.judge(r, repeat)
		}
		a.cloudEnded = !assessed
		return nil
	})
}

// judge prefers the later of two centres unless it is clearly worse, so that the best's
// mean is not picked for its luck either.
func (a *averaging) judge(r *Run, repeat *local.Repeat) {
	best := &r.Tally.Best
	a.assessedAt = r.Tally.Evaluations
	worse := repeat.Mean.Score-best.Score > tuning.ClearlyWorse*(repeat.StandardError+a.standardError)
	if !repeat.Mean.Exists() || worse || repeat.Mean.Score > max(best.Score, score.WorstFeasible) {
		copy(a.centre, best.Position)
		return
	}
	r.Tally.Pin(&repeat.Mean, math.Inf(1))
	r.Tally.ImprovedAt = r.Tally.Iteration
	a.draws, a.standardError = repeat.Largest(), repeat.StandardError
}

func (a *averaging) done(r *Run) bool {
	return len(r.Jobs) == 0 && !a.cloudEnded && (a.clouds >= tuning.NoisyClouds || !r.Space.CanMove() && a.draws > 1)
}

func (a *averaging) doubt(*Run) string {
	const noisy = "the objective is noisy, since one point gave different values: "
	if a.draws < 2 {
		return noisy + "the best value is a single fresh one, so allow more evaluations"
	}
	return fmt.Sprintf(noisy+"the best value is the mean of %d fresh ones, with a standard error of %.2g", a.draws, a.standardError)
}

func (a *averaging) warnings(r *Run) []string { return []string{a.doubt(r)} }

func (a *averaging) persist(c *store.Codec, r *Run) {
	store.Index(c, &a.clouds, math.MaxInt)
	store.Int(c, &a.draws)
	store.Int(c, &a.assessedAt)
	c.Float(&a.standardError)
	a.centre = slice.Resize(a.centre, r.Space.Dim())
	c.Floats(a.centre)
	c.Flags(&a.cloudEnded)
}
