package strategy

import (
	"math"

	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A consensus weighs the evidence that more rounds would find nothing better.
type consensus struct {
	best      float64
	fruitless int // rounds since best improved
	agreed    int // how many of those reached it too

	// Descents of a fit: how many there have been, and how many reached the best.
	descents, arrivals int
	fit                struct {
		score.Record
		sharpness float64
		rough     bool // it still lacks its last digits
	}

	// Scores nearer than this agree, since no relative tolerance suits a zero.
	floor float64
}

func newConsensus() consensus {
	v := consensus{best: score.Worst}
	v.fit.Score = score.Worst
	return v
}

// calibrate takes the scale of the objective from a score that is not polished.
func (v *consensus) calibrate(rough float64) {
	if floor := 1e-11 * math.Abs(rough); rough <= score.WorstFeasible && (v.floor == 0 || floor < v.floor) {
		v.floor = max(floor, 1e-300)
	}
}

func (v *consensus) agree(a, b float64) bool {
	return score.Close(a, b, 1e-7) || math.Abs(a-b) <= v.floor
}

func (v *consensus) add(outcome float64) {
	switch {
	case v.agree(outcome, v.best):
		v.fruitless++
		v.agreed++
	case outcome < v.best:
		v.fruitless, v.agreed = 0, 0
	default:
		v.fruitless++
	}
	v.best = min(v.best, outcome)
}

// addDescent notes where one has ended. Of fits that are equally good it keeps
// the least sensitive to its parameters, and not, say, a frequency's alias.
func (v *consensus) addDescent(end score.Record, sharpness float64) {
	v.descents++
	switch {
	case v.agree(end.Score, v.fit.Score):
		v.arrivals++
		if sharpness >= v.fit.sharpness-0.1 {
			return
		}
	case end.Score < v.fit.Score:
		v.arrivals = 1
	default:
		return
	}
	v.fit.Record, v.fit.sharpness, v.fit.rough = end, sharpness, true
}

func (v *consensus) settled(rounds int, r *Run) bool {
	const mostCoordinates = 5e8 // after which no further round begins
	least, witnesses := 4, 2
	switch {
	case rounds > autoDoubling || float64(r.Tally.Evaluations)*float64(r.Space.Dim()) > mostCoordinates:
		return true
	case 2*v.arrivals < v.descents: // a basin that wins often may still not be the best
		least = 7
	case r.Space.Dim() > local.MaxFullShape: // where a round is dear
		least, witnesses = 2, 1
	}
	return rounds >= least && (v.agreed >= witnesses || v.fruitless >= 6)
}

// reason only claims convergence for a best that has been reached twice.
func (v *consensus) reason() limit.Reason {
	if v.agreed == 0 && v.arrivals < 2 || v.best == score.Worst {
		return limit.Stall
	}
	return limit.Converged
}

func (v *consensus) persist(c *store.Codec, dim int) {
	store.Int(c, &v.fruitless, &v.agreed, &v.descents, &v.arrivals)
	c.Float(&v.best, &v.floor, &v.fit.sharpness)
	v.fit.Persist(c, dim)
	v.fit.rough = c.Bool(v.fit.rough)
}
