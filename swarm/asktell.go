package swarm

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/starling-pso/starling/kernel"
)

// Ask returns the points whose values the swarm needs next, or nil if the run
// has stopped. Until [Swarm.Tell] answers, it returns the same points again.
// They are copies, which the next Ask overwrites.
//
// Asking and telling gives the same result as [Swarm.Run] does.
func (s *Swarm) Ask() [][]float64 {
	s.interruption = nil
	for !s.Done() {
		if !s.batch.open {
			if s.plan(); s.failure != nil {
				break
			}
			s.openBatch()
		}
		switch {
		case s.Done():
		case len(s.batch.waiting) > 0:
			return s.copyWaiting()
		default:
			s.closeBatch()
		}
	}
	return nil
}

func (s *Swarm) copyWaiting() [][]float64 {
	s.fetchPositions()
	b, dim := &s.batch, s.space.dim()
	if len(s.askedStorage) < b.points.Len()*dim {
		s.askedStorage = make([]float64, b.points.Len()*dim)
	}
	s.asked = s.asked[:0]
	for k, i := range b.waiting {
		point := s.askedStorage[k*dim : (k+1)*dim : (k+1)*dim]
		b.points.Load(i, point)
		s.space.decode(point)
		s.asked = append(s.asked, point)
	}
	return s.asked
}

// Tell gives the swarm the values of the points from [Swarm.Ask], in the same
// order. If their number is wrong, the swarm is unchanged.
func (s *Swarm) Tell(values []float64) error {
	switch waiting := len(s.batch.waiting); {
	case s.Done():
		return cmp.Or(s.failure, ErrDone)
	case !s.batch.open:
		return errors.New("there are no points to tell the values of: call Ask first")
	case len(values) != waiting:
		return fmt.Errorf("told %d values for %d points", len(values), waiting)
	}

	w := s.workers[0]
	own := w.evaluator
	s.told.values, w.evaluator = values, &s.told
	s.evaluateInParallel(context.Background(), len(values), maxBlock, 1, (*worker).evaluateWaiting)
	s.told.values, w.evaluator = nil, own
	if s.failure == nil {
		s.closeBatch()
	}
	return s.failure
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
