package auto

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

func TestTheWeightsOfTheFamilies(t *testing.T) {
	restarted := func(lowest float64, large int) func(*Run, *portfolio) {
		return func(_ *Run, p *portfolio) {
			p.families[restarts], p.large = family{scored: true, lowest: lowest}, large
		}
	}
	for _, c := range []struct {
		name   string
		change func(*Run, *portfolio)
		up     []role
		down   []role
	}{
		{"exact gradients", func(r *Run, _ *portfolio) { r.Problem.HasGradients = true }, []role{restarts, hops}, nil},
		{"constraints", func(r *Run, _ *portfolio) { r.Problem.Constraints = make(space.Constraints, 1) }, []role{restarts, hops}, nil},
		{"restarts are level with a large cloud", restarted(1, 1), []role{restarts}, nil},
		{"they are behind", restarted(2, 1), nil, nil},
		{"no large cloud has ended", restarted(1, 0), nil, nil},
		{"they have no score, and the best is zero", func(r *Run, p *portfolio) { r.Tally.Best.Score, p.large = 0, 1 }, []role{refining}, nil},
		{"another family has gained", func(_ *Run, p *portfolio) { p.leader = hops }, []role{hops}, []role{largeClouds}},
	} {
		r, _ := autoRun(t, box(2, -5, 5))
		var p portfolio
		var before [families]float64
		for kind := range families {
			before[kind] = p.weight(r, kind)
		}
		c.change(r, &p)
		for kind := range families {
			if now := p.weight(r, kind); now > before[kind] != slices.Contains(c.up, kind) || now < before[kind] != slices.Contains(c.down, kind) {
				t.Errorf("%s: the weight of family %d went from %v to %v", c.name, kind, before[kind], now)
			}
		}
	}
}

func TestTheBudgetIsSharedByWeight(t *testing.T) {
	r, s := autoRun(t, box(2, -5, 5))
	spend(r, 20_000)
	p := portfolio{opened: openingLength, refiner: refinedAt(r), leader: refining}
	p.starts = slices.Repeat([]cloudStart{{[]float64{0, 0}, []float64{1, 1}}}, 100)
	var spent [families]float64
	for range 300 {
		p.schedule(r, s)
		busy := 0
		for _, job := range r.Jobs {
			job.Used = job.Quota
			spent[job.Role] += float64(job.Used)
			busy += min(job.Quota, 1)
		}
		want(t, "jobs at work", busy, width(r, s))
		p.book(r, s)
	}
	want(t, "the score to beat", r.Problem.Incumbent, 1)
	want(t, "spent on refining a best that has been", spent[refining], 0)
	ratio := spent[restarts] / spent[hops] * p.weight(r, hops) / p.weight(r, restarts)
	if math.Abs(ratio-1) > 0.05 || spent[largeClouds] < 2*spent[smallClouds] {
		t.Errorf("the families spent %v", spent)
	}
}

func TestTheFamilyThatFindsANewMinimumLeads(t *testing.T) {
	r, s := autoRun(t, box(2, -5, 5))
	var p portfolio
	p.book(r, s)
	find := func(kind role, own float64) role {
		r.Jobs = []*evaluation.Job{{Role: int(kind), Best: point(own, 1, 1)}, {Role: int(smallClouds), Best: point(9, 1, 1)}}
		r.Tally.Best.Score = own
		r.Tally.Evaluations += 2
		p.book(r, s)
		return p.leader
	}
	want(t, "after a gain", find(hops, 0.5), hops)
	want(t, "after a gain in the last digits", find(restarts, 0.5-1e-12), hops)
	want(t, "the time of the last gain", p.gainedAt, 1)
	want(t, "after a gain by the refiner", find(refining, 0.25), hops)
	find(hops, 0.125)
	find(hops, 0.75)
	want(t, "the lowest of the hops", p.families[hops].lowest, 0.125)
}

