package swarm

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
)

// Ask returns the points whose values the swarm needs next, or nil if the run
// has stopped. Until [Swarm.Tell] answers, it returns the same points again.
// They are copies, which the next Ask overwrites. Their number varies: under "auto"
// it is often only a few, and an iteration may take many calls.
//
// Asking and telling gives the same result as [Swarm.Run] does. If the problem has an
// objective, that still supplies derivatives, and values on a sample of a fit's rows.
func (s *Swarm) Ask() [][]float64 {
	s.interruption = nil
	if s.shards != nil && !s.Done() {
		s.fail(errAskingShards)
	}
	if b := s.waitingBatch(); b != nil {
		return s.asked.copyFrom(b, s.run.Space)
	}
	return nil
}

// waitingBatch goes on until the caller's values are needed, or the run has stopped.
func (s *Swarm) waitingBatch() *evaluation.Batch {
	ctx, r := context.Background(), s.run
	for !s.Done() {
		if !s.open {
			if step := s.plan(ctx); !s.failed() {
				s.begin(step)
			}
		}
		switch {
		case s.failed():
		case r.Searching():
			b, status := s.scorer.Ask(r.Jobs)
			if status == evaluation.Waiting {
				return b
			}
			s.settle(ctx, status)
		case !s.scorer.Prepare(ctx, &s.batch):
		case len(s.batch.Waiting()) == 0:
			s.settle(ctx, s.batchStatus())
		case s.scorer.Sampling():
			s.iterate(ctx)
		default:
			r.Engine.Positions() // which brings the batch's up to date
			return &s.batch
		}
	}
	return nil
}

// asked holds the copies that Ask hands out.
type asked struct {
	points  [][]float64
	storage []float64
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
// order. If constraints are a [fitness.Output] each, every point's value is followed
// by its outputs. If the number of values is wrong, the swarm is unchanged.
func (s *Swarm) Tell(values []float64) error {
	switch {
	case s.Done():
		return cmp.Or(s.failure, ErrDone)
	case s.shards != nil:
		return errAskingShards
	case !s.open || s.run.Searching() && !slices.ContainsFunc(s.run.Jobs, (*evaluation.Job).Open):
		return errors.New("there are no points to tell the values of: call Ask first")
	}
	b := s.waitingBatch()
	if b == nil {
		return cmp.Or(s.failure, ErrDone)
	}
	if err := s.scorer.Tell(b, values); err != nil {
		return err
	}
	if !s.run.Searching() {
		s.settle(context.Background(), s.batchStatus())
	} else if status := s.scorer.Told(b, s.run.Jobs); status != evaluation.Waiting {
		s.settle(context.Background(), status)
	}
	s.failed()
	return s.failure
}
