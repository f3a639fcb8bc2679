package evaluation

import (
	"context"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/kernel"
)

// repair moves the positions whose scores are NaN onto the constraints.
func (w *Worker) repair(positions kernel.Matrix, scores []float64) {
	if s := w.scorer; w.repairer == nil {
		w.repairer = s.Space.NewRepairer(s.Backend, s.Constraints, w.measure)
		w.repairer.UseGradients(w.constraintGradients)
	}
	w.repairer.Repair(positions, scores)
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
