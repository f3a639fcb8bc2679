package swarm

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/strategy"
)

// A Sample is the state of a run after one iteration.
type Sample struct {
	Iteration   int
	Evaluations int64
	F           float64 // the best so far, or NaN while none is feasible

	// Diversity is the standard deviation of the positions as a share of the box's
	// width, in the root mean square over the variables. Up to 64 particles stand
	// for the swarm. In an iteration of local searches, it is that of the points which
	// one of them has just tried.
	Diversity float64
}

// A history keeps evenly spaced samples. When it is full, it drops every other
// one and doubles the spacing.
type history struct {
	limit, spacing int
	samples        []Sample

	// The diversity of the last iteration if it was the searches', and otherwise NaN.
	ofSearches float64
}

const maxHistory = 1 << 20

func newHistory(limit int) history {
	return history{limit: limit, spacing: 1, ofSearches: math.NaN(), samples: make([]Sample, 0, limit)}
}

func (h *history) isDue(iteration int) bool { return h.limit > 0 && iteration%h.spacing == 0 }

// noteSearches follows every iteration. The largest request stands for all searches.
func (h *history) noteSearches(r *strategy.Run) {
	var largest kernel.Matrix
	for _, job := range r.Jobs {
		if job.Quota > 0 && job.Positions().Len() > largest.Len() {
			largest = job.Positions()
		}
	}
	h.ofSearches = math.NaN()
	if h.limit > 0 && largest.Len() > 0 {
		h.ofSearches = diversity(largest, r.Space.Scales)
	}
}

func (h *history) add(sample Sample) {
	h.samples = append(h.samples, sample)
	if len(h.samples) >= h.limit {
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

func (h *history) persist(c *store.Codec) {
	store.Int(c, &h.spacing)
	c.Require(h.spacing > 0)
	h.samples = slice.Resize(h.samples, c.Count(len(h.samples), 4))
	for i := range h.samples {
		sample := &h.samples[i]
		store.Int(c, &sample.Iteration)
		store.Int(c, &sample.Evaluations)
		c.Float(&sample.F, &sample.Diversity)
	}
}

// samples returns the history, with a sample of the present.
func (s *Swarm) samples() []Sample {
	t := s.run.Tally
	if s.history.limit == 0 || t.Evaluations == 0 {
		return nil
	}
	earlier := slices.DeleteFunc(slices.Clone(s.history.samples), func(sample Sample) bool { return sample.Iteration == t.Iteration })
	return append(earlier, s.sample())
}

// sample measures the points last evaluated, which may be a search's.
func (s *Swarm) sample() Sample {
	r := s.run
	sample := Sample{Iteration: max(r.Tally.Iteration, 0), Evaluations: r.Tally.Evaluations, F: math.NaN()}
	if r.Tally.Feasible() {
		sample.F = r.Tally.Best.Value
	}
	sample.Diversity = s.history.ofSearches
	if math.IsNaN(sample.Diversity) {
		sample.Diversity = diversity(r.Engine.SomePositions(diversityStride(r.Engine.Len())), r.Space.Scales)
	}
	return sample
}

func diversityStride(points int) int {
	const mostSampled = 64
	return slice.Parts(points, mostSampled)
}

// diversity measures every diversityStride-th point.
func diversity(points kernel.Matrix, scales []float64) float64 {
	stride, sum := diversityStride(points.Len()), 0.0
	count := float64(slice.Parts(points.Len(), stride))
	for d, scale := range scales {
		var mean, squares float64
		for i := 0; i < points.Len(); i += stride {
			offset := float64((points.At(i, d) - points.At(0, d)) * scale)
			mean, squares = mean+offset/count, squares+offset*offset/count
		}
		sum += max(math.FMA(-mean, mean, squares), 0)
	}
	return math.Sqrt(sum / float64(len(scales)))
}
