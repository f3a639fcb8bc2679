package swarm

import "math"

// A verdict weighs the evidence that more rounds would find nothing better.
type verdict struct {
	best      float64
	fruitless int // rounds since best improved
	agreed    int // how many of those reached it too

	// Descents of a fit: how many there have been, and how many reached the best.
	descents, arrivals int
	fit                struct {
		record
		sharpness float64
		rough     bool // it still lacks its last digits
	}

	// Scores nearer than this agree, since no relative tolerance suits a zero.
	floor float64
}

func newVerdict() verdict {
	v := verdict{best: worstScore}
	v.fit.score = worstScore
	return v
}

// calibrate takes the scale of the objective from a score that is not polished.
func (v *verdict) calibrate(score float64) {
	if floor := 1e-11 * math.Abs(score); score <= worstFeasible && (v.floor == 0 || floor < v.floor) {
		v.floor = max(floor, 1e-300)
	}
}

func (v *verdict) agree(a, b float64) bool { return same(a, b, 1e-7) || math.Abs(a-b) <= v.floor }

func (v *verdict) add(outcome float64) {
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
func (v *verdict) addDescent(end record, sharpness float64) {
	v.descents++
	switch {
	case v.agree(end.score, v.fit.score):
		if v.arrivals++; sharpness >= v.fit.sharpness-0.1 {
			return
		}
	case end.score < v.fit.score:
		v.arrivals = 1
	default:
		return
	}
	v.fit.record, v.fit.sharpness, v.fit.rough = end, sharpness, true
}

func (v *verdict) settled(rounds int, s *Swarm) bool {
	const mostCoordinates = 5e8 // after which no further round begins
	least, witnesses := 4, 2
	switch {
	case rounds > autoDoubling || float64(s.evaluations)*float64(s.space.dim()) > mostCoordinates:
		return true
	case 2*v.arrivals < v.descents: // a basin that wins often may still not be the best
		least = 7
	case s.space.dim() > maxFullShape: // where a round is dear
		least, witnesses = 2, 1
	}
	return rounds >= least && (v.agreed >= witnesses || v.fruitless >= 6)
}

// reason only claims convergence for a best that has been reached twice.
func (v *verdict) reason() Reason {
	if v.agreed == 0 && v.arrivals < 2 || v.best == worstScore {
		return StopStall
	}
	return StopConverged
}