func TestJobsMultiplyAndLengthenAsARunGoesOn(t *testing.T) {
	r, s := autoRun(t, box(2, -5, 5))
	want(t, "the first width", width(r, s), 1)
	want(t, "the first quota", r.quota(32, 2), 16)
	if many := newSwarms(1024, true); width(r, &many) < 8 {
		t.Error("many particles do not make for many jobs")
	}
	spend(r, 1e6)
	if width(r, s) < 16 || r.quota(32, 2) < 1000 {
		t.Errorf("a long run has %d jobs, with quotas of %d", width(r, s), r.quota(32, 2))
	}
	for _, counted := range []limit.Limits{{Iterations: 10}, {Stall: 10}} {
		r.Limits = &counted
		want(t, "the quota when iterations count", r.quota(32, 2), 16)
	}
}

func TestTheOpening(t *testing.T) {
	for gradients, wanted := range map[bool]string{false: "repeat descents axes cloud", true: "repeat descents axes"} {
		r, _ := autoRun(t, box(2, -5, 5))
		r.Problem.HasGradients = gradients
		var p portfolio
		r.Tally.Best.Score = score.Worst
		want(t, "the job before there is a best", p.open(r), nil)
		r.Tally.Best.Score = 1
		var got []string
		for job := p.open(r); job != nil && len(got) < 9; job = p.open(r) {
			want(t, "the job until it ends", p.open(r), job)
			got, r.Jobs = append(got, kindOf(job.Search)), nil
		}
		want(t, "the opening", strings.Join(got, " "), wanted)
	}
}

func TestWhatFollowsACloud(t *testing.T) {
	for moved, wanted := range map[bool]string{false: "axes descents", true: "axes descents axes descents axes descents"} {
		r, _ := autoRun(t, box(2, -5, 5))
		var p portfolio
		job := r.start(smallCloud(r, []float64{0, 0}), smallClouds)
		want(t, "after a cloud that found no value", p.follow(r, job), nil)
		job.Best = r.Tally.Best
		var got []string
		for job.Search = p.follow(r, job); job.Search != nil && len(got) < 20; job.Search = p.follow(r, job) {
			got = append(got, kindOf(job.Search))
			if axes, ok := job.Search.(*local.Axes); ok {
				axes.Moved = moved
			}
		}
		want(t, "the searches", strings.Join(got, " "), wanted)
		want(t, "the outcomes", p.ended, 1)

		job = r.start(hopping(r, &r.Tally.Best), hops)
		job.Best = r.Tally.Best
		want(t, "after descents", p.follow(r, job), nil)
	}
}

func TestWhenDescentsLag(t *testing.T) {
	scored := func(lowest float64) family { return family{scored: true, lowest: lowest} }
	for _, c := range []struct {
		name             string
		descents, clouds family
		lag              bool
	}{
		{"behind small clouds", scored(3), scored(2), true},
		{"by rounding", scored(2 + 1e-12), scored(2), false},
		{"ahead", scored(2), scored(3), false},
		{"no descent has a score", family{}, scored(-2), false},
		{"no small cloud has", scored(2), family{}, false},
	} {
		var p portfolio
		p.families[restarts], p.families[smallClouds] = c.descents, c.clouds
		want(t, c.name, p.descentsLag(), c.lag)
	}
}

func TestHopsAreMostlyDescentsUnlessThoseLag(t *testing.T) {
	r, _ := autoRun(t, box(2, -5, 5))
	for lowest, mostly := range map[float64]string{1: "descents", 3: "cloud"} {
		var p portfolio
		p.families[restarts], p.families[smallClouds] = family{scored: true, lowest: lowest}, family{scored: true, lowest: 2}
		seen := map[string]int{}
		for range 200 {
			seen[kindOf(p.newSearch(r, new(swarms), hops))]++
		}
		if seen[mostly] < 120 || len(seen) != 2 {
			t.Errorf("the hops are %v, want mostly %s", seen, mostly)
		}
	}
}

// lengthOnAPlateau returns how many evaluations a search makes where nothing gains.
func lengthOnAPlateau(search local.Search) (spent int) {
	var request local.Request
	for finished := false; !finished; finished = search.Accept(&request) {
		search.Propose(&request)
		for i := range request.Scores {
			request.Scores[i] = 1
		}
		spent += len(request.Scores)
	}
	return spent
}

