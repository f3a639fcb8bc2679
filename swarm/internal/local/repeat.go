package local

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A Repeat evaluates one position afresh, to see whether it gives what it gave, or
// what it gives on average.
type Repeat struct {
	// Mean holds the position, and once it has finished, the mean of the objective. It
	// counts as feasible if any of the evaluations was.
	Mean          score.Record
	StandardError float64 // of that

	problem                 *Problem
	recorded, recordedValue float64
	times                   int
}

// NewRepeat evaluates a point some number of times.
func NewRepeat(p *Problem, point *score.Record, times int) *Repeat {
	return &Repeat{Mean: point.Clone(), problem: p, recorded: point.Score, recordedValue: point.Value, times: times}
}

// Largest implements [Search].
func (s *Repeat) Largest() int { return s.times }

// Propose implements [Search].
func (s *Repeat) Propose(r *Request) {
	want := Fresh
	if len(s.problem.Constraints) > 0 {
		want = Outputs
	}
	r.copies(s.problem, want, s.Mean.Position, s.times)
}

// Accept implements [Search].
func (s *Repeat) Accept(r *Request) (finished bool) {
	own := slices.Clone(r.Scores) // the objective's, whatever the constraints say
	for i := 0; r.Want == Outputs && i < len(own); i++ {
		own[i] = r.Outputs.At(i, 0)
	}
	mean := score.Mean(own)
	s.Mean.Score, s.Mean.Value = mean, math.FMA(mean, s.problem.Sign, 0)
	if lowest := slices.Min(r.Scores); lowest > score.WorstFeasible {
		s.Mean.Score = lowest
	}

	deviations := slices.DeleteFunc(own, func(one float64) bool { return one == score.Worst })
	for i := range deviations {
		deviations[i] -= mean
	}
	if n := float64(len(deviations)); n > 1 {
		s.StandardError = qr.Norm(deviations) / math.Sqrt(n*(n-1))
	}
	return true
}

// Same reports whether the score is the recorded one, to a relative tolerance. The unit
// is the size of the objective's usual values.
func (s *Repeat) Same(tolerance, unit float64) bool {
	return same(s.Mean.Score, s.recorded, tolerance, unit)
}

// SameValue is Same for the objective alone. On a constraint's edge, the least noise in
// that changes the score entirely.
func (s *Repeat) SameValue(tolerance, unit float64) bool {
	return same(s.Mean.Value, s.recordedValue, tolerance, unit) || !score.Finite(s.Mean.Value) && !score.Finite(s.recordedValue)
}

func same(a, b, tolerance, unit float64) bool {
	const rounding = 1e-12 // of a minimum of zero
	return score.Close(a, b, tolerance) || math.Abs(a-b) <= rounding*unit
}

// Persist implements [Search].
func (s *Repeat) Persist(c *store.Codec, p *Problem) {
	const mostTimes = 1 << 16
	s.problem = p
	s.Mean.Persist(c, p.dim())
	c.Float(&s.StandardError, &s.recorded, &s.recordedValue)
	store.Index(c, &s.times, mostTimes)
	c.Require(s.times > 0)
}
