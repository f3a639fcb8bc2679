package swarm

import (
	"math"
	"slices"
)

// A Sample is the state of a run after one iteration.
type Sample struct {
	Iteration   int
	Evaluations int64
	F           float64 // the best so far, or NaN while none is feasible

	// Diversity is the standard deviation of the positions as a share of the box's
	// width, in the root mean square over the variables. Up to 64 particles stand
	// for the swarm.
	Diversity float64
}

// A history keeps evenly spaced samples. When it is full, it drops every other
// one and doubles the spacing.
type history struct {
	limit, spacing int
	samples        []Sample
}

const maxHistory = 1 << 20

func newHistory(limit int) history {
	return history{limit: limit, spacing: 1, samples: make([]Sample, 0, limit)}
}

func (h *history) note(s *Swarm) {
	if h.limit == 0 || s.iteration%h.spacing != 0 {
		return
	}
	if h.samples = append(h.samples, s.sample()); len(h.samples) >= h.limit {
		h.spacing *= 2
		h.samples = slices.DeleteFunc(h.samples, func(sample Sample) bool { return sample.Iteration%h.spacing != 0 })
	}
}

func (h *history) quietFor(iteration int) int {
	if h.limit == 0 {
		return math.MaxInt
	}
	return h.spacing - iteration%h.spacing
}

// report returns the samples, with one of the present.
func (h *history) report(s *Swarm) []Sample {
	if h.limit == 0 || s.evaluations == 0 {
		return nil
	}
	earlier := slices.DeleteFunc(slices.Clone(h.samples), func(sample Sample) bool { return sample.Iteration == s.iteration })
	return append(earlier, s.sample())
}

func (s *Swarm) sample() Sample {
	sample := Sample{max(s.iteration, 0), s.evaluations, math.NaN(), s.diversity()}
	if s.feasible(s.best.score) {
		sample.F = s.best.value
	}
	return sample
}

// diversity is that of the points last evaluated, which may be a polish's.
func (s *Swarm) diversity() float64 {
	const mostSampled = 64
	points := s.particles.x
	if s.onErrand {
		points = s.batch.points
	} else {
		s.fetchPositions()
	}
	stride, sum := ceilDiv(points.Len(), mostSampled), 0.0
	count := float64(ceilDiv(points.Len(), stride))
	for d, scale := range s.space.scales {
		var mean, squares float64
		for i := 0; i < points.Len(); i += stride {
			offset := float64((points.At(i, d) - points.At(0, d)) * scale)
			mean, squares = mean+offset/count, squares+offset*offset/count
		}
		sum += max(math.FMA(-mean, mean, squares), 0)
	}
	return math.Sqrt(sum / float64(s.space.dim()))
}
