package auto

import (
	"cmp"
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
	"github.com/starling-pso/starling/swarm/internal/move"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/run"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

func box(dim int, lower, upper float64) []space.Range {
	return slices.Repeat([]space.Range{{Lower: lower, Upper: upper}}, dim)
}

// autoRun returns a run of auto with no limits, whose particles have been scattered. Its
// best is a score of 1, where every variable is 1.
func autoRun(t *testing.T, bounds []space.Range) (*Run, *swarms) {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	sp, err := space.New(space.Description{Bounds: bounds}, 0.5)
	check(err)
	r := &Run{
		Space: sp, Sign: 1, Backend: kernel.Backends()[0], Limits: &limit.Limits{},
		Tally: score.NewTally(len(bounds), false), Random: random.New(0, random.RunStream),
	}
	r.Problem = &local.Problem{Space: sp, Backend: r.Backend, Sign: 1, Random: r.Random, Incumbent: score.Worst}
	scorer, err := evaluation.NewScorer(evaluation.Config{Sign: 1, Space: sp, Pool: parallel.NewPool(1), Limits: r.Limits, Tally: r.Tally})
	check(err)
	u := New(FirstParticles, false)
	setup := engine.Setup{Particles: FirstParticles, Rule: &move.Classic{Topology: topology.GroupsOf(u.GroupSize())}}
	r.Engine, err = engine.New(engine.Choice{Backend: "portable"}, setup, scorer)
	check(err)

	r.Engine.Move(&engine.Step{Arrange: func(p *engine.Particles) { u.Place(r.state(), p) }}, &evaluation.Batch{})
	slice.Fill(r.Engine.Edit().Scores, score.Worst)
	r.Tally.Iteration, r.Tally.Best = 0, point(1, slices.Repeat([]float64{1}, len(bounds))...)
	return r, &u.swarms
}

func (r *Run) state() *run.State { return (*run.State)(r) }

// settled returns the reason with which a plan would end the run.
func settled(r *Run, p plan) limit.Reason {
	if !p.done(r) {
		return ""
	}
	return reasonFor(cmp.Or(r.unusable(), p.doubt(r)))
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
			u, search := new(Auto), local.NewRepeat(r.Problem, &r.Tally.Best, 1)
			search.Mean = point(again, 1, 1)
			r.start(search, kind).Finished = true
			r.Limits.Target = 1.25
			reason := u.Review(r.state(), limit.Target)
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
		want(t, fmt.Sprintf("under %+v", c.limits), new(Auto).Review(r.state(), c.reached), c.want)
	}

	r, _ := autoRun(t, box(2, 0, math.Inf(1)))
	var u Auto
	want(t, "warnings before a plan", len(u.Warnings(r.state())), 0)
	r.Problem.HasJacobians = true
	u.Review(r.state(), "")
	first := u.plan
	u.Review(r.state(), "")
	want(t, "a fit has its own plan throughout", u.kind == fitPlan && u.plan == first, true)
	want(t, "warnings", len(u.Warnings(r.state())), 0)
	r.Tally.Best.Position[1] = space.Farthest
	want(t, "a warning names a runaway", strings.Contains(fmt.Sprint(u.Warnings(r.state())), "x[1] has run off"), true)
}

func TestAutoWarnsOfAValueThatIsAboutToOverflow(t *testing.T) {
	r, _ := autoRun(t, box(2, -5, 5))
	var u Auto
	u.Review(r.state(), "")
	r.Tally.Best.Score = -1e305
	want(t, "the warning", strings.Contains(fmt.Sprint(u.Warnings(r.state())), "about to overflow"), true)
}