func TestFavouredDescentsHopForLonger(t *testing.T) {
	r, _ := autoRun(t, box(10, -5, 5))
	var p portfolio
	const perDescent = 11
	usual := lengthOnAPlateau(hopping(r, &r.Tally.Best)) / perDescent
	r.Problem.HasGradients = true
	for name, search := range map[string]local.Search{"hops": hopping(r, &r.Tally.Best), "restarts": p.newSearch(r, new(swarms), restarts)} {
		if descents := lengthOnAPlateau(search) / 2; descents < 2*usual {
			t.Errorf("%s: %d descents with gradients, and %d without", name, descents, usual)
		}
	}
}

func TestLargeCloudsDoubleAndThenGoRound(t *testing.T) {
	r, _ := autoRun(t, box(20, -5, 5))
	var p portfolio
	var sizes []int
	for range 16 {
		sizes = append(sizes, p.newSearch(r, new(swarms), largeClouds).Largest())
	}
	late := sizes[10:]
	if sizes[0] <= r.usualSamples() || sizes[1] != 2*sizes[0] || slices.Max(late) != slices.Max(sizes[:10]) || slices.Min(late) == slices.Max(late) {
		t.Errorf("the sizes are %v", sizes)
	}
}

func TestARoundOfTheSwarmsFindsTheStartOfALargeCloud(t *testing.T) {
	r, s := autoRun(t, box(2, -5, 5))
	p := portfolio{opened: openingLength}
	waiting := r.start(smallCloud(r, []float64{0, 0}), smallClouds)
	p.families[largeClouds].charged = 1 // so that the small cloud has its quota first
	spend(r, 5000)
	p.families[hops].charged, p.families[restarts].charged, p.families[refining].charged = 9, 9, 9
	for range 2 {
		p.schedule(r, s)
		p.book(r, s)
		p.schedule(r, s)
		if !p.flying || waiting.Quota > 0 || r.state().Searching() || p.families[largeClouds].charged < 10 {
			t.Fatalf("the iteration is not the swarms', at the large clouds' cost: %+v", p)
		}
	}

	r.Engine.Move(&engine.Step{}, &evaluation.Batch{})
	particles := r.Engine.Edit()
	for i := range particles.Len() {
		particles.Best.Store(i, []float64{float64(i % 3), 0.5})
		particles.BestScores[i] = math.Abs(float64(i - 20))
	}
	r.Tally.Iteration = s.until
	p.book(r, s)
	if p.flying || len(p.starts) != 1 {
		t.Fatalf("the round has left %v", p.starts)
	}
	start := p.starts[0]
	if !slices.Equal(start.centre, []float64{2, 0.5}) || start.spreads[0] != 1 || start.spreads[1] <= 0 || start.spreads[1] > 1e-6 {
		t.Errorf("the start is %v", start)
	}
	p.newSearch(r, new(swarms), largeClouds)
	want(t, "starts left", len(p.starts), 0)

	spend(r, 100)
	want(t, "another round, which would outweigh the run", p.launch(r, s), false)
	p.families[largeClouds].begun = 0
	want(t, "a first one that would", p.launch(r, s), true)
	p.families[largeClouds].begun = 1
	spend(r, 1e6)
	want(t, "another, later on", p.launch(r, s), true)
}

func TestARoundLeavesHalfOfALimit(t *testing.T) {
	for _, l := range []limit.Limits{{Evaluations: 20 * 32}, {Iterations: 20}, {Stall: 20}} {
		r, s := autoRun(t, box(2, -5, 5))
		r.Limits = &l
		s.fly(r, 100)
		want(t, fmt.Sprintf("iterations under %+v", l), s.until, 10)
	}
}

