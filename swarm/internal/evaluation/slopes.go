package evaluation

import (
	"context"
	"math"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/space"
)

// findSlopes answers a request for the gradients of the objective and of each constraint
// at one position. That counts as one evaluation, since constraints are taken to be cheap.
func (w *Worker) findSlopes(b *Batch) (err error) {
	defer guard(&err, "the gradient")
	ctx, points := w.scorer.ctx, w.decoder.Decode(b.Positions)
	gradients, effort := withRoom(&w.gradients, 1, points.Dim()), 0
	for k := range w.constraints {
		constraint := w.constraints[k]
		if constraint.Equality != nil {
			constraint = *constraint.Equality.Difference()
		}
		if constraint.Gradients == nil {
			err, effort = w.estimateSlopes(ctx, b.Slopes[1+k], k, points), effort+points.Dim()
		} else if err = constraint.Gradients(ctx, points, gradients); err == nil {
			gradients.Load(0, b.Slopes[1+k])
		}
		if err != nil {
			return &constraintError{k + 1, err}
		}
	}
	if err := w.objective.Gradients(ctx, points, gradients); err != nil {
		return err
	}
	gradients.Load(0, b.Slopes[0])
	w.evaluations, b.Scores[0], b.Effort = w.evaluations+1, 0, effort
	return nil
}

// estimateSlopes takes differences of constraint k at a point, towards the farther bounds.
func (w *Worker) estimateSlopes(ctx context.Context, slopes []float64, k int, point kernel.Matrix) error {
	const share, probes = 1e-8, kernel.Lanes - 1 // the last lane stays at the point
	lower, upper := w.scorer.Space.ContinuousBounds()
	tile, values := withRoom(&w.collected, kernel.Lanes, point.Dim()), make([]float64, kernel.Lanes)
	point.Load(0, w.point)
	for lane := range kernel.Lanes {
		tile.Store(lane, w.point)
	}
	for first := 0; first < len(slopes) && ctx.Err() == nil; first += probes {
		some := w.point[first:min(first+probes, len(slopes))]
		for lane, x := range some {
			d := first + lane
			size, width := math.Abs(x), upper[d]-lower[d]
			if w.scorer.Space.Kinds[d] != space.Log {
				size = max(size, min(width/10, 1))
			}
			tile.Set(lane, d, x+math.Copysign(min(share*size, width/2), (upper[d]-x)-(x-lower[d])))
		}
		if err := evaluateConstraint(&w.constraints[k], tile, values); err != nil {
			return err
		}
		for lane, x := range some {
			slopes[first+lane] = (values[lane] - values[probes]) / (tile.At(lane, first+lane) - x)
			tile.Set(lane, first+lane, x)
		}
	}
	return ctx.Err()
}
