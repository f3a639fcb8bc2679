package evaluation

import (
	"context"
	"math"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
)

// Repairs reports whether positions are moved onto the constraints.
func (s *Scorer) Repairs() bool { return s.repairs }

// repair moves a batch's positions onto the constraints, and reports whether it got to the end.
func (s *Scorer) repair(ctx context.Context, b *Batch) (done bool) {
	const copiesPerRepair = 100 // roughly, in cost
	n := len(b.Scores)
	threads := s.Pool.ThreadsToCopy(copiesPerRepair * n * s.Space.Dim())
	length := min(kernel.Padded(slice.Parts(n, threads)), space.RepairBlock)
	if s.err = s.hire(parallel.Workers(n, length, threads)); s.err != nil {
		return false
	}
	s.keepFeasibleStarts(b)
	s.ctx, s.batch = ctx, b
	s.Pool.Run(n, length, threads, s.repairTask)
	s.ctx, s.batch = nil, nil
	return s.endPass(ctx) && s.Err() == nil
}

// keepFeasibleStarts spares the user's start points a repair, if they are feasible as given.
func (s *Scorer) keepFeasibleStarts(b *Batch) {
	w := s.workers[0]
	for i, start := range s.starts(b) {
		one, violation := kernel.NewMatrix(1, s.Space.Dim()), []float64{0}
		one.Store(0, start)
		for k := range s.Constraints {
			s.Constraints.AddViolations(violation, k, w.measure(k, w.decoder.Decode(one)))
		}
		if violation[0] == 0 {
			b.Scores[i] = s.afterRepair()
		}
	}
}

func (s *Scorer) repairPart(worker, lo, hi int) {
	s.workers[worker].repair(s.batch.Positions.Slice(lo, hi), s.batch.Scores[lo:hi])
}

// repair moves the unrepaired positions, a block at a time. If the pass is cut short, it
// leaves the block in progress as it was.
func (w *Worker) repair(positions kernel.Matrix, scores []float64) {
	s := w.scorer
	if w.repairer == nil {
		w.repairer = s.Space.NewRepairer(s.Backend, s.Constraints, w.measure)
		w.repairer.UseGradients(w.constraintGradients)
		w.repairer.Halted = s.halted
	}
	for lo := 0; lo < len(scores) && !s.halted(); lo += space.RepairBlock {
		hi := min(lo+space.RepairBlock, len(scores))
		block, pending := positions.Slice(lo, hi), slice.Resize(w.values, hi-lo)
		for i, score := range scores[lo:hi] {
			if pending[i] = 0; unrepaired.marks(score) {
				pending[i] = math.NaN()
			}
		}
		w.values, w.unmoved = pending, append(w.unmoved[:0], block.Data()...)
		effort := w.repairer.Repair(block, pending)
		if s.halt.Load() {
			copy(block.Data(), w.unmoved)
			return
		}
		w.effort += effort
		for i, score := range pending {
			if math.IsNaN(score) {
				scores[lo+i] = s.afterRepair()
			}
		}
	}
}

// constraintGradients is a [space.Gradient].
func (w *Worker) constraintGradients(k int, points, gradients kernel.Matrix) bool {
	if w.constraints[k].Gradients == nil {
		return false
	}
	err := differentiateConstraint(&w.constraints[k], points, gradients)
	if err != nil {
		w.fail(&constraintError{k + 1, err})
	}
	return err == nil
}

func differentiateConstraint(constraint *ability.Set, points, gradients kernel.Matrix) (err error) {
	defer guard(&err, "its gradient")
	return constraint.Gradients(context.Background(), points, gradients)
}