func TestSomeSwarmsStartNearZero(t *testing.T) {
	for _, c := range []struct {
		name        string
		upper       float64
		fit         bool
		least, most float64
	}{{"as a rule", 5, false, 0.04, 0.24}, {"in a fit", 5, true, 0.24, 0.8}, {"in a vast box", 1e100, false, 0.6, 0.98}} {
		r, s := autoRun(t, box(1, 0, c.upper))
		r.Problem.HasJacobians = c.fit
		s.scatter(r, 4096, 1)
		r.Engine.Move(&engine.Step{Arrange: func(p *engine.Particles) { s.place(r, p) }}, &evaluation.Batch{})
		p, small := r.Engine.Particles(), 0.0
		for i := range p.Len() {
			if max(p.X.At(i, 0), math.Abs(p.V.At(i, 0))) < min(c.upper/100, 1e40) {
				small += 1 / float64(p.Len())
			}
		}
		if small < c.least || small > c.most {
			t.Errorf("%s: %.2f of the particles are small and slow", c.name, small)
		}
	}
}

func TestWhenAPortfolioStops(t *testing.T) {
	type change = func(*Run, *portfolio)
	ends := func(kind role, scores ...float64) change {
		return func(_ *Run, p *portfolio) {
			for _, own := range scores {
				p.noteOutcome(new(point(own, 1, 1)), kind, p.refiner.agree)
			}
		}
	}
	after := func(spent float64) change { return func(r *Run, _ *portfolio) { spend(r, spent) } }
	unanimous, long := ends(largeClouds, 1, 1, 1), after(1e6)
	plateau := func(_ *Run, p *portfolio) { p.refiner.flat = []int{0, 1} }
	noValue := func(r *Run, _ *portfolio) { r.Tally.Best.Score = score.Worst }
	for _, c := range []struct {
		name    string
		changes []change
		want    limit.Reason
	}{
		{"all searches agree", []change{unanimous}, limit.Converged},
		{"but the swarms are flying", []change{unanimous, func(_ *Run, p *portfolio) { p.flying = true }}, ""},
		{"but they are too few", []change{ends(largeClouds, 1, 1)}, ""},
		{"but few were large", []change{ends(largeClouds, 1), ends(smallClouds, 1, 1)}, ""},
		{"small clouds are witnesses", []change{ends(largeClouds, 1, 1), ends(smallClouds, 1)}, limit.Converged},
		{"so are restarts", []change{ends(largeClouds, 1, 1), ends(restarts, 1)}, limit.Converged},
		{"hops are not", []change{ends(largeClouds, 1, 1), ends(hops, 1)}, ""},
		{"one dissents", []change{unanimous, ends(restarts, 2)}, ""},
		{"two witnesses wait long", []change{ends(largeClouds, 2, 1, 1), after(10_000)}, ""},
		{"but not for ever", []change{ends(largeClouds, 2, 1, 1), after(50_000)}, limit.Converged},
		{"many wait less", []change{ends(largeClouds, 2, 2), unanimous, unanimous, unanimous, after(10_000)}, limit.Converged},
		{"one witness waits longest", []change{ends(largeClouds, 2, 1), after(50_000)}, ""},
		{"and proves nothing", []change{ends(largeClouds, 2, 1), long}, limit.Stall},
		{"a recent gain", []change{long, func(_ *Run, p *portfolio) { p.gainedAt = 9e5 }}, ""},
		{"gains for too long", []change{after(tuning.Allowance / 8), func(r *Run, p *portfolio) { p.gainedAt = r.spent() }}, limit.Stall},
		{"the best is not refined", []change{unanimous, long, func(r *Run, _ *portfolio) { r.Tally.Best.Score = 1 - 1e-8 }}, ""},
		{"but for its last digit", []change{unanimous, func(r *Run, _ *portfolio) { r.Tally.Best.Score = 1 - 1e-15 }}, limit.Converged},
		{"it never is", []change{after(tuning.Allowance / 2), func(_ *Run, p *portfolio) { p.refiner.stage = scanning }}, limit.Stall},
		{"a step still gains", []change{unanimous, func(_ *Run, p *portfolio) { p.refiner.verified = false }}, limit.Stall},
		{"a plateau is searched on", []change{unanimous, plateau, after(10_000)}, ""},
		{"for a time", []change{unanimous, plateau, after(50_000)}, limit.Stall},
		{"one idle variable", []change{unanimous, func(_ *Run, p *portfolio) { p.refiner.flat = []int{1} }}, limit.Converged},
		{"the end of the numbers", []change{unanimous, func(r *Run, _ *portfolio) { r.Tally.Best.Position[0] = space.Farthest }}, limit.Stall},
		{"a value about to overflow", []change{long, func(r *Run, p *portfolio) {
			r.Tally.Best.Score, p.refiner.point.Score = -1e305, -1e305
			ends(largeClouds, -1e305, -1e305)(r, p)
		}}, limit.Stall},
		{"no feasible point", []change{long, func(r *Run, p *portfolio) {
			missed := score.Infeasible(1)
			r.Tally.Constrained, r.Tally.Best.Score, p.refiner.point.Score = true, missed, missed
			ends(largeClouds, missed, missed, missed)(r, p)
		}}, limit.Stall},
		{"other integers may be better", []change{unanimous, func(_ *Run, p *portfolio) { p.refiner.unproven = true }}, limit.Stall},
		{"no value yet", []change{noValue}, ""},
		{"no value for long", []change{noValue, after(50_000)}, limit.Stall},
	} {
		r, _ := autoRun(t, box(2, 0, math.Inf(1)))
		r.Tally.Iteration = 1
		p := portfolio{refiner: refinedAt(r)}
		for _, change := range c.changes {
			change(r, &p)
		}
		want(t, c.name, settled(r, &p), c.want)
	}
	r, _ := autoRun(t, box(2, 1, 1))
	want(t, "nothing can move, before its point is evaluated", settled(r, new(portfolio)), "")
	r.Tally.Iteration = 1
	want(t, "nothing can move", settled(r, new(portfolio)), limit.Converged)
}

