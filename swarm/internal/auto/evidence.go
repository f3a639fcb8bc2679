package auto

import (
	"slices"

	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// evidence is what the searches so far say about whether the best can be beaten.
type evidence struct {
	best     float64 // when it last gained
	gainedAt float64 // the evaluations for each variable by then
	hasBest  bool

	// The lowest ends of searches that began on their own, and how many there have been.
	outcomes []float64
	ended    int
	large    int // of those, large clouds

	minima []score.Record // the best few that differ, best first
}

const mostOutcomes = 2 * tuning.MostWitnesses

// noteBest reports whether the run's best has become another minimum.
func (e *evidence) noteBest(r *Run, agree func(a, b float64) bool) (gained bool) {
	best := &r.Tally.Best
	gained = best.Exists() && (!e.hasBest || !agree(best.Score, e.best))
	if gained {
		e.best, e.gainedAt, e.hasBest = best.Score, r.spent(), true
	}
	return gained
}

func (e *evidence) noteOutcome(end *score.Record, kind role, agree func(a, b float64) bool) {
	if kind == largeClouds || kind == smallClouds || kind == restarts {
		e.ended++
		at, _ := slices.BinarySearch(e.outcomes, end.Score)
		e.outcomes = slices.Insert(e.outcomes, at, end.Score)
		e.outcomes = e.outcomes[:min(len(e.outcomes), mostOutcomes)]
	}
	if kind == largeClouds {
		e.large++
	}
	if !slices.ContainsFunc(e.minima, func(known score.Record) bool { return agree(known.Score, end.Score) }) {
		e.minima = score.Insert(e.minima, end.Clone(), tuning.HopBases)
	}
}

// witnesses returns how many searches have reached a score on their own.
func (e *evidence) witnesses(best float64, agree func(a, b float64) bool) (count int) {
	for _, outcome := range e.outcomes {
		if agree(outcome, best) {
			count++
		}
	}
	return count
}

// suffices reports whether more searching is unlikely to find better. The fewer have
// reached the best, the longer that takes.
func (e *evidence) suffices(r *Run, witnesses int) bool {
	large := tuning.LeastLargeClouds
	if r.Space.Dim() > tuning.MostFullShape { // where they are dear
		large = 1
	}
	waited := func(spent float64) bool { return r.spent() >= max(spent, tuning.WaitPerGain*e.gainedAt) }
	switch {
	case waited(tuning.Patience) || r.allowanceUsed() > tuning.WindDown:
		return true
	case e.large < large || witnesses < tuning.LeastWitnesses:
		return false
	}
	unanimous := witnesses > large && witnesses == e.ended
	return unanimous || waited(tuning.SharedPatience/float64(min(witnesses, tuning.MostWitnesses)))
}

// pickBase returns a point to hop from: the best, or at times another of the best few.
func (e *evidence) pickBase(r *Run) *score.Record {
	if len(e.minima) == 0 || !r.uses(ruleHopBases) || r.Random.IntN(2) == 0 {
		return &r.Tally.Best
	}
	return &e.minima[r.Random.IntN(len(e.minima))]
}

func (e *evidence) persist(c *store.Codec, dim int) {
	c.Float(&e.best, &e.gainedAt)
	c.Flags(&e.hasBest)
	store.List(c, &e.outcomes, 1, func(outcome *float64) { c.Float(outcome) })
	store.Int(c, &e.ended, &e.large)
	store.List(c, &e.minima, dim, func(minimum *score.Record) { minimum.Persist(c, dim) })
}
