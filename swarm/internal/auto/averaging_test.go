package auto

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

func assessment(r *Run, mean, standardError float64, draws int, position ...float64) *local.Repeat {
	repeat := local.NewRepeat(r.Problem, new(point(mean, position...)), draws)
	repeat.StandardError = standardError
	return repeat
}

func TestALaterCentreIsPreferredUnlessItIsClearlyWorse(t *testing.T) {
	for mean, adopted := range map[float64]bool{4: true, 5.1: true, 9: false, score.Worst: false, score.Infeasible(1): false} {
		r, _ := autoRun(t, box(1, -5, 5))
		var a averaging
		a.begin(r, new(point(3, 0)))
		want(t, "the best, once noise is noticed", r.Tally.Best.Score, 3)
		want(t, "the warning says that it is one draw", strings.Contains(a.warnings(r)[0], "single"), true)
		a.judge(r, assessment(r, score.Infeasible(1), 0, 10, 1))
		want(t, "the best after an infeasible first mean", r.Tally.Best.Score, 3)
		a.judge(r, assessment(r, 5, 0.1, 10, 2))
		want(t, "the best after a first mean", r.Tally.Best.Score, 5)
		want(t, "a lucky draw replaces it", r.Tally.Improves(-1e9, 0), false)
		a.centre[0] = 4
		a.judge(r, assessment(r, mean, 0.1, 20, 4))
		want(t, fmt.Sprint("a mean of ", mean, " is adopted"), r.Tally.Best.Score == mean, adopted)
		want(t, "the centre", a.centre[0], r.Tally.Best.Position[0])
		want(t, "the warning counts its draws", strings.Contains(a.warnings(r)[0], "mean of 20"), adopted)
	}
}

func TestNoisyCloudsGrowAndEachIsAssessed(t *testing.T) {
	r, s := autoRun(t, box(2, -5, 5))
	r.Tally.Evaluations = 1000
	var a averaging
	a.begin(r, &r.Tally.Best)
	var sizes []int
	for settled(r, &a) == "" && len(sizes) < 20 {
		for _, wanted := range []string{"cloud", "repeat"} {
			a.schedule(r, s)
			job := r.Jobs[0]
			want(t, "the search", fmt.Sprint(kindOf(job.Search), job.Quota > 0), fmt.Sprint(wanted, true))
			want(t, "the reason to stop", settled(r, &a), "")
			sizes, job.Finished = append(sizes, job.Search.Largest()), true
			a.book(r, s)
		}
	}
	if len(sizes) != 2*tuning.NoisyClouds || sizes[2] != 2*sizes[0] || settled(r, &a) != limit.Stall {
		t.Errorf("clouds and assessments of %v, and then %q", sizes, settled(r, &a))
	}
}

func TestANoisyCentreIsAssessedOnTheWayAndAtTheEndOfABudget(t *testing.T) {
	for _, c := range []struct {
		spent, budget int64
		want          string
	}{{1100, 0, "cloud"}, {2000, 0, "repeat"}, {1100, 5000, "cloud"}, {1450, 1500, "repeat"}} {
		r, s := autoRun(t, box(2, -5, 5))
		a := averaging{centre: []float64{0, 0}, assessedAt: 1000, standardError: math.Inf(1)}
		r.Tally.Evaluations, r.Limits.Evaluations = c.spent, c.budget
		a.schedule(r, s)
		job := r.Jobs[len(r.Jobs)-1]
		want(t, fmt.Sprint("after ", c.spent, " of ", c.budget), kindOf(job.Search), c.want)
	}
}

func TestTheAssessedCentreFollowsTheCloud(t *testing.T) {
	r, s := autoRun(t, box(1, -5, 5))
	r.Tally.Evaluations = 1000
	var a averaging
	a.begin(r, new(point(9, -4)))
	for range 2 {
		a.schedule(r, s)
		want(t, "the jobs", len(r.Jobs), 1)
		job := r.Jobs[0]
		for range 40 {
			var request local.Request
			job.Search.Propose(&request)
			for i := range request.Scores {
				request.Scores[i] = math.Abs(request.Positions.At(i, 0) - 2)
			}
			job.Search.Accept(&request)
		}
		job.Finished = true
		a.book(r, s)
	}
	if best := r.Tally.Best; best.Score > 0.5 || a.draws < 2 {
		t.Errorf("the best is %+v, from %d draws", best, a.draws)
	}
}

func TestAFreshValueThatIsNotFeasibleDoesNotReplaceTheBest(t *testing.T) {
	r, _ := autoRun(t, box(1, -5, 5))
	new(averaging).begin(r, new(point(score.Infeasible(1), 0)))
	want(t, "the best", r.Tally.Best.Score, 1)
	want(t, "a lucky draw replaces it", r.Tally.Improves(-1e9, 0), false)
}

func TestANoisyPointThatCannotMoveIsAssessedOnce(t *testing.T) {
	r, s := autoRun(t, box(1, 1, 1))
	var a averaging
	a.begin(r, &r.Tally.Best)
	want(t, "after one draw", settled(r, &a), "")
	a.schedule(r, s)
	r.Jobs[0].Finished = true
	a.book(r, s)
	want(t, "after an assessment", settled(r, &a), limit.Stall)
}

func TestAnAssessmentTakesARemainderThatIsTooSmallForAnother(t *testing.T) {
	r, s := autoRun(t, box(2, -5, 5))
	a := averaging{centre: []float64{0, 0}, assessedAt: 1000}
	r.Tally.Evaluations, r.Limits.Evaluations = 2000, 2103
	a.schedule(r, s)
	want(t, "its draws", r.Jobs[len(r.Jobs)-1].Search.Largest(), 103)
}
