package auto

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// fitAt returns a sound fit. The larger its parameters, the less smooth it is.
func fitAt(own float64, position ...float64) local.Fit {
	return local.Fit{Record: point(own, position...), Point: position, Lengths: slices.Repeat([]float64{1}, len(position))}
}

func fitRun(t *testing.T, rows int) (*Run, *swarms, *fitting) {
	r, s := autoRun(t, box(2, 0, 100))
	r.Problem.HasJacobians, r.Rows = true, rows
	return r, s, &fitting{}
}

// fly plays a flight whose descents from the swarms have some ends. The one from the best fit
// stays there, and so does the winner's finish. It reports whether there was one.
func (f *fitting) fly(r *Run, s *swarms, ends ...local.Fit) (finished bool) {
	f.stage, f.ends[fromSwarms], r.Sample = descendingRoughly, ends, f.sample(r)
	if f.fits.exists() {
		f.ends[fromBest] = []local.Fit{f.fits.best}
	}
	for _, end := range ends {
		if end.Score < r.Tally.Best.Score {
			r.Tally.Best = end.Clone()
		}
	}
	f.book(r, s)
	if f.stage != finishing {
		return false
	}
	r.Jobs, f.ends[fromBest] = nil, []local.Fit{f.fits.rivals[0]}
	f.book(r, s)
	return true
}

func TestHowManyRoundsAFitTakes(t *testing.T) {
	const easy, hard = 4, 7
	best, other, alias := fitAt(0.5, 1, 2), fitAt(3, 5, 6), fitAt(0.5, 1, 50)
	lost, degenerate, unfinished, flat := other, best, best, best
	lost.Degenerate, degenerate.Degenerate, unfinished.Unfinished, flat.Lengths = true, true, true, []float64{1, 0}
	always := func(ends ...local.Fit) func(int) []local.Fit { return func(int) []local.Fit { return ends } }
	from := func(first int, before, after []local.Fit) func(int) []local.Fit {
		return func(round int) []local.Fit {
			if round < first {
				return before
			}
			return after
		}
	}
	for _, c := range []struct {
		name   string
		ends   func(round int) []local.Fit
		rounds int
		reason limit.Reason
	}{
		{"descents agree", always(best, best, other), easy, limit.Converged},
		{"most disagree", always(best, other, other), hard, limit.Converged},
		{"they only do at first", from(2, []local.Fit{best, other, other}, []local.Fit{best}), easy, limit.Converged},
		{"some lose their way", always(best, lost, lost), easy, limit.Converged},
		{"nearly all do", always(best, lost, lost, lost, lost, lost, lost), hard, limit.Converged},
		{"the best is degenerate", always(degenerate), hard, limit.Converged},
		{"it is on a wall", always(fitAt(0.5, 0, 2)), hard, limit.Converged},
		{"it has an alias", always(best, alias), hard, limit.Converged},
		{"a late gain must be confirmed", from(3, []local.Fit{other}, []local.Fit{best}), 6, limit.Converged},
		{"it never is", from(1, []local.Fit{best}, []local.Fit{other}), hard, limit.Stall},
		{"gains never end", func(round int) []local.Fit { return []local.Fit{fitAt(1/float64(2+round), 1, 2)} }, tuning.FitDoublings + 1, limit.Stall},
		{"the best is unfinished", always(unfinished), easy, limit.Stall},
		{"it is flat", always(flat), easy, limit.Stall},
		{"nothing has a value", always(fitAt(score.Worst, 1, 2)), 6, limit.Stall},
	} {
		r, s, f := fitRun(t, 0)
		for settled(r, f) == "" && f.round < 50 {
			f.fly(r, s, c.ends(f.round)...)
		}
		want(t, c.name, fmt.Sprint(f.round, settled(r, f)), fmt.Sprint(c.rounds, c.reason))
	}

	r, s := autoRun(t, box(2, 0, 1e30))
	var f fitting
	for settled(r, &f) == "" && f.round < 50 {
		f.fly(r, s, best)
	}
	want(t, "a vast box", f.round, hard)

	r, s, long := fitRun(t, 1e6)
	long.fly(r, s, best)
	for settled(r, long) == "" && long.round < 50 {
		long.fly(r, s, other)
	}
	want(t, "a long table, whose rounds have two flights", long.round, hard)

	r, s, dear := fitRun(t, 0)
	spend(r, (tuning.WindDown * tuning.Allowance))
	want(t, "a dear fit, before its first round", settled(r, dear), "")
	dear.fly(r, s, best, best)
	want(t, "after that", settled(r, dear), limit.Converged)
	dear.stage = flying
	want(t, "in the middle of a flight", settled(r, dear), "")
}