func TestHopsLeaveFromTheBestFewMinima(t *testing.T) {
	r, _ := autoRun(t, box(2, -5, 5))
	var p portfolio
	for own := 30.0; own >= 2; own-- {
		p.noteOutcome(new(point(own, 0, 0)), hops, p.refiner.agree)
		p.noteOutcome(new(point(own+1e-12, 0, 0)), hops, p.refiner.agree)
	}
	picked := map[float64]int{}
	for range 400 {
		picked[p.pickBase(r).Score]++
	}
	if len(picked) != 1+tuning.HopBases || picked[1] < 120 || picked[1+tuning.HopBases] == 0 {
		t.Errorf("the bases are %v", picked)
	}
}

func TestEachFamilyBeginsItsOwnSearch(t *testing.T) {
	r, s := autoRun(t, box(2, -5, 5))
	var p portfolio
	want(t, "restarts", kindOf(p.newSearch(r, new(swarms), restarts)), "descents")
	want(t, "the size of a small cloud", p.newSearch(r, new(swarms), smallClouds).Largest(), r.usualSamples())
	r.Problem.HasGradients = true
	want(t, "a small cloud, where descents are favoured", kindOf(p.newSearch(r, new(swarms), smallClouds)), "cloud")
	job := r.start(p.newSearch(r, new(swarms), refining), refining)
	want(t, "the refiner's second search", kindOf(p.follow(r, job)), "axes")
	want(t, "two starts are the same", slices.Equal(randomStart(r), randomStart(r)), false)
	r.start(p.newSearch(r, new(swarms), largeClouds), largeClouds)
	want(t, "room for more large clouds than slots", p.hasRoom(r, s, largeClouds), false)
}

func TestEachRoundHasNewParticlesAndAsManyAsTheUserChose(t *testing.T) {
	r, s := autoRun(t, box(2, -5, 5))
	first := func() float64 {
		s.scatter(r, 128, 1)
		r.Engine.Move(&engine.Step{}, &evaluation.Batch{})
		return r.Engine.Particles().X.At(0, 0)
	}
	one, other := first(), first()
	want(t, "two rounds start alike", one == other, false)
	s.fixed = true
	want(t, "the size of a round", s.size(r, 4096), s.first)
}

