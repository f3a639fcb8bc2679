// Package objectives helps the tests of objectives. It stands apart from package
// testkit, which the packages that it imports are tested with.
package objectives

import (
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
)

// Evaluate returns the points' values, once every back end has agreed on them.
func Evaluate(t *testing.T, objective fitness.Objective, points ...[]float64) []float64 {
	t.Helper()
	matrix := kernel.NewMatrix(len(points), len(points[0]))
	for i, point := range points {
		matrix.Store(i, point)
	}
	var first []float64
	for _, backend := range kernel.Backends() {
		evaluator, err := objective.Evaluator(matrix.Dim(), backend)
		if err != nil {
			t.Fatal(err)
		}
		values := make([]float64, len(points))
		if n, err := evaluator.Evaluate(t.Context(), matrix, values); n != len(points) || err != nil {
			t.Fatalf("evaluated %d points: %v", n, err)
		}
		if first == nil {
			first = values
		}
		testkit.SameBits(t, backend.String(), values, first)
	}
	return first
}
