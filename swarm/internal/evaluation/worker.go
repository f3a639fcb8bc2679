package evaluation

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
)

// A Worker evaluates on one thread.
type Worker struct {
	scorer      *Scorer
	objective   ability.Set
	sample      ability.Sample // that the objective uses
	constraints []ability.Set  // empty for one that is an output of the objective
	decoder     *space.Decoder
	unmoved     []float64 // the block that is being repaired, as it was
	repairer    *space.Repairer

	// Of the last points, if there are constraints: the objective's own values, what a
	// simulation gave, and the objective's scores followed by each constraint's values.
	ownValues []float64
	simulated kernel.Matrix
	outputs   [][]float64

	measured, violations []float64

	// For waiting points that do not lie together.
	collected, gradients kernel.Matrix
	picks                []int
	values, point        []float64

	crew crew

	// What it has done in the current pass.
	found       score.Record
	evaluations int
	effort      int // of repairs
	err         error
}

func newWorker(s *Scorer) (*Worker, error) {
	dim := s.Space.Dim()
	w := &Worker{
		scorer: s, decoder: s.Space.NewDecoder(s.Backend), found: score.NewRecord(dim),
		constraints: make([]ability.Set, len(s.Constraints)), outputs: make([][]float64, 1+len(s.Constraints)),
		point: make([]float64, dim),
	}
	if s.Objective != nil {
		evaluator, err := s.Objective.Evaluator(dim, s.Backend)
		if err != nil {
			return nil, err
		}
		w.objective = ability.Of(evaluator)
		if w.objective.Outputs == nil && s.Constraints.Outputs() > 0 {
			return nil, errors.New("a constraint is an output of the objective, which has none: make that a Simulation")
		}
		if w.objective.Confine != nil {
			w.objective.Confine(s.Space.ContinuousBounds())
		}
		if s.wrap != nil {
			s.wrap(&w.objective)
		}
	}
	for k, constraint := range s.Constraints {
		if _, isOutput := constraint.Function.(fitness.Output); isOutput {
			continue
		}
		evaluator, err := constraint.Function.Evaluator(dim, s.Backend)
		if err != nil {
			return nil, fmt.Errorf("constraint %d: %w", k+1, err)
		}
		w.constraints[k] = ability.Of(evaluator)
		w.holdExactly(k)
	}
	return w, nil
}

// holdExactly makes a formula's equality exact if all its variables are integers, unless
// the user has chosen its tolerance. The first worker changes that for the run.
func (w *Worker) holdExactly(k int) {
	s, forms := w.scorer, w.constraints[k].Equality
	if forms == nil || slices.ContainsFunc(forms.Variables, s.Space.Continuous) {
		return
	}
	if tolerance := &s.Constraints[k].Tolerance; forms.Tolerance > 0 && (*tolerance == forms.Tolerance || *tolerance == forms.WholeTolerance) {
		w.constraints[k], *tolerance = *forms.Whole(), forms.WholeTolerance
	}
}

// Score scores some positions, and notes the best. If the pass is cut short, it leaves
// NaN for those that it has not done. Among the iteration's positions, these have the
// numbers from first on, or if there are picks, first plus those.
func (w *Worker) Score(positions kernel.Matrix, scores []float64, first int, picks []int) {
	done := 0
	if !w.scorer.halted() {
		done = w.score(positions, scores, first, picks)
	}
	slice.Fill(scores[done:], math.NaN())
}

func (w *Worker) score(positions kernel.Matrix, scores []float64, first int, picks []int) (done int) {
	s, points := w.scorer, w.decoder.Decode(positions)
	done, err := w.call(points, scores)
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

	if lowest > s.Tally.Best.Score || lowest > w.found.Score || lowest == score.Worst || s.Sampling() {
		return done
	}
	i := slices.Index(scores, lowest)
	if !s.Share.Owns(numberOf(i, first, picks)) {
		i, lowest = s.Share.lowest(scores, first, picks)
	}
	if index := numberOf(i, first, picks); s.Tally.Improves(lowest, index) && w.found.LosesTo(lowest, index) {
		positions.Load(i, w.found.Position)
		w.found.Score, w.found.Value, w.found.Index = lowest, math.FMA(lowest, s.Sign, 0), index
		if constrained {
			w.found.Value = w.ownValues[i] + 0
		}
	}
	return done
}

// call evaluates the objective, with any further outputs.
func (w *Worker) call(points kernel.Matrix, values []float64) (done int, err error) {
	defer guard(&err, "the objective")
	s := w.scorer
	if s.outputs == 0 {
		return w.objective.Values(s.ctx, points, values)
	}
	if w.simulated.Len() < points.Len() {
		w.simulated = kernel.NewMatrix(points.Len(), 1+s.outputs)
	}
	done, err = w.objective.Outputs(s.ctx, points, w.simulated.Slice(0, points.Len()))
	for i := range values {
		values[i] = w.simulated.At(i, 0)
	}
	return done, err
}

func (w *Worker) useRows(sample ability.Sample) {
	if table := w.objective.Table; table != nil && sample != w.sample {
		table.Use(sample)
		w.sample = sample
	}
}

// constrain replaces the scores of the points that are not feasible.
func (w *Worker) constrain(points kernel.Matrix, scores []float64) {
	w.violations, w.outputs[0] = slice.Resize(w.violations, len(scores)), append(w.outputs[0][:0], scores...)
	clear(w.violations)
	for k, constraint := range w.scorer.Constraints {
		w.outputs[1+k] = append(w.outputs[1+k][:0], w.measure(k, points)...)
		values := w.outputs[1+k]
		if output, isOutput := constraint.Function.(fitness.Output); isOutput {
			for i := range values {
				values[i] = w.simulated.At(i, 1+int(output))
			}
		}
		w.scorer.Constraints.AddViolations(w.violations, k, values)
	}
	space.Penalise(scores, w.violations)
}

// measure is a [space.Measure]. To a repair, an output of the objective is always met.
func (w *Worker) measure(k int, points kernel.Matrix) []float64 {
	w.measured = slice.Resize(w.measured, points.Len())
	if w.constraints[k].Values == nil {
		clear(w.measured)
	} else if err := evaluateConstraint(&w.constraints[k], points, w.measured); err != nil {
		slice.Fill(w.measured, math.NaN())
		w.fail(&constraintError{k + 1, err})
	}
	return w.measured
}

func (w *Worker) fail(err error) {
	w.err = err
	w.scorer.halt.Store(true)
}
