package fitness_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/kernel"
)

func TestADifferentiableIsAskedForItsGradientOnlyWhenThatIsWanted(t *testing.T) {
	asked := 0
	evaluator, _ := fitness.Differentiable(func(x, gradient []float64) float64 {
		if gradient != nil {
			asked++
			gradient[int(x[0])] += x[1]
		}
		return x[0] + x[1]
	}).Evaluator(2, kernel.Backend{})
	differentiator := ability.Of(evaluator)

	points, gradients, values := kernel.NewMatrix(2, 2), kernel.NewMatrix(2, 2), make([]float64, 2)
	points.Store(0, []float64{0, 3})
	points.Store(1, []float64{1, 4})
	err := differentiator.Gradients(t.Context(), points, gradients)
	got := []float64{gradients.At(0, 0), gradients.At(0, 1), gradients.At(1, 0), gradients.At(1, 1)}
	if err != nil || !slices.Equal(got, []float64{3, 0, 0, 4}) {
		t.Errorf("got the gradients %v and %v", got, err)
	}
	if _, err := evaluator.Evaluate(t.Context(), points, values); err != nil || asked != 2 || !slices.Equal(values, []float64{3, 5}) {
		t.Errorf("got the values %v and %v, and %d gradients", values, err, asked)
	}

	points.Store(1, []float64{2, 4})
	if e, ok := errors.AsType[*fitness.PointError](differentiator.Gradients(t.Context(), points, gradients)); !ok || e.Point[0] != 2 {
		t.Errorf("a panic gave %v", e)
	}
}
