package evaluation

import (
	"math"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

// answer finds what a batch wants to know about some of its positions, which are in
// ascending order.
func (w *Worker) answer(b *Batch, picks, numbers []int) {
	if w.scorer.halted() {
		return
	}
	var err error
	switch b.Want {
	case local.Gradients:
		err = w.differentiate(b, picks)
	case local.Jacobians:
		err = w.linearize(b, picks)
	case local.Slopes:
		err = w.findSlopes(b)
	default:
		w.scoreSome(b, picks, numbers)
	}
	if err != nil {
		w.fail(err)
	}
}

func (w *Worker) scoreSome(b *Batch, picks, numbers []int) {
	w.values = slice.Resize(w.values, len(picks))
	w.Score(w.collect(b.Positions, picks), w.values, b.first, numbers)
	for i, pick := range picks {
		b.Scores[pick] = w.values[i]
		if b.Want == local.Outputs && !math.IsNaN(w.values[i]) {
			for row, values := range w.outputs {
				b.Outputs.Set(pick, row, values[i])
			}
		}
	}
}

// differentiate counts each gradient as an evaluation.
func (w *Worker) differentiate(b *Batch, picks []int) (err error) {
	defer guard(&err, "the gradient")
	n, points := len(picks), w.decoder.Decode(w.collect(b.Positions, picks))
	gradients, whole := b.Outputs, n == b.Positions.Len()
	if !whole {
		gradients = withRoom(&w.gradients, n, points.Dim())
	}
	if err := w.objective.Gradients(w.scorer.ctx, points, gradients); err != nil {
		return err
	}
	w.evaluations += n
	for i, pick := range picks {
		b.Scores[pick] = 0
		if !whole {
			gradients.Load(i, w.point)
			b.Outputs.Store(pick, w.point)
		}
	}
	return nil
}

func (w *Worker) linearize(b *Batch, picks []int) (err error) {
	defer guard(&err, "the Jacobian")
	for _, pick := range picks {
		b.Positions.Load(pick, w.point)
		w.scorer.Space.Decode(w.point)
		calls, err := w.objective.Linearize(w.scorer.ctx, w.point, b.Factors[pick])
		if err != nil {
			return err
		}
		w.evaluations, b.Scores[pick] = w.evaluations+calls, 0
	}
	return nil
}

// collect returns some points, in ascending order, as a matrix of their own.
// That is a view if they already lie together.
func (w *Worker) collect(points kernel.Matrix, picks []int) kernel.Matrix {
	n, first := len(picks), picks[0]
	if first%kernel.Lanes == 0 && picks[n-1] == first+n-1 {
		return points.Slice(first, first+n)
	}
	w.picks = append(w.picks[:0], picks...)
	for len(w.picks)%kernel.Lanes != 0 {
		w.picks = append(w.picks, first)
	}
	collected := withRoom(&w.collected, n, points.Dim())
	w.scorer.Backend.Gather(collected, points, w.picks)
	return collected
}

// withRoom returns the first n points of some storage, which it grows if it must.
func withRoom(storage *kernel.Matrix, n, dim int) kernel.Matrix {
	if storage.Len() < n {
		*storage = kernel.NewMatrix(n+n/4, dim)
	}
	return storage.Slice(0, n)
}
