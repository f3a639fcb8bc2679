package local

import (
	"math"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// An Audit evaluates the best point of a knowledge base's file once more. A
// program can be edited behind its name, and its old best would then stand as
// this run's result.
type Audit struct {
	Position []float64
	Recorded float64 // its score
	Passed   bool
}

// Propose implements [Search].
func (a *Audit) Propose() kernel.Matrix {
	point := kernel.NewMatrix(1, len(a.Position))
	point.Store(0, a.Position)
	return point
}

// Accept allows for the last digits, in which two machines may differ.
func (a *Audit) Accept(_ kernel.Matrix, scores []float64) (finished bool) {
	a.Passed = score.Close(scores[0], a.Recorded, 1e-6) || math.Abs(scores[0]-a.Recorded) <= 1e-12
	return true
}

// Persist leaves out the position, which is the run's best.
func (a *Audit) Persist(c *store.Codec) { c.Float(&a.Recorded) }