func TestOnlyAWinnerThatIsNewsIsFinished(t *testing.T) {
	r, s, f := fitRun(t, 0)
	want(t, "the first", f.fly(r, s, fitAt(0.5, 1, 50)), true)
	want(t, "the same again", f.fly(r, s, fitAt(0.5, 1, 50)), false)
	want(t, "a rougher one", f.fly(r, s, fitAt(0.5, 1, 90)), false)
	want(t, "a smoother one", f.fly(r, s, fitAt(0.5, 1, 2)), true)
	want(t, "a better one", f.fly(r, s, fitAt(0.25, 1, 70)), true)
	f.fits.best.Unfinished = true
	want(t, "one that was cut short", f.fly(r, s), true)
}

func TestTheChoiceAmongAliases(t *testing.T) {
	r, s, f := fitRun(t, 0)
	aliases := func() string {
		var frequencies []float64
		for _, alias := range f.fits.aliases {
			frequencies = append(frequencies, alias.Position[1])
		}
		return fmt.Sprint(r.Tally.Best.Position[1], frequencies)
	}
	degenerate := fitAt(0.5, 1, 33)
	degenerate.Degenerate = true
	f.fly(r, s, fitAt(0.5-1e-12, 1, 70), fitAt(0.5, 1, 20), fitAt(0.6, 1, 3), degenerate)
	want(t, "the smoothest, although rounding favours another", aliases(), "20 [70]")
	want(t, "rounding can bring that back", r.Tally.Improves(0.5-1e-12, 0), false)
	want(t, "a real gain can", r.Tally.Improves(0.499, 0), true)
	f.fly(r, s, fitAt(0.5, 1, 70.001), fitAt(0.5, 1, 40))
	want(t, "after one that is known and one that is not", aliases(), "20 [40 70]")
	f.fly(r, s, fitAt(0.5, 1, 10))
	want(t, "after a smoother one", aliases(), "10 [20 40 70]")
	if got := fmt.Sprint(f.warnings(r)); !strings.Contains(got, "Others have x[1] = 20; x[1] = 40; x[1] = 70") {
		t.Errorf("the warnings are %s", got)
	}
	f.fly(r, s, fitAt(0.5, 1, 50), fitAt(0.5, 1, 60), fitAt(0.5, 1, 80), fitAt(0.5, 1, 90))
	want(t, "only the smoothest few are kept", aliases(), "10 [20 40 50 60 70]")

	r.Tally.Best.Score = 0.4
	want(t, "warnings about a fit that has been beaten", len(f.warnings(r)), 0)
	f.fly(r, s, fitAt(0.25, 1, 95))
	want(t, "after a better fit", aliases(), "95 []")
	f.fits.consider(r, new(fitAt(0.3, 1, 2)))
	want(t, "after a worse finish", f.fits.best.Score, 0.25)
}

func TestWhichFitsAreTheSameAndWhichAreDistinct(t *testing.T) {
	for _, c := range []struct {
		name           string
		a, b           local.Fit
		same, distinct bool
	}{
		{"aliases", fitAt(1, 1, 2), fitAt(1+1e-10, 1, 9), true, true},
		{"exact but for rounding", fitAt(1e-30, 1, 2), fitAt(1e-27, 1, 9), true, true},
		{"nearly exact", fitAt(1e-30, 1, 2), fitAt(1e-12, 1, 9), false, true},
		{"order and signs", fitAt(1, 1, 2), fitAt(1, -2, 1), true, false},
		{"the other way round", fitAt(1, -2, 1), fitAt(1, 1, 2), true, false},
		{"only one parameter differs", fitAt(1, 9, 2), fitAt(1, 1, 2), true, true},
		{"within the precision", fitAt(1e6, 1, 2), fitAt(1e6, 1, 3), true, false},
		{"two kinds of zero", fitAt(0, 1e-14, 2), fitAt(0, 1e-17, 2), true, false},
	} {
		want(t, c.name, [2]bool{sameFit(&c.a, &c.b), distinct(&c.a, &c.b)}, [2]bool{c.same, c.distinct})
	}
}

