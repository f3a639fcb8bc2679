package strategy

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
)

func box(dim int, lower, upper float64) []space.Range {
	return slices.Repeat([]space.Range{{Lower: lower, Upper: upper}}, dim)
}

// autoRun returns a run of auto with no limits, whose particles have been scattered. Its
// best is a score of 1, where every variable is 1.
func autoRun(t *testing.T, bounds []space.Range) (*Run, *swarms) {
	t.Helper()
	s := &fixture{t: t}
	s.Run = Run{
		Sign: 1, Backend: kernel.Backends()[0], Limits: &limit.Limits{},
		Tally: score.NewTally(len(bounds), false), Random: random.New(0, random.RunStream),
	}
	a, err := New(Options{Name: "auto"}, s.Limits)
	s.check(err)
	s.algorithm = a
	s.Space, err = space.New(space.Description{Bounds: bounds}, a.SpeedShare)
	s.check(err)
	scorer, err := evaluation.NewScorer(evaluation.Config{Sign: 1, Space: s.Space, Pool: parallel.NewPool(1), Limits: s.Limits, Tally: s.Tally})
	s.check(err)
	s.Engine, err = engine.New(engine.Choice{Backend: "portable"}, a.Setup(s.Space, 0), scorer)
	s.check(err)
	s.Problem = &local.Problem{Space: s.Space, Backend: s.Backend, Sign: 1, Random: s.Random, Incumbent: score.Worst}
	s.particles = s.Engine.Edit()
	s.plan()
	s.move()
	s.Tally.Iteration, s.Tally.Best = 0, point(1, slices.Repeat([]float64{1}, len(bounds))...)
	return &s.Run, &a.supervisor.(*auto).swarms
}

func point(own float64, position ...float64) score.Record {
	return score.Record{Position: position, Score: own, Value: own}
}

// spend sets the evaluations so far, for each variable.
func spend(r *Run, each float64) { r.Tally.Evaluations = int64(each) * int64(r.Space.Dim()) }

func kindOf(search local.Search) string {
	if search == nil {
		return "none"
	}
	return strings.ToLower(strings.TrimPrefix(fmt.Sprintf("%T", search), "*local."))
}

func want[T comparable](t *testing.T, what string, got, wanted T) {
	t.Helper()
	if got != wanted {
		t.Errorf("%s: got %v, want %v", what, got, wanted)
	}
}

// refinedAt returns a refiner that has tested the run's best.
func refinedAt(r *Run) refiner {
	return refiner{point: r.Tally.Best.Clone(), stage: refined, verified: true}
}

func TestNoiseIsLookedForInTheOpeningAndBeforeRefining(t *testing.T) {
	for _, kind := range []role{opening, refining} {
		for again, noisy := range map[float64]bool{1: false, 1 + 1e-12: false, 1.5: true} {
			r, _ := autoRun(t, box(2, -5, 5))
			u, search := new(auto), local.NewRepeat(r.Problem, &r.Tally.Best, 1)
			search.Mean = point(again, 1, 1)
			r.start(search, kind).Finished = true
			r.Limits.Target = 1.25
			reason := u.review(r, limit.Target)
			want(t, fmt.Sprint("noise, after a value of ", again), u.kind == noisePlan, noisy)
			want(t, "the target was reached by luck", reason == "", noisy)
		}
	}
}

func TestAutoKeepsItsPlanAndStopsOnlyWhereItMay(t *testing.T) {
	for _, c := range []struct {
		limits        limit.Limits
		reached, want limit.Reason
	}{
		{limit.Limits{}, "", limit.Converged},
		{limit.Limits{Evaluations: 100}, "", ""},
		{limit.Limits{Evaluations: 100, Caps: true}, "", limit.Converged},
		{limit.Limits{Evaluations: 100, Caps: true}, limit.Evaluations, limit.Evaluations},
	} {
		r, _ := autoRun(t, box(2, 1, 1))
		r.Limits, r.Tally.Iteration = &c.limits, 1
		want(t, fmt.Sprintf("under %+v", c.limits), new(auto).review(r, c.reached), c.want)
	}

	r, _ := autoRun(t, box(2, 0, math.Inf(1)))
	var u auto
	want(t, "warnings before a plan", len(u.warnings(r)), 0)
	r.Problem.HasJacobians = true
	u.review(r, "")
	first := u.plan
	u.review(r, "")
	want(t, "a fit has its own plan throughout", u.kind == fitPlan && u.plan == first, true)
	want(t, "warnings", len(u.warnings(r)), 0)
	r.Tally.Best.Position[1] = space.Farthest
	want(t, "a warning names a runaway", strings.Contains(fmt.Sprint(u.warnings(r)), "x[1] has run off"), true)
}

func TestAutoWarnsOfAValueThatIsAboutToOverflow(t *testing.T) {
	r, _ := autoRun(t, box(2, -5, 5))
	var u auto
	u.review(r, "")
	r.Tally.Best.Score = -1e305
	want(t, "the warning", strings.Contains(fmt.Sprint(u.warnings(r)), "about to overflow"), true)
}
