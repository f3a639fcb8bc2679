package auto

import (
	"math/bits"
	"slices"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// What the jobs of a portfolio's families are.

const openingLength = 6

// open returns the job of the opening, unless that is over.
func (p *portfolio) open(r *Run) *evaluation.Job {
	job := idleJob(r, opening)
	for job == nil && p.opened < openingLength && r.Tally.Best.Exists() {
		job = r.start(openingSearch(r, p.opened), opening)
		p.opened++
	}
	return job
}

// openingSearch checks for noise, descends, tries the axes, and ends with a modest cloud.
// Exact gradients make descents too cheap to keep waiting for that. Constraints can leave the
// axes and a cloud of integers nowhere to go, so there two searches by branch and bound come first.
func openingSearch(r *Run, turn int) local.Search {
	exact := r.Problem.HasGradients && !slices.Contains(r.Space.Kinds, space.Integer)
	branches := len(r.Problem.Constraints) > 0 && r.canBranch()
	switch best := &r.Tally.Best; {
	case turn == 0:
		return local.NewRepeat(r.Problem, best, 1)
	case turn == 1 && r.Space.HasContinuous():
		return r.descent(best, false)
	case turn == 2 && branches:
		return local.NewBranching(r.Problem, best.Position)
	case turn == 3 && branches:
		return local.NewBranching(r.Problem, randomStart(r))
	case turn == 4 && r.uses(ruleOpeningAxes):
		return local.NewAxes(r.Problem, best, exact || slices.Contains(r.Space.Kinds, space.Integer), r.Random)
	case turn == 5 && r.uses(ruleOpeningCloud) && !exact && !local.CanSplit(r.Problem):
		return r.cloud(best.Position, r.Space.Unit, tuning.WideSpread, 2*r.usualSamples())
	}
	return nil
}

// newSearch returns the first of a family's next job, or nil if none suits the problem.
func (p *portfolio) newSearch(r *Run, s *swarms, kind role) local.Search {
	defer func() { p.families[kind].begun++ }()
	problem := r.Problem
	switch {
	case kind == refining:
		return p.refiner.begin(r, &r.Tally.Best, repeating)
	case kind == hops && p.hopsByCloud(r):
		return smallCloud(r, p.pickBase(r).Position)
	case kind == hops:
		return hopping(r, p.pickBase(r))
	case kind == restarts && p.mayBranch(r):
		return local.NewBranching(problem, randomStart(r))
	case kind == restarts && favoursDescents(r):
		return hopping(r, new(score.NewRecord(r.Space.Dim())))
	case kind == restarts:
		return local.NewDescent(problem, local.Restarts(problem, tuning.RandomStarts, r.Random), false)
	case kind == smallClouds:
		return smallCloud(r, randomStart(r))
	}
	return p.largeCloud(r, s)
}

// hopsByCloud draws whether a hop is a cloud. That is the exception, unless descents lag.
func (p *portfolio) hopsByCloud(r *Run) bool {
	exception := r.Random.IntN(tuning.HopsPerException) == 0
	return exception != (p.descentsLag() && r.uses(ruleDescentsLag))
}

// mayBranch reports whether searches are to end in branch and bound. That is dear, and if
// the model is exact they all end at the optimum, so it stops once enough have agreed.
func (p *portfolio) mayBranch(r *Run) bool {
	return !p.treesOutgrow && p.witnesses(r.Tally.Best.Score, p.refiner.agree) < tuning.MostWitnesses && r.canBranch()
}

func randomStart(r *Run) []float64 {
	x := make([]float64, r.Space.Dim())
	local.DrawStart(r.Space, x, r.Random)
	return x
}

// smallCloud returns one of the usual size, whose spread is drawn from two decades.
func smallCloud(r *Run, centre []float64) local.Search {
	return r.cloud(centre, r.Space.Unit, tuning.WideSpread*kernel.Pow(10, -tuning.SmallSpreadDecades*r.Random.Float64()), r.usualSamples())
}

// hopping returns descents that hop from a base until they stop gaining.
func hopping(r *Run, base *score.Record) local.Search {
	patience := tuning.HopPatience + r.Space.Dim()/2
	if favoursDescents(r) {
		patience = min(tuning.HopPatience*r.Space.Dim()+2*local.Lanes(r.Problem), tuning.MostHopPatience)
	}
	return local.NewDescent(r.Problem, local.Hops(r.Problem, base, patience, r.Random), false)
}

// largeSamples returns the size of the next large cloud. It doubles each time, and then
// goes round the largest few. It is never less than the particles that the user has asked for.
func (p *portfolio) largeSamples(r *Run, s *swarms) int {
	const firstLevel, cycle = 2, 3
	dim, usual := r.Space.Dim(), r.usualSamples()
	most := min(max(tuning.LargeSamplesPerVariable*dim, tuning.LeastLargest), tuning.MostLargest, tuning.MostInCloud/dim)
	doublings := max(bits.Len(uint(most/usual))-1, 0)
	level := firstLevel + p.families[largeClouds].begun
	if level > doublings {
		level = max(doublings-(level-doublings)%cycle, 0)
	}
	if s.fixed { // but a cloud must be able to finish
		return max(usual<<level, int(min(int64(s.first), r.affordable()/tuning.LeastGenerations, evaluation.MostQuota)))
	}
	return usual << level
}

// followsBest reports whether the next large cloud starts from the run's best, and needs
// no round of the swarms. Wide ones do for as long as each beats those before it.
func (p *portfolio) followsBest(r *Run, s *swarms) bool {
	return !p.widthFailed && r.Tally.Best.Exists() && r.Problem.IsWide(p.largeSamples(r, s))
}

func (p *portfolio) largeCloud(r *Run, s *swarms) local.Search {
	samples := p.largeSamples(r, s)
	switch {
	case p.followsBest(r, s) && p.large > 0:
		return r.cloud(r.Tally.Best.Position, r.Space.Unit, tuning.FollowingSpread, samples)
	case p.followsBest(r, s):
		return r.cloud(r.Tally.Best.Position, r.Space.Unit, tuning.WideSpread, samples)
	case len(p.starts) == 0:
		return r.cloud(randomStart(r), r.Space.Unit, tuning.WideSpread, samples)
	}
	start := p.starts[0]
	p.starts = p.starts[1:]
	return r.cloudWith(start.centre, start.spreads, samples)
}

// A cloudStart is a swarm's best, with spreads that span the other swarms. So the cloud
// feels the landscape's overall slope.
type cloudStart struct {
	centre, spreads []float64
}

// cloudsPerRound is how many large clouds a round of the swarms serves.
func cloudsPerRound(r *Run, s *swarms) int { return max(width(r, s)/4, 1) }

// launch begins a round of the swarms, unless that would be out of all proportion.
func (p *portfolio) launch(r *Run, s *swarms) bool {
	large := &p.families[largeClouds]
	particles, iterations := p.largeSamples(r, s)*cloudsPerRound(r, s), min(tuning.LeastFlight+2*r.Space.Dim(), tuning.MostFlight)
	if !r.uses(ruleSwarmRounds) || large.begun > 0 && float64(s.size(r, particles))*float64(iterations) > float64(r.Tally.Evaluations)/2 {
		return false
	}
	for _, job := range r.Jobs {
		job.Quota = 0
	}
	s.scatter(r, particles, iterations)
	p.flying = true
	large.charged += float64(r.Engine.Len()) * float64(s.until-r.Tally.Iteration) / p.weight(r, largeClouds)
	return true
}

// land ends a round of the swarms.
func (p *portfolio) land(r *Run, s *swarms) {
	p.flying = false
	for _, leader := range s.leaders(r, cloudsPerRound(r, s)) {
		p.starts = append(p.starts, cloudStart{leader.Position, spreads(r, leader.Position)})
	}
	if len(p.starts) == 0 { // no value was finite, and another round need not do better
		x := randomStart(r)
		p.starts = append(p.starts, cloudStart{x, spreads(r, x)})
	}
}

// follow returns the search that carries on from one that has finished, or nil.
func (p *portfolio) follow(r *Run, job *evaluation.Job) local.Search {
	kind := role(job.Role)
	if kind == refining {
		return p.refiner.next(r, job)
	}
	if kind == inBlocks {
		p.blocks.takeIn(r, job)
		return nil
	}
	if repeat, ok := job.Search.(*local.Repeat); ok {
		p.refiner.checkNoise(r, repeat)
		return nil
	}
	if !job.Best.Exists() {
		return nil
	}
	branching, branched := job.Search.(*local.Branching)
	if branched && branching.Unproven && job.Best.Score <= score.WorstFeasible { // as the next would be, at the same cost
		p.treesOutgrow = true
	}
	if branched && kind == opening { // it has owed nothing to any other search
		kind = restarts
	}
	if !branched {
		if next := carryOn(r, job); next != nil {
			return next
		}
		if (kind == smallClouds || kind == largeClouds) && p.mayBranch(r) {
			return local.NewBranching(r.Problem, job.Best.Position)
		}
	}
	if kind == largeClouds {
		p.noteLargeCloud(job.Best.Score)
	}
	p.noteOutcome(&job.Best, kind, p.refiner.agree)
	return nil
}

func (p *portfolio) noteLargeCloud(end float64) {
	p.widthFailed = p.large > 0 && (end >= p.lowestLarge || p.refiner.agree(end, p.lowestLarge))
	if !p.widthFailed {
		p.lowestLarge = end
	}
}

// carryOn follows a cloud with the axes and a descent. If the axes have gained, they get
// another go from the bottom of the new basin. The job's stage counts their turns.
func carryOn(r *Run, job *evaluation.Job) local.Search {
	switch search := job.Search.(type) {
	case *local.Cloud:
		if !r.uses(ruleLaterAxes) {
			return r.descent(&job.Best, false)
		}
		return local.NewAxes(r.Problem, &job.Best, false, r.Random)
	case *local.Axes:
		job.Stage++
		if !search.Moved {
			job.Stage = tuning.MostAxesTurns
		}
		needsPairs := len(r.Problem.Constraints) > 0 && !r.canBranch() // which are dear
		if !r.Space.HasContinuous() && !needsPairs {
			return nil
		}
		return r.descent(&job.Best, false)
	}
	if job.Stage > 0 && job.Stage < tuning.MostAxesTurns {
		return local.NewAxes(r.Problem, &job.Best, true, r.Random)
	}
	return nil
}
