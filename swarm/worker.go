package swarm

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/blueprint"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/knowledge"
)

// A worker is the scratch space of one thread.
type worker struct {
	swarm     *Swarm
	evaluator fitness.Evaluator
	grain     int  // the evaluator's
	sweepable bool // it takes a block at a time, and cannot leave one half done
	block     int  // how many particles it moves at a time

	step     int // within a burst
	motion   kernel.Motion
	leaders  []int
	offsets  [8]int
	single   kernel.Matrix // one point, to be copied to every lane
	followed float64       // the score of the best that fills motion.Leader

	push           kernel.Matrix
	point, scratch []float64
	groupLeader    struct{ group, iteration, index int }

	search       knowledge.Search
	hits, misses int64

	decoded kernel.Matrix
	raw     []float64

	constraints                     []fitness.Evaluator
	ownValues, measured, violations []float64
	repairer                        *repairer

	factor, columns [][]float64 // for Levenberg-Marquardt

	// For waiting points that do not lie together.
	collected kernel.Matrix
	picks     []int
	values    []float64

	// What it has done in the current pass.
	found       record
	evaluations int
	err         error

	// The parts of the pass that are its own, from next up to end. Other
	// workers take from here too, so the fields get a cache line to themselves.
	_    [64]byte
	next atomic.Int64
	end  int64
	_    [64]byte
}

// A block's positions, velocities, bests and leaders should stay in the
// first-level cache from the move to the keeping.
const (
	blockCoordinates = 1024
	maxBlock         = 256
)

func blockLength(dim int) int { return kernel.Padded(min(max(blockCoordinates/dim, 1), maxBlock)) }

// hire makes sure that there are n workers.
func (s *Swarm) hire(n int) error {
	for len(s.workers) < n {
		w, err := newWorker(s)
		if err != nil {
			return err
		}
		s.workers = append(s.workers, w)
	}
	return nil
}

func newWorker(s *Swarm) (*worker, error) {
	dim, c := s.space.dim(), &s.algorithm.coefficients
	w := &worker{swarm: s, block: blockLength(dim), followed: math.NaN(), found: newRecord(dim)}
	if s.objective != nil {
		var err error
		if w.evaluator, err = s.objective.Evaluator(dim, s.backend); err != nil {
			return nil, err
		}
		if w.grain = w.evaluator.Grain(); w.grain <= maxBlock {
			_, isKernel := w.evaluator.(blueprint.Source)
			_, isFunc := s.objective.(fitness.Func)
			w.block, w.sweepable = max(w.block, kernel.Padded(w.grain)), isKernel || isFunc
		}
	}
	for i, constraint := range s.constraints {
		evaluator, err := constraint.Function.Evaluator(dim, s.backend)
		if err != nil {
			return nil, fmt.Errorf("constraint %d: %w", i+1, err)
		}
		w.constraints = append(w.constraints, evaluator)
	}
	w.leaders, w.single = make([]int, w.block), kernel.NewMatrix(1, dim)
	w.point, w.groupLeader.group = make([]float64, dim), -1
	if s.algorithm.pusher != nil {
		w.push = kernel.NewMatrix(w.block, dim)
	}
	w.motion = kernel.Motion{
		Leader: kernel.NewMatrix(w.block, dim), Limits: s.space.limits, Boundary: s.algorithm.boundary,
		Cognitive: c.scale * c.c1, Social: slices.Repeat([]float64{c.scale * c.c2}, w.block),
		Overshoot: make([]float64, w.block),
	}
	return w, nil
}

// evaluate scores some positions, notes the best, and returns how many it did.
// Among the iteration's positions, these have the numbers in picks, or else
// those from first on.
func (w *worker) evaluate(positions kernel.Matrix, scores []float64, first int, picks []int) (done int) {
	s, points := w.swarm, w.decode(positions)
	done, err := guarded(s.pass.ctx, w.evaluator, points, scores)
	if done < 0 || done > len(scores) || done < len(scores) && err == nil {
		done, err = 0, fmt.Errorf("the objective gave %d values for %d points", done, len(scores))
	}
	if err != nil {
		w.failWith(err)
	}
	w.evaluations += done
	scores = scores[:done]

	constrained := len(s.constraints) > 0 && done > 0
	if constrained {
		w.ownValues = append(w.ownValues[:0], scores...)
	}
	lowest, _ := s.backend.Rank(scores, s.sign)
	if constrained {
		w.constrain(points.Slice(0, done), scores)
		lowest, _ = s.backend.Rank(scores, 1)
	}

	if lowest > s.best.score || lowest > w.found.score || lowest == worstScore {
		return done
	}
	i := slices.Index(scores, lowest)
	index := first + i
	if picks != nil {
		index = picks[i]
	}
	if s.improves(lowest, index) && w.found.losesTo(lowest, index) {
		positions.Load(i, w.found.position)
		w.found.score, w.found.value, w.found.index = lowest, math.FMA(lowest, s.sign, 0), index
		if constrained {
			w.found.value = w.ownValues[i] + 0
		}
	}
	return done
}

// improves reports whether a point of the iteration in progress beats the run's
// best. A tie goes to the earlier iteration, and then to the lower index.
func (s *Swarm) improves(score float64, index int) bool {
	return score < s.best.score || s.best.exists() && s.improvedAt > s.iteration && s.best.losesTo(score, index)
}

func (s *Swarm) adopt(found *record) {
	s.best.copyFrom(found)
	s.improvedAt = s.iteration + 1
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

func (w *worker) failWith(err error) {
	w.err = err
	w.swarm.pass.failed.Store(true)
}
