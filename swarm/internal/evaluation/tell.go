package evaluation

import (
	"context"
	"fmt"

	"github.com/starling-pso/starling/kernel"
)

// Tell scores a batch's waiting positions with values that the caller has found.
// Each point's further outputs, if there are any, follow its value.
func (s *Scorer) Tell(b *Batch, values []float64) error {
	switch n := len(b.waiting); {
	case s.outputs > 0 && len(values) != n*(1+s.outputs):
		return fmt.Errorf("told %d values for %d points, each of which has a value and %d outputs", len(values), n, s.outputs)
	case s.outputs == 0 && len(values) != n:
		return fmt.Errorf("told %d values for %d points", len(values), len(b.waiting))
	}
	const chunk = 256
	w := s.workers[0]
	own := w.objective
	answers := told{values}
	w.objective.Values, w.objective.Outputs = answers.evaluate, answers.simulate
	s.evaluate(context.Background(), b, chunk, 1)
	w.objective = own
	return nil
}

// told hands out the caller's values in turn.
type told struct {
	values []float64
}

func (t *told) evaluate(_ context.Context, _ kernel.Matrix, values []float64) (int, error) {
	n := copy(values, t.values)
	t.values = t.values[n:]
	return n, nil
}

func (t *told) simulate(_ context.Context, _, outputs kernel.Matrix) (int, error) {
	for i := range outputs.Len() {
		outputs.Store(i, t.values)
		t.values = t.values[outputs.Dim():]
	}
	return outputs.Len(), nil
}
