package evaluation

import (
	"context"
	"fmt"

	"github.com/starling-pso/starling/kernel"
)

// Tell scores a batch's waiting positions with values that the caller has found.
func (s *Scorer) Tell(b *Batch, values []float64) error {
	if len(values) != len(b.waiting) {
		return fmt.Errorf("told %d values for %d points", len(values), len(b.waiting))
	}
	const chunk = 256
	w := s.workers[0]
	own := w.evaluator
	s.told.values, w.evaluator = values, &s.told
	s.evaluate(context.Background(), b, chunk, 1)
	s.told.values, w.evaluator = nil, own
	return nil
}

// told is an evaluator that hands out the caller's values in turn.
type told struct {
	values []float64
}

func (*told) Grain() int { return 1 }

func (t *told) Evaluate(_ context.Context, _ kernel.Matrix, values []float64) (int, error) {
	n := copy(values, t.values)
	t.values = t.values[n:]
	return n, nil
}
