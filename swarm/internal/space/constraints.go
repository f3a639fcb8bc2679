package space

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
)

// Constraints are a problem's, checked and with their tolerances filled in.
type Constraints []fitness.Constraint

// A Measure evaluates constraint k at some points. The values are valid until the
// next call, and are NaN if the constraint has failed.
type Measure func(k int, points kernel.Matrix) []float64

const maxOutputs = 1 << 12

// NewConstraints checks those of a problem.
func NewConstraints(given []fitness.Constraint) (Constraints, error) {
	const equalityTolerance = 1e-9
	constraints := slices.Clone(given)
	for i := range constraints {
		c := &constraints[i]
		switch output, _ := c.Function.(fitness.Output); {
		case output < 0 || output >= maxOutputs:
			return nil, fmt.Errorf("constraint %d: an output's number is from 0 to %d, not %d", i+1, maxOutputs-1, output)
		case c.Function == nil:
			return nil, fmt.Errorf("constraint %d has no function", i+1)
		case !(c.Tolerance >= 0):
			return nil, errors.New("a constraint's tolerance must be a number from 0 up")
		case c.Equality && c.Tolerance == 0:
			c.Tolerance = equalityTolerance
		}
	}
	return constraints, nil
}

// CheckRepair fails if there is an equality, and too many variables to move points onto it.
func (cs Constraints) CheckRepair(dim int) error {
	if dim > maxRepairDim && slices.ContainsFunc(cs, func(c fitness.Constraint) bool { return c.Equality }) {
		return fmt.Errorf("with a named algorithm, a problem with an equality constraint has at most %d variables, not %d: use auto", maxRepairDim, dim)
	}
	return nil
}

// NeedRepair reports whether points of dim variables are to be moved onto the constraints.
func (cs Constraints) NeedRepair(dim int) bool {
	return dim <= maxRepairDim && slices.ContainsFunc(cs, func(c fitness.Constraint) bool {
		_, isOutput := c.Function.(fitness.Output)
		return c.Equality && !isOutput
	})
}

// Outputs returns how many the objective must give beyond its value.
func (cs Constraints) Outputs() (count int) {
	for _, c := range cs {
		if output, isOutput := c.Function.(fitness.Output); isOutput {
			count = max(count, int(output)+1)
		}
	}
	return count
}

// excess is how far a constraint's value is beyond what is allowed.
func excess(c *fitness.Constraint, value float64) float64 {
	if c.Equality {
		value = math.Abs(value)
	}
	return max(value-c.Tolerance, 0)
}

// AddViolations adds how far each of some values misses constraint k.
func (cs Constraints) AddViolations(violations []float64, k int, values []float64) {
	for i, value := range values {
		violations[i] += excess(&cs[k], value)
	}
}

// Penalise replaces the scores of the points that are not feasible.
func Penalise(scores, violations []float64) {
	for i, violation := range violations {
		switch {
		case violation > 0:
			scores[i] = score.Infeasible(violation)
		case math.IsNaN(violation):
			scores[i] = score.Worst
		case scores[i] < score.Worst:
			scores[i] = min(scores[i], score.WorstFeasible)
		}
	}
}
