package auto

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
)

func TestWhenTheRefinerMayBegin(t *testing.T) {
	r, s := autoRun(t, box(2, -5, 5))
	var p portfolio
	p.gainedAt = 100
	spend(r, 101)
	r.Jobs = []*evaluation.Job{{Role: int(hops), Best: point(2, 0, 0)}}
	want(t, "for a new best", p.hasRoom(r, s, refining), true)
	r.Jobs = slices.Insert(r.Jobs, 0, &evaluation.Job{Role: int(hops), Best: r.Tally.Best})
	want(t, "while its finder is at work", p.hasRoom(r, s, refining), false)
	spend(r, 1000)
	want(t, "when that has long gained nothing", p.hasRoom(r, s, refining), true)

	job := r.start(p.newSearch(r, new(swarms), refining), refining)
	want(t, "twice at once", p.hasRoom(r, s, refining), false)
	r.Tally.Best.Score = 1 - 1e-9
	p.book(r, s)
	want(t, "it goes on within the same minimum", slices.Contains(r.Jobs, job), true)
	r.Tally.Best.Score = 0.5
	p.book(r, s)
	want(t, "it goes on when overtaken", slices.Contains(r.Jobs, job), false)
	want(t, "the other jobs", len(r.Jobs), 2)

	r.Tally.Best.Score = score.Worst
	want(t, "with no best", p.hasRoom(r, s, refining) || p.hasRoom(r, s, hops), false)
}

func TestThePassesOfTheRefiner(t *testing.T) {
	const opening, pass = "repeat axes", " branching descents cloud ladder"
	for _, c := range []struct {
		name         string
		gains        int // ladders
		factor, move float64
		passes       int
		verified     bool
	}{
		{"a minimum", 0, 1, 0, 1, true},
		{"a gain in the last digits", 1, 1 - 1e-14, 0.1, 1, true},
		{"a gain from the last digits of the point", 1, 0.5, 1e-14, 1, true},
		{"a gain", 1, 0.5, 0.1, 2, true},
		{"a slope", 99, 0.5, 0.1, 6, false},
		{"an endless approach to zero", 99, 1e-9, 0.1, 2, true},
	} {
		r, _ := autoRun(t, append(box(1, -5, 5), space.Range{Upper: 5, Kind: space.Integer}))
		var f refiner
		var got []string
		job := r.start(f.begin(r, &r.Tally.Best, repeating), refining)
		job.Best = r.Tally.Best.Clone()
		for ; job.Search != nil && len(got) < 99; job.Search = f.next(r, job) {
			want(t, "covered before the end", f.covers(r), false)
			got = append(got, kindOf(job.Search))
			if ladder, ok := job.Search.(*local.Ladder); ok && f.pass < c.gains {
				ladder.Blur, job.Best.Score = 1e-14, job.Best.Score*c.factor
				job.Best.Position[0] += c.move
			}
		}
		want(t, c.name, strings.Join(got, " "), opening+strings.Repeat(pass, c.passes))
		want(t, c.name+" is verified", f.verified, c.verified)
		r.Tally.Best = f.point
		want(t, c.name+" has a warning", len(f.warnings(r)) > 0, !c.verified)
		want(t, c.name+" ends at", f.point.Score, job.Best.Score)
	}
}

func TestEveryOtherPassOfTheRefinerTakesVariablesToBeSmall(t *testing.T) {
	r, _ := autoRun(t, box(1, -5, 5))
	for pass, relative := range []bool{false, true, false} {
		var request local.Request
		f := refiner{point: point(1, 1e-9), stage: sampling, pass: pass}
		f.search(r).Propose(&request)
		want(t, fmt.Sprint("the samples are near in pass ", pass), math.Abs(request.Positions.At(0, 0)) < 1e-8, relative)
	}
}

func TestScoresWithinTheBlurOfZeroAgree(t *testing.T) {
	f := refiner{blur: 1e-13}
	for pair, wanted := range map[[2]float64]bool{{1e-30, 1e-15}: true, {0, 1e-9}: false, {5, 5 + 1e-9}: true, {5, 5.001}: false} {
		want(t, fmt.Sprint(pair), f.agree(pair[0], pair[1]), wanted)
	}
}

func TestAFlatWarningIsAboutTheBest(t *testing.T) {
	r, _ := autoRun(t, box(8, -5, 5))
	f := refinedAt(r)
	want(t, "warnings at a minimum", len(f.warnings(r)), 0)
	f.flat = []int{1, 2, 3, 4, 5, 6, 7}
	if got := fmt.Sprint(f.warnings(r)); !strings.Contains(got, "x[1], x[2], x[3], x[4], x[5], 2 more") {
		t.Errorf("the warnings are %s", got)
	}
	r.Tally.Best.Score = 0.5
	want(t, "warnings about a point that has been beaten", len(f.warnings(r)), 0)
}

func TestAGainNearZeroEarnsASecondPass(t *testing.T) {
	r, _ := autoRun(t, box(1, -5, 5))
	f := refiner{point: point(1e-20, 1), stage: climbing}
	ladder := local.NewLadder(r.Problem, &f.point)
	ladder.Blur = 1e-14
	f.next(r, &evaluation.Job{Search: ladder, Best: point(1e-25, 2)})
	want(t, "it is verified", f.verified, false)
}

func TestTheRefinerCoversOnlyWhatItMatchesOrBeats(t *testing.T) {
	r, _ := autoRun(t, box(1, -5, 5))
	for _, c := range []struct {
		refined, best float64
		covered       bool
	}{{1, 2, true}, {1, 0.5, false}, {1e-43, 1e-88, true}, {1e-12, 0, false}} {
		f := refiner{point: point(c.refined, 0), stage: refined, blur: 1e-13}
		r.Tally.Best.Score = c.best
		want(t, fmt.Sprint(c), f.covers(r), c.covered)
	}
}

func TestRoundingIsJudgedByTheSizeOfTheParticlesScores(t *testing.T) {
	for size, noisy := range map[float64]bool{1: false, 1e-15: true} {
		r, _ := autoRun(t, box(1, -5, 5))
		slice.Fill(r.Engine.Edit().Scores, size)
		repeat := local.NewRepeat(r.Problem, new(point(1e-15, 0)), 1)
		repeat.Mean = point(2e-15, 0)
		want(t, fmt.Sprint("noise among scores of ", size), new(refiner).checkNoise(r, repeat), noisy)
	}
}
