package swarm

import (
	"cmp"
	"errors"

	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
)

// Ask returns the points whose values the swarm needs next, or nil if the run
// has stopped. Until [Swarm.Tell] answers, it returns the same points again.
// They are copies, which the next Ask overwrites.
//
// Asking and telling gives the same result as [Swarm.Run] does.
func (s *Swarm) Ask() [][]float64 {
	s.interruption = nil
	for !s.Done() {
		if !s.open {
			step := s.plan()
			if s.failed() {
				break
			}
			s.openBatch(step)
		}
		switch {
		case s.failed():
		case len(s.batch.Waiting()) > 0:
			if s.run.Search == nil {
				s.run.Engine.Positions() // which brings the batch's up to date
			}
			return s.asked.copyFrom(&s.batch, s.run.Space)
		default:
			s.closeBatch()
		}
	}
	return nil
}

// asked holds the copies that Ask hands out.
type asked struct {
	points  [][]float64
	storage []float64
	scores  []float64 // of a search's batch
}

func (a *asked) copyFrom(b *evaluation.Batch, sp *space.Space) [][]float64 {
	dim := sp.Dim()
	a.points, a.storage = a.points[:0], slice.Resize(a.storage, b.Positions.Len()*dim)
	for k, i := range b.Waiting() {
		point := a.storage[k*dim : (k+1)*dim : (k+1)*dim]
		b.Positions.Load(i, point)
		sp.Decode(point)
		a.points = append(a.points, point)
	}
	return a.points
}

// Tell gives the swarm the values of the points from [Swarm.Ask], in the same
// order. If their number is wrong, the swarm is unchanged.
func (s *Swarm) Tell(values []float64) error {
	switch {
	case s.Done():
		return cmp.Or(s.failure, ErrDone)
	case !s.open:
		return errors.New("there are no points to tell the values of: call Ask first")
	}
	if err := s.scorer.Tell(&s.batch, values); err != nil {
		return err
	}
	if !s.failed() {
		s.closeBatch()
	}
	return s.failure
}
