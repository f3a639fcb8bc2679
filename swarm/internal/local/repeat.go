package local

import (
	"math"

	"github.com/starling-pso/starling/internal/qr"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A Repeat evaluates one position afresh, to see whether it gives what it gave, or
// what it gives on average.
type Repeat struct {
	// Mean holds the position, and once it has finished, the mean of the scores.
	Mean          score.Record
	StandardError float64 // of that

	problem  *Problem
	recorded float64
	times    int
}

// NewRepeat evaluates a point some number of times.
func NewRepeat(p *Problem, point *score.Record, times int) *Repeat {
	return &Repeat{Mean: point.Clone(), problem: p, recorded: point.Score, times: times}
}

// Largest implements [Search].
func (s *Repeat) Largest() int { return s.times }

// Propose implements [Search].
func (s *Repeat) Propose(r *Request) { r.copies(s.problem, Fresh, s.Mean.Position, s.times) }

// Accept implements [Search].
func (s *Repeat) Accept(r *Request) (finished bool) {
	s.Mean.Score = score.Mean(r.Scores)
	s.Mean.Value = math.FMA(s.Mean.Score, s.problem.Sign, 0)
	deviations := make([]float64, 0, len(r.Scores))
	for _, own := range r.Scores {
		if own < score.Worst {
			deviations = append(deviations, own-s.Mean.Score)
		}
	}
	if n := float64(len(deviations)); n > 1 {
		s.StandardError = qr.Norm(deviations) / math.Sqrt(n*(n-1))
	}
	return true
}

// Same reports whether the score is the recorded one, to a relative tolerance.
func (s *Repeat) Same(tolerance float64) bool {
	const rounding = 1e-12 // of a minimum of zero
	return score.Close(s.Mean.Score, s.recorded, tolerance) || math.Abs(s.Mean.Score-s.recorded) <= rounding
}

// Persist implements [Search].
func (s *Repeat) Persist(c *store.Codec, p *Problem) {
	const mostTimes = 1 << 16
	s.problem = p
	s.Mean.Persist(c, p.dim())
	c.Float(&s.StandardError, &s.recorded)
	store.Index(c, &s.times, mostTimes)
	c.Require(s.times > 0)
}
