package local

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A Survey tries values of one parameter of a fit, and judges each by the residuals that a
// linear refit of all parameters would leave. So it sees a frequency or a peak's place
// whatever the phase and the amplitude are, as a periodogram does.
type Survey struct {
	problem  *Problem
	through  []float64
	variable int
	values   []float64 // still to try

	best, least, most float64 // the value that leaves least, and the range of what they leave

	column []float64
}

const surveyPiece = 32

// NewSurvey tries the values in their order. It gives up if the first few make no difference,
// as with a parameter that the model is linear in, so those should span the range.
func NewSurvey(p *Problem, through []float64, variable int, values []float64) *Survey {
	return &Survey{problem: p, through: slices.Clone(through), variable: variable, values: values, least: score.Worst}
}

// Start returns the position to descend from, or nil if none stands out.
func (s *Survey) Start() []float64 {
	if s.isLevel() {
		return nil
	}
	start := slices.Clone(s.through)
	start[s.variable] = s.best
	return start
}

func (s *Survey) isLevel() bool { return s.most-s.least <= 1e-4*s.most }

// Largest implements [Search].
func (*Survey) Largest() int { return surveyPiece }

// Propose implements [Search].
func (s *Survey) Propose(r *Request) {
	piece := s.values[:min(len(s.values), surveyPiece)]
	r.copies(s.problem, Jacobians, s.through, len(piece))
	for i, value := range piece {
		r.Positions.Set(i, s.variable, value)
	}
}

// Accept implements [Search].
func (s *Survey) Accept(r *Request) (finished bool) {
	tried := r.Positions.Len()
	for i, value := range s.values[:tried] {
		if left, ok := s.leftAt(value, r.Factors[i]); ok {
			if left < s.least {
				s.best, s.least = value, left
			}
			s.most = max(s.most, left)
		}
	}
	s.values = s.values[tried:]
	return len(s.values) == 0 || s.isLevel()
}

// leftAt returns the length of the residuals after the refit. It reports false where the
// value's own rounding shows in them, as that of a phase of 1e15 does, which would fit noise.
func (s *Survey) leftAt(value float64, factor [][]float64) (left float64, ok bool) {
	const precision = 1e-11
	n := len(s.through)
	s.column = qr.Column(s.column[:0], factor[:s.variable+1], s.variable)
	if s.problem.Space.Kinds[s.variable] == space.Log {
		value = kernel.Exp(value)
	}
	left = math.Abs(factor[n][n])
	return left, left > precision*math.Abs(value)*qr.Norm(s.column) && left < score.Worst
}

// Persist implements [Search].
func (s *Survey) Persist(c *store.Codec, p *Problem) {
	s.problem, s.through = p, slice.Resize(s.through, p.dim())
	c.Floats(s.through)
	store.Index(c, &s.variable, p.dim())
	store.List(c, &s.values, 1, func(value *float64) { c.Float(value) })
	c.Float(&s.best, &s.least, &s.most)
	c.Require(p.HasJacobians)
}
