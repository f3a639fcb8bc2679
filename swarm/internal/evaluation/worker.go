package evaluation

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/derivative"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
)

// A Worker evaluates on one thread.
type Worker struct {
	scorer      *Scorer
	evaluator   fitness.Evaluator
	grain       int // the evaluator's
	constraints []fitness.Evaluator
	rows        int // of the evaluator's sample, or zero
	decoder     *space.Decoder
	repairer    *space.Repairer

	ownValues, measured, violations []float64

	// For waiting points that do not lie together.
	collected kernel.Matrix
	picks     []int
	values    []float64

	// What it has done in the current pass.
	found       score.Record
	evaluations int
	err         error
}

func newWorker(s *Scorer) (*Worker, error) {
	dim := s.Space.Dim()
	w := &Worker{scorer: s, decoder: s.Space.NewDecoder(s.Backend), found: score.NewRecord(dim)}
	if s.Objective != nil {
		evaluator, err := s.Objective.Evaluator(dim, s.Backend)
		if err != nil {
			return nil, err
		}
		w.evaluator, w.grain = evaluator, evaluator.Grain()
	}
	for i, constraint := range s.Constraints {
		evaluator, err := constraint.Function.Evaluator(dim, s.Backend)
		if err != nil {
			return nil, fmt.Errorf("constraint %d: %w", i+1, err)
		}
		w.constraints = append(w.constraints, evaluator)
	}
	return w, nil
}

// Score scores some positions, and notes the best. If the pass is cut short, it leaves
// NaN for those that it has not done. Among the iteration's positions, these have the
// numbers in picks, or else those from first on.
func (w *Worker) Score(positions kernel.Matrix, scores []float64, first int, picks []int) {
	done := 0
	if !w.scorer.halted() {
		done = w.score(positions, scores, first, picks)
	}
	slice.Fill(scores[done:], math.NaN())
}

func (w *Worker) score(positions kernel.Matrix, scores []float64, first int, picks []int) (done int) {
	s, points := w.scorer, w.decoder.Decode(positions)
	done, err := guarded(s.ctx, w.evaluator, points, scores)
	if done < 0 || done > len(scores) || done < len(scores) && err == nil {
		done, err = 0, fmt.Errorf("the objective gave %d values for %d points", done, len(scores))
	}
	w.evaluations += done
	scores = scores[:done]

	constrained := len(s.Constraints) > 0 && done > 0
	if constrained {
		w.ownValues = append(w.ownValues[:0], scores...)
	}
	lowest, _ := s.Backend.Rank(scores, s.Sign)
	if constrained {
		w.constrain(points.Slice(0, done), scores)
		if w.err != nil {
			return 0
		}
		lowest, _ = s.Backend.Rank(scores, 1)
	}
	if err != nil {
		w.fail(err)
	}

	if lowest > s.Tally.Best.Score || lowest > w.found.Score || lowest == score.Worst || w.rows > 0 {
		return done
	}
	i := slices.Index(scores, lowest)
	index := first + i
	if picks != nil {
		index = picks[i]
	}
	if s.Tally.Improves(lowest, index) && w.found.LosesTo(lowest, index) {
		positions.Load(i, w.found.Position)
		w.found.Score, w.found.Value, w.found.Index = lowest, math.FMA(lowest, s.Sign, 0), index
		if constrained {
			w.found.Value = w.ownValues[i] + 0
		}
	}
	return done
}

func (w *Worker) useRows(n int) {
	if sampler, ok := w.evaluator.(derivative.Sampler); ok && n != w.rows {
		sampler.UseRows(n)
		w.rows = n
	}
}

// constrain replaces the scores of the points that are not feasible.
func (w *Worker) constrain(points kernel.Matrix, scores []float64) {
	w.violations = slice.Resize(w.violations, len(scores))
	clear(w.violations)
	for k := range w.constraints {
		w.scorer.Constraints.AddViolations(w.violations, k, w.measure(k, points))
	}
	space.Penalise(scores, w.violations)
}

// measure is a [space.Measure].
func (w *Worker) measure(k int, points kernel.Matrix) []float64 {
	w.measured = slice.Resize(w.measured, points.Len())
	done, err := guarded(context.Background(), w.constraints[k], points, w.measured)
	if err != nil || done != points.Len() {
		slice.Fill(w.measured, math.NaN())
		w.fail(fmt.Errorf("constraint %d: %w", k+1, cmp.Or(err, errors.New("it gave too few values"))))
	}
	return w.measured
}

// repair moves the positions whose scores are NaN onto the constraints.
func (w *Worker) repair(positions kernel.Matrix, scores []float64) {
	if s := w.scorer; w.repairer == nil {
		w.repairer = s.Space.NewRepairer(s.Backend, s.Constraints, w.measure)
	}
	w.repairer.Repair(positions, scores)
}

// guarded turns an evaluator's panic into an error. On a helper's goroutine, the
// caller could not recover from it.
func guarded(ctx context.Context, e fitness.Evaluator, points kernel.Matrix, values []float64) (done int, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			done, err = 0, fmt.Errorf("an evaluator panicked on %d points: %v", points.Len(), cause)
		}
	}()
	return e.Evaluate(ctx, points, values)
}

func (w *Worker) fail(err error) {
	w.err = err
	w.scorer.halt.Store(true)
}
