package swarm

import (
	"math"

	"github.com/starling-pso/starling/kernel"
)

// sensitivity measures the knowledge base's weights. From a few random points
// it steps along each variable in turn, and averages how much the value changes.
type sensitivity struct{}

const (
	sensitivityBases = 8
	sensitivityStep  = 0.05 // of the start box

	// The points take memory that is quadratic in the dimension.
	maxSensitivityDim = 1000
)

func (sensitivity) propose(s *Swarm) kernel.Matrix {
	dim := s.space.dim()
	points, base := kernel.NewMatrix(sensitivityBases*(dim+1), dim), make([]float64, dim)
	for first := 0; first < points.Len(); first += dim + 1 {
		for d, side := range s.space.home {
			base[d] = math.FMA(s.random.Float64()*(1-sensitivityStep), side.Upper-side.Lower, side.Lower)
		}
		points.Store(first, base)
		for d, side := range s.space.home {
			points.Store(first+1+d, base)
			points.Set(first+1+d, d, min(math.FMA(sensitivityStep, side.Upper-side.Lower, base[d]), side.Upper))
		}
	}
	return points
}

// accept scales the box's weights by the effects, which average 1. A variable
// that showed no effect still counts a little, since the samples are few.
func (sensitivity) accept(s *Swarm, scores []float64) (finished bool) {
	const leastEffect = 1e-3
	dim := s.space.dim()
	effects, mean := make([]float64, dim), 0.0
	for d := range effects {
		changes := make([]float64, 0, sensitivityBases)
		for first := 0; first < len(scores); first += dim + 1 {
			changes = append(changes, math.Abs(scores[first+1+d]-scores[first]))
		}
		if effects[d] = meanScore(changes); effects[d] == worstScore {
			effects[d] = 0
		}
		mean += effects[d] / float64(dim)
	}
	for d, scale := range s.space.scales {
		if effects[d] = max(effects[d]/mean, leastEffect) * scale; mean == 0 {
			effects[d] = scale
		}
	}
	s.algorithm.recall.open(s, effects)
	return true
}
