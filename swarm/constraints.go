package swarm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
)

// Constraints rank by feasibility: a feasible point beats any other, and the
// others rank by how far they miss. No weight trades one against the other.
//
// So that kernels and topologies still compare one number, the scores above
// worstFeasible are kept for infeasible points, in the order of their violation.
const worstFeasible = 0x1p1000

func infeasibleScore(violation float64) float64 {
	return math.Float64frombits(math.Float64bits(worstFeasible) + 1 + math.Float64bits(violation)>>7)
}

// violationOf undoes infeasibleScore, to 13 digits.
func violationOf(score float64) float64 {
	return math.Float64frombits((math.Float64bits(score) - math.Float64bits(worstFeasible) - 1) << 7)
}

func (s *Swarm) feasible(score float64) bool {
	return score <= worstFeasible || len(s.constraints) == 0 && score < worstScore
}

func checkConstraints(given []fitness.Constraint, dim int) ([]fitness.Constraint, error) {
	const equalityTolerance = 1e-9
	constraints := slices.Clone(given)
	for i := range constraints {
		switch c := &constraints[i]; {
		case c.Function == nil:
			return nil, fmt.Errorf("constraint %d has no function", i+1)
		case !(c.Tolerance >= 0):
			return nil, errors.New("a constraint's tolerance must be a number from 0 up")
		case c.Equality && dim > maxRepairDim:
			return nil, fmt.Errorf("a problem with an equality constraint has at most %d variables, not %d", maxRepairDim, dim)
		case c.Equality && c.Tolerance == 0:
			c.Tolerance = equalityTolerance
		}
	}
	return constraints, nil
}

// excess is how far a constraint's value is beyond what is allowed.
func excess(c *fitness.Constraint, value float64) float64 {
	if c.Equality {
		value = math.Abs(value)
	}
	return max(value-c.Tolerance, 0)
}

// measure evaluates constraint k. The values are valid until the next call.
func (w *worker) measure(k int, points kernel.Matrix) []float64 {
	w.measured = resize(w.measured, points.Len())
	if done, err := guarded(context.Background(), w.constraints[k], points, w.measured); err != nil || done != points.Len() {
		fill(w.measured, math.NaN())
		w.failWith(fmt.Errorf("constraint %d: %w", k+1, cmp.Or(err, errors.New("it gave too few values"))))
	}
	return w.measured
}

// constrain replaces the scores of the points that are not feasible.
func (w *worker) constrain(points kernel.Matrix, scores []float64) {
	w.violations = resize(w.violations, len(scores))
	clear(w.violations)
	for k := range w.constraints {
		addViolations(w.violations, &w.swarm.constraints[k], w.measure(k, points))
	}
	penalise(scores, w.violations)
}

func addViolations(violations []float64, c *fitness.Constraint, values []float64) {
	for i, value := range values {
		violations[i] += excess(c, value)
	}
}

func penalise(scores, violations []float64) {
	for i, violation := range violations {
		switch {
		case violation > 0:
			scores[i] = infeasibleScore(violation)
		case math.IsNaN(violation):
			scores[i] = worstScore
		case scores[i] < worstScore:
			scores[i] = min(scores[i], worstFeasible)
		}
	}
}
