package auto

import (
	"slices"

	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// Among many variables, one descent of the opening can take a whole budget, and may or may
// not be the best use of it. So the blocks race it from a point of its own path.

// wantsBlocks reports whether the variables are many, and simpler searches have not solved the problem.
func (p *portfolio) wantsBlocks(r *Run) bool {
	best := r.Tally.Best.Score
	witnesses := p.witnesses(best, p.refiner.agree)
	solved := witnesses >= tuning.LeastWitnesses || r.isNearZero(best) || p.suffices(r, witnesses)
	return best < score.Worst && !solved && local.CanSplit(r.Problem)
}

// challenger returns the job of the blocks, if it is to have this iteration in the opening's place.
func (p *portfolio) challenger(r *Run, s *swarms) *evaluation.Job {
	if r.spent() < tuning.HeadStart || r.Tally.Iteration%tuning.IterationsPerChallenge != 0 || !p.wantsBlocks(r) {
		return nil
	}
	if p.hasRoom(r, s, blocks) {
		return r.start(p.newSearch(r, s, blocks), blocks)
	}
	return soleJob(r, blocks)
}

// judgeRace drops a search of the opening that the blocks have overtaken. Once the opening
// is over, they build on whatever any search has found.
func (p *portfolio) judgeRace(r *Run) {
	challenger := soleJob(r, blocks)
	if challenger == nil {
		return
	}
	search, _ := challenger.Search.(*local.Blocks)
	at := slices.IndexFunc(r.Jobs, func(job *evaluation.Job) bool { return role(job.Role) == opening })
	switch {
	case search == nil: // only in a file that has been tampered with
	case at < 0 && p.opened == openingLength:
		search.Offer(&r.Tally.Best)
	case at >= 0 && challenger.Best.Score < r.Jobs[at].Best.Score && r.Jobs[at].Best.Exists():
		r.Jobs = slices.Delete(r.Jobs, at, at+1)
	}
}
