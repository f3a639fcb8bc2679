package evaluation

import (
	"context"
	"fmt"
	"strings"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/callback"
	"github.com/starling-pso/starling/kernel"
)

// guard, when it is deferred, turns an evaluator's panic into an error.
func guard(err *error, who string) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%s failed: %w", who, callback.Panic(cause))
	}
}

func evaluateConstraint(constraint *ability.Set, points kernel.Matrix, values []float64) (err error) {
	defer guard(&err, "the objective")
	done, err := constraint.Values(context.Background(), points, values)
	if err == nil && done != len(values) {
		return fmt.Errorf("the objective gave %d values for %d points", done, len(values))
	}
	return err
}

// A constraintError names the constraint. Its function is a fitness.Objective, whose
// errors call it that.
type constraintError struct {
	number int
	err    error
}

func (e *constraintError) Error() string {
	if rest, ok := strings.CutPrefix(e.err.Error(), "the objective "); ok {
		return fmt.Sprintf("constraint %d %s", e.number, rest)
	}
	return fmt.Sprintf("constraint %d: %v", e.number, e.err)
}

func (e *constraintError) Unwrap() error { return e.err }
