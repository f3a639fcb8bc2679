package move

import (
	"math"

	"github.com/starling-pso/starling/swarm/internal/score"
)

// A Dispersal gives each particle a social coefficient of its own, by how its
// position compares with the others'.
type Dispersal struct {
	AtWorst, AtBest float64 // the coefficient at grades 0 and 1
	Best, Worst     float64 // the scores that have those grades
}

// Coefficients finds that of each score.
func (d *Dispersal) Coefficients(social, scores []float64) {
	for i, own := range scores {
		social[i] = math.FMA(score.Grade(own, d.Best, d.Worst), d.AtBest-d.AtWorst, d.AtWorst)
	}
}