func TestARoundThatFindsNoValueStillStartsACloud(t *testing.T) {
	r, s := autoRun(t, box(2, -5, 5))
	var p portfolio
	p.land(r, s)
	want(t, "the starts", len(p.starts), 1)
}

func TestTheOpeningBeginsAlone(t *testing.T) {
	r, s := autoRun(t, box(2, -5, 5))
	spend(r, 1e5) // when there are many
	new(portfolio).schedule(r, s)
	if len(r.Jobs) != 1 || role(r.Jobs[0].Role) != opening || !r.state().Searching() {
		t.Errorf("the jobs are %+v", r.Jobs)
	}
	r.Jobs = nil
	(&portfolio{opened: openingLength - 1, starts: []cloudStart{{[]float64{0, 0}, []float64{1, 1}}}}).schedule(r, s)
	want(t, "its cloud has company", len(r.Jobs) > 1 || s.flying(r), true)
}

func TestTheOpeningTriesEveryAxisIfThatIsCheapOrTheOnlyDescent(t *testing.T) {
	length := func(kind space.Kind, gradients bool) int {
		r, _ := autoRun(t, slices.Repeat([]space.Range{{Lower: 1000, Upper: 2000, Kind: kind}}, 30))
		r.Problem.HasGradients = gradients
		slice.Fill(r.Tally.Best.Position, 1500)
		return lengthOnAPlateau(openingSearch(r, 4))
	}
	if glance, exact, whole := length(space.Linear, false), length(space.Linear, true), length(space.Integer, false); min(exact, whole) < 5*glance {
		t.Errorf("%d evaluations as a rule, %d with exact gradients, and %d on integers", glance, exact, whole)
	}
}

func TestIntegersWaitForTheirPairs(t *testing.T) {
	r, _ := autoRun(t, []space.Range{{Upper: 9, Kind: space.Integer}})
	r.Problem.HasGradients = true
	want(t, "descents are favoured", favoursDescents(r), false)
	want(t, "the opening", kindOf(openingSearch(r, 1))+" "+kindOf(openingSearch(r, openingLength-1)), "none cloud")
	job := r.start(openingSearch(r, 4), opening)
	job.Best = r.Tally.Best
	want(t, "after the axes", kindOf(carryOn(r, job)), "none")
	r.Problem.Constraints = make(space.Constraints, 1)
	want(t, "with a constraint, in the opening", kindOf(openingSearch(r, 3)), "branching")
}

func TestTheRefinerHurriesOnceAllElseIsDone(t *testing.T) {
	for dim, done := range map[int]bool{2: false, 200: true} { // where one large cloud is enough
		r, _ := autoRun(t, box(dim, -5, 5))
		var p portfolio
		p.noteOutcome(&r.Tally.Best, largeClouds, p.refiner.agree)
		p.noteOutcome(&r.Tally.Best, restarts, p.refiner.agree)
		want(t, fmt.Sprint("it comes first in ", dim, " variables"), p.weight(r, refining) > p.weight(r, largeClouds), done)
	}
}

func TestRestartsAreFewUnlessDescentsAreFavoured(t *testing.T) {
	r, _ := autoRun(t, box(10, -5, 5))
	var p portfolio
	if restarted, hopped := lengthOnAPlateau(p.newSearch(r, new(swarms), restarts)), lengthOnAPlateau(hopping(r, &r.Tally.Best)); 2*restarted > hopped {
		t.Errorf("restarts take %d evaluations, and hops %d", restarted, hopped)
	}
}

func TestOnlyALargeCloudWaitsForARoundOfTheSwarms(t *testing.T) {
	r, s := autoRun(t, box(2, -5, 5))
	p := portfolio{opened: openingLength}
	p.families[largeClouds].charged = 1e9
	p.schedule(r, s)
	want(t, "the swarms fly", p.flying, false)
}