func TestALongTableIsSampledInTwoWays(t *testing.T) {
	r, s, f := fitRun(t, 2000)
	want(t, "the sample of a short table", f.sample(r), ability.Sample{})
	r.Rows = 1e6
	rows := f.sample(r).Rows
	for flight := 0; settled(r, f) == ""; flight++ {
		want(t, "the sample", f.sample(r), ability.Sample{Rows: rows, Means: flight%2 == 1})
		want(t, "the round", f.round, flight/2)
		if f.onMeans {
			f.fly(r, s, fitAt(0.5, 1, 2), fitAt(0.5, 1, 50))
		} else {
			f.fly(r, s, fitAt(0.5, 1, 2))
		}
		want(t, "the sample between flights", r.Sample, ability.Sample{})
	}
	want(t, "aliases that only the means have", len(f.fits.aliases), 0)
	f.hard = 100
	for f.round = range 4 {
		want(t, fmt.Sprint("a hard fit takes more rows in round ", f.round), f.sample(r).Rows > rows, f.round%2 == 1)
	}
}

func TestTheRoundsOfAFitDoubleAndLaterOnesHop(t *testing.T) {
	r, s, f := fitRun(t, 0)
	var sizes []int
	for f.round = range tuning.FitDoublings + 2 {
		f.stage, r.Tally.Iteration = betweenFlights, f.round
		f.schedule(r, s)
		want(t, "jobs during the flight", len(r.Jobs), 0)
		sizes = append(sizes, r.Engine.Len())
	}
	if sizes[1] != 2*sizes[0] || sizes[2] != 2*sizes[1] || sizes[tuning.FitDoublings+1] != sizes[0] {
		t.Errorf("the rounds have %v particles", sizes)
	}

	fitted := fits{best: fitAt(1, 1, 1)}
	for _, c := range []struct {
		name string
		f    fitting
		want []role
	}{
		{"the first round", fitting{}, []role{fromSwarms, fromHops}},
		{"a later one", fitting{fits: fitted}, []role{fromSwarms, fromHops, fromBest}},
		{"a hard fit is scanned", fitting{fits: fitted, hard: tuning.HardRounds}, []role{fromSwarms, fromHops, fromBest, fromHops}},
		{"but not on means", fitting{fits: fitted, hard: tuning.HardRounds, onMeans: true}, []role{fromSwarms, fromHops, fromBest}},
	} {
		r, s, _ := fitRun(t, 0)
		clear(r.Engine.Edit().BestScores)
		f := &c.f
		f.stage = flying
		f.schedule(r, s)
		var got []role
		for _, job := range r.Jobs {
			got = append(got, role(job.Role))
		}
		want(t, c.name, fmt.Sprint(got, r.state().Searching()), fmt.Sprint(c.want, true))
	}
}

func TestAFlightIsJudgedOnceTheDipsOfAScanHaveBeenDescendedFrom(t *testing.T) {
	r, s, f := fitRun(t, 0)
	f.stage = descendingRoughly
	r.start(&local.Scan{}, fromHops).Finished = true
	r.start(&local.Scan{Dips: []score.Record{point(2, 3, 4)}}, fromHops).Finished = true
	f.book(r, s)
	if len(r.Jobs) != 1 || kindOf(r.Jobs[0].Search) != "marquardt" || f.stage != descendingRoughly {
		t.Fatalf("%d jobs at stage %d", len(r.Jobs), f.stage)
	}
	r.Jobs[0].Finished = true
	f.book(r, s)
	want(t, "the finish of the winner", fmt.Sprint(len(r.Jobs), f.fits.rivals[0].Position), "1 [3 4]")
}

