package local

import (
	"math"

	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// Sensitivity measures the knowledge base's weights. From a few random points
// it steps along each variable in turn, and averages how much the value changes.
type Sensitivity struct {
	Scales []float64 // once it has finished

	problem *Problem
}

// NewSensitivity returns a measurement that has not begun.
func NewSensitivity(p *Problem) *Sensitivity { return &Sensitivity{problem: p} }

const (
	sensitivityBases = 8
	sensitivityStep  = 0.05 // of the start box
)

// Largest implements [Search].
func (s *Sensitivity) Largest() int { return sensitivityBases * (s.problem.dim() + 1) }

// Propose implements [Search].
func (s *Sensitivity) Propose(r *Request) {
	dim := s.problem.Space.Dim()
	r.Reset(s.problem, Scores, s.Largest())
	points, base := r.Positions, make([]float64, dim)
	for first := 0; first < points.Len(); first += dim + 1 {
		for d, side := range s.problem.Space.Home {
			base[d] = math.FMA(s.problem.Random.Float64()*(1-sensitivityStep), side.Upper-side.Lower, side.Lower)
		}
		points.Store(first, base)
		for d, side := range s.problem.Space.Home {
			points.Store(first+1+d, base)
			points.Set(first+1+d, d, min(math.FMA(sensitivityStep, side.Upper-side.Lower, base[d]), side.Upper))
		}
	}
}

// Accept scales the box's weights by the effects, which average 1. A variable
// that showed no effect still counts a little, since the samples are few.
func (s *Sensitivity) Accept(r *Request) (finished bool) {
	const leastEffect = 1e-3
	dim, scores := s.problem.Space.Dim(), r.Scores
	effects, mean := make([]float64, dim), 0.0
	for d := range effects {
		changes := make([]float64, 0, sensitivityBases)
		for first := 0; first < len(scores); first += dim + 1 {
			changes = append(changes, math.Abs(scores[first+1+d]-scores[first]))
		}
		effects[d] = score.Mean(changes)
		if effects[d] == score.Worst {
			effects[d] = 0
		}
		mean += effects[d] / float64(dim)
	}
	for d, scale := range s.problem.Space.Scales {
		effects[d] = max(effects[d]/mean, leastEffect) * scale
		if mean == 0 {
			effects[d] = scale
		}
	}
	s.Scales = effects
	return true
}

// Persist implements [Search].
func (s *Sensitivity) Persist(_ *store.Codec, p *Problem) { s.problem = p }
