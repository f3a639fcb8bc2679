package swarm

import (
	"math"
	"slices"
)

// adaptFrom returns a polish from a position, or nil if no variable can move.
func (s *Swarm) adaptFrom(position, spreads []float64, samples int) errand {
	if !s.space.canMove() {
		return nil
	}
	return newAdaptive(s.space, position, spreads, samples)
}

// spreads returns, for each variable, the median distance from a position to the
// particles' bests.
func (s *Swarm) spreads(position []float64) []float64 {
	const mostSampled, leastShare = 256, 1e-9
	s.fetchParticles()
	spreads, stride := make([]float64, len(position)), ceilDiv(s.particles.len(), mostSampled)
	var distances []float64
	for d, x := range position {
		distances = distances[:0]
		for i := 0; i < s.particles.len(); i += stride {
			distances = append(distances, math.Abs(s.particles.best.At(i, d)-x))
		}
		slices.Sort(distances)
		if spreads[d] = max(distances[len(distances)/2], leastShare*math.Abs(x)); spreads[d] == 0 {
			spreads[d] = leastShare * s.space.launch[d].Upper
		}
		if s.space.kinds[d] == Integer { // so that it tries the neighbours
			spreads[d] = max(spreads[d], 0.5)
		}
	}
	return spreads
}

// finale polishes the best point once a named algorithm is done.
type finale struct {
	reason Reason // why that stopped
}

func (f *finale) review(s *Swarm, reason Reason) Reason {
	if f.reason != "" {
		if reason == StopIterations || reason == StopStall {
			reason = ""
		}
		if reason == "" && s.errand == nil {
			return f.reason
		}
		return reason
	}

	// A budget of evaluations keeps its last tenth for the polish.
	reserved := reason == "" && s.limits.affordable(s.evaluations) <= s.limits.evaluations/10
	if !reserved && reason != StopIterations && reason != StopStall || !s.best.exists() || s.limits.affordable(s.evaluations) == 0 {
		return reason
	}
	if f.reason = reason; reserved {
		f.reason = StopConverged
	}
	if s.linearizes() {
		s.errand = newMarquardt([]record{s.best}, nil)
	} else if s.errand = s.adaptFrom(s.best.position, s.spreads(s.best.position), leastSamples(s.space.dim())); s.errand == nil {
		return f.reason
	}
	return ""
}

// reopen lets the swarm go on if it has been polished, and its limit raised since.
func (f *finale) reopen(s *Swarm) {
	l := &s.limits
	raised := f.reason == StopIterations && (l.iterations == 0 || s.iteration < l.iterations) ||
		f.reason == StopConverged && l.affordable(s.evaluations) > l.evaluations/10
	if raised && s.errand == nil {
		f.reason = ""
	}
}