func TestDescentsOnASampleCompeteOnlyWithEachOther(t *testing.T) {
	r, s, f := fitRun(t, 0)
	f.stage = descendingRoughly
	toBeat := func() float64 {
		f.schedule(r, s)
		return r.Problem.Incumbent
	}
	want(t, "on all rows", toBeat(), 1)
	r.Sample.Rows = 100
	want(t, "on a sample", toBeat(), score.Worst)
	f.ends[fromHops] = []local.Fit{fitAt(5, 1, 2)}
	want(t, "once a descent has ended", toBeat(), 5)
	r.start(local.NewMarquardt(r.Problem, nil), fromSwarms).Best.Score = 3
	want(t, "once another leads", toBeat(), 3)
}

func TestTheHopsOfAFit(t *testing.T) {
	const draws = 500
	r, _ := autoRun(t, box(6, 0, 100))
	f := fitting{fits: fits{best: fitAt(1, r.Tally.Best.Position...)}}
	f.fits.best.Lengths[5] = 0
	seen := map[string]int{}
	for range draws {
		x := f.hop(r)
		if x[5] == 1 {
			t.Fatalf("the flat parameter stayed in %v", x)
		}
		seen[fmt.Sprint(len(slices.DeleteFunc(x[:5:5], func(x float64) bool { return x == 1 })), " others")]++
		switch {
		case x[5] < 1e-4:
			seen["tiny"]++
		case x[5] > 30:
			seen["large"]++
		}
	}
	if min(seen["1 others"], seen["2 others"], seen["tiny"], seen["large"]) < draws/8 || seen["3 others"] > 0 {
		t.Errorf("the hops are %v", seen)
	}
}

func TestAliasesAreComparedWithinOneSample(t *testing.T) {
	r, _, _ := fitRun(t, 0)
	f := fits{rivals: []local.Fit{fitAt(0.1, 1, 2.5), fitAt(0.1, 1, 50)}}
	f.consider(r, new(fitAt(1, 1, 2)))
	want(t, "the aliases of a winner that its finish has moved", len(f.aliases), 1)
	for _, rivals := range [][]local.Fit{{fitAt(0.2, 1, 1.5), fitAt(0.2, 1, 53)}, {fitAt(0.3, 1, 2.2)}} {
		f.rivals = rivals
		f.noteRivals(r, &rivals[0])
		if len(f.aliases) != 1 || f.aliases[0].Point[1] != 53 {
			t.Errorf("after another sample, the aliases are %v", f.aliases)
		}
	}
}

func TestAFitOnASampleIsFinishedInFewStepsAtFirst(t *testing.T) {
	requests := func(rows, round int) (count int) {
		r, _, f := fitRun(t, rows)
		f.round, f.ends[fromSwarms] = round, []local.Fit{fitAt(1, 1, 1)}
		r.Sample = f.sample(r)
		f.judgeFlight(r)
		var request local.Request
		for search, finished := r.Jobs[0].Search, false; !finished && count < 500; count++ { // on an endless slope
			search.Propose(&request)
			slice.Fill(request.Scores, math.Ldexp(1, -count))
			if request.Want == local.Jacobians {
				copy(request.Factors[0], [][]float64{{1, 0, -0.01}, {0, 1, -0.01}, {0, 0, 1}})
			}
			finished = search.Accept(&request)
		}
		return count
	}
	if first, later, whole := requests(1e6, 0), requests(1e6, 2), requests(0, 0); first >= later || later >= whole {
		t.Errorf("%d requests in the first round, %d in a later one, and %d with no sample", first, later, whole)
	}
}

func TestOnlyAliasesPinTheBest(t *testing.T) {
	degenerate := fitAt(0.5, 1, 2)
	degenerate.Degenerate = true
	for _, c := range []struct {
		name   string
		ends   []local.Fit
		lowest score.Record
		pinned bool
	}{
		{"a lone fit", []local.Fit{fitAt(0.5, 1, 2)}, point(0.5, 1, 2), false},
		{"one with an alias", []local.Fit{fitAt(0.5, 1, 2), fitAt(0.5, 1, 50)}, point(0.5, 1, 2), true},
		{"a particle is on an alias", []local.Fit{fitAt(0.5, 1, 2)}, point(0.5-1e-12, 1, 50), true},
		{"a particle is better", []local.Fit{fitAt(0.5, 1, 2), fitAt(0.5, 1, 50)}, point(0.25, 1, 70), false},
		{"a degenerate fit has none", []local.Fit{degenerate, fitAt(0.5, 1, 50)}, point(0.5, 1, 2), false},
	} {
		r, s, f := fitRun(t, 0)
		r.Tally.Best = c.lowest
		f.fly(r, s, c.ends...)
		want(t, c.name, r.Tally.Margin > 0, c.pinned)
	}
}

