package swarm

import (
	"fmt"
	"math"

	"github.com/starling-pso/starling/kernel"
)

// An audit evaluates the best point of a knowledge base's file once more. A
// program can be edited behind its name, and its old best would then stand as
// this run's result.
type audit struct {
	recorded float64 // that point's score
}

func (s *Swarm) auditing() bool {
	_, ok := s.errand.(*audit)
	return ok
}

func (*audit) propose(s *Swarm) kernel.Matrix {
	point := kernel.NewMatrix(1, s.space.dim())
	point.Store(0, s.best.position)
	return point
}

// accept allows for the last digits, in which two machines may differ.
func (a *audit) accept(s *Swarm, scores []float64) (finished bool) {
	if same(scores[0], a.recorded, 1e-6) || math.Abs(scores[0]-a.recorded) <= 1e-12 {
		return true
	}
	s.best = newRecord(s.space.dim())
	s.fail(fmt.Errorf("the best point of the knowledge base %s now has another value: the objective has changed or is noisy, so use another file or none", s.files.knowledge))
	return false
}