func TestAFitWarnsOfAFlatParameter(t *testing.T) {
	r, s, f := fitRun(t, 0)
	flat := fitAt(0.5, 1, 2)
	flat.Lengths[1] = 0
	f.fly(r, s, flat)
	want(t, "it is named", strings.Contains(fmt.Sprint(f.warnings(r)), "changing x[1] makes"), true)
}

func TestTheFirstFlightOfAFitKeepsTheFirstParticles(t *testing.T) {
	r, s, f := fitRun(t, 0)
	streams := s.streams
	f.schedule(r, s)
	want(t, "new particles, where the user's start may be among the old", s.streams != streams, false)
	want(t, "the swarms fly", s.flying(r), true)
}

func TestAFitHopsToTheNeighboursOfAnInteger(t *testing.T) {
	r, _ := autoRun(t, []space.Range{{Upper: 1e4, Kind: space.Integer}})
	f, seen := fitting{fits: fits{best: fitAt(1, 500)}}, map[float64]int{}
	for range 200 {
		seen[f.hop(r)[0]]++
	}
	if min(seen[499], seen[501]) < 25 || len(seen) < 50 {
		t.Errorf("%d hops down, %d up, and %d values in all", seen[499], seen[501], len(seen))
	}
}

func TestALongTableHasAsManyFruitlessRoundsAsAShortOne(t *testing.T) {
	for _, rows := range []int{0, 1e6} {
		r, s, f := fitRun(t, rows)
		f.fly(r, s, fitAt(0.5, 1, 2))
		for settled(r, f) == "" && f.round < 50 {
			f.fly(r, s, fitAt(3, 5, 6), fitAt(3, 5, 6))
			f.hard = 0
		}
		want(t, fmt.Sprint("the rounds on ", rows, " rows"), f.round, 7)
	}
}

func TestAFitDoesNotEndBetweenTheFlightsOfARound(t *testing.T) {
	r, s, f := fitRun(t, 1e6)
	spend(r, (tuning.WindDown * tuning.Allowance))
	for flight := range 4 {
		f.fly(r, s, fitAt(0.5, 1, 2), fitAt(0.5, 1, 2))
		want(t, fmt.Sprint("it may end after flight ", flight), settled(r, f) != "", flight%2 == 1)
	}
}

func TestFitsThatDifferByTheRoundingOfLargeParametersAreTheSame(t *testing.T) {
	for _, c := range []struct {
		size, worse float64
		same        bool
	}{{1e11, 1.00001, true}, {1, 1.00001, false}, {1e11, 1.001, false}} {
		want(t, fmt.Sprint(c), sameFit(new(fitAt(1, c.size)), new(fitAt(c.worse, c.size))), c.same)
	}
}

func TestABestThatTiesOnlyThroughARivalIsStillReplacedByTheSmoothest(t *testing.T) {
	for _, c := range []struct {
		name   string
		rivals []local.Fit
		lowest float64
		pinned bool
	}{
		{"a tie with the best fit", nil, 1 - 9e-8, true},
		{"a tie with its rival", []local.Fit{fitAt(1-9e-8, 1, 50)}, 1 - 15e-8, true},
		{"a tie with a rival on other rows", []local.Fit{fitAt(0.5, 1, 50)}, 0.5, false},
	} {
		r, _, _ := fitRun(t, 0)
		r.Tally.Best = point(c.lowest, 1, 50)
		f := fits{best: fitAt(1, 1, 2), rivals: c.rivals}
		f.noteRivals(r, &f.best)
		want(t, c.name, r.Tally.Margin > 0, c.pinned)
		want(t, c.name+" is an alias", len(f.aliases) > 0, c.pinned && c.rivals != nil)
	}
}
