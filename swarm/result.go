package swarm

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/swarm/internal/score"
)

// A Result is the outcome of a run.
type Result struct {
	// X is the best point that was evaluated, and F is its value. If no value
	// was finite, X is nil and F is NaN. Warnings tell of two exceptions under
	// "auto": for a noisy objective F is a mean, and of fits that tie X may not be the lowest.
	X []float64
	F float64

	// Feasible reports whether every constraint holds at X. If none was found
	// where they do, X is the point that misses them least, whose F may be NaN.
	Feasible bool

	Stop        Reason
	Iterations  int
	Evaluations int64         // calls of the objective, of its gradient and of its Jacobian
	Elapsed     time.Duration // wall time since the first positions were evaluated

	History []Sample // see Options.History

	// Warnings are the doubts that the search has about X: a flat region, a noisy
	// objective, other fits that are as good, or a variable or value that runs off.
	// They also tell of a checkpoint that cannot be locked, or a GPU that cannot be used.
	// Whenever "auto" stops by itself without having confirmed X, one of them says why.
	Warnings []string

	// How many points borrowed a value from the knowledge base, and how many
	// found none there.
	Hits, Misses int64

	// What really ran. Threads is the most that any iteration used.
	Algorithm string
	Backend   string
	Threads   int
	Shards    int // or zero if the swarm was not cut
	Seed      uint64

	// Digest is the SHA-256 of the final swarm, in hexadecimal. It does not
	// depend on the back end, the threads or the shards. It is empty if a shard has failed.
	Digest string
}

// A Reason says why a run stopped. It is empty while the run can go on.
type Reason string

// The reasons to stop.
const (
	StopIterations  Reason = "iterations"
	StopEvaluations Reason = "evaluations"
	StopTime        Reason = "time"
	StopTarget      Reason = "target"
	StopStall       Reason = "stall"     // or auto has given up on a best that it cannot confirm
	StopConverged   Reason = "converged" // auto, or a polish, expects nothing better
	StopCallback    Reason = "callback"  // Options.Progress returned false
	StopCanceled    Reason = "canceled"  // the context ended
	StopError       Reason = "error"     // the objective failed
)

// ErrNoFiniteValue means that the objective was NaN or infinite at every point.
var ErrNoFiniteValue = errors.New("no finite value was found: check the objective and its bounds")

// ErrInfeasible means that no point met the constraints and had a finite value.
var ErrInfeasible = errors.New("no feasible point was found")

// ErrTooLarge means that every feasible point had a value beyond 1e301, where the scores
// of the points that are not feasible lie. Such values cannot be told apart.
var ErrTooLarge = errors.New("the objective's values are too large: under constraints they must reach within ±1e301, so scale it down")

// Result returns the best so far, and may be called at any time. The error is
// what ended the run, if anything did, or else [ErrNoFiniteValue], [ErrInfeasible]
// or [ErrTooLarge] if they apply. The result is valid either way.
func (s *Swarm) Result() (Result, error) {
	r := s.run
	progress := s.progress()
	result := Result{
		X: slices.Clone(progress.X), F: progress.F, Feasible: progress.Feasible,
		Stop: s.stop, Iterations: progress.Iterations, Evaluations: progress.Evaluations, Elapsed: s.clock.Iterating(),
		Algorithm: s.algorithm.Name, Backend: r.Engine.Name(), Threads: s.scorer.Pool.MostThreads, Seed: r.Seed,
		Digest: digest(r.Engine, &r.Tally.Best), History: s.samples(),
		Warnings: slices.Concat(s.algorithm.Warnings(r), s.files.warnings()),
	}
	if s.shards != nil {
		if result.Shards = s.shards.Shards(); s.shards.Err() != nil {
			result.Digest = ""
		}
	}
	if err := r.Engine.Fallback(); err != nil {
		result.Warnings = append(result.Warnings, device.FallbackWarning+err.Error())
	}
	if cache := s.scorer.Cache; cache != nil {
		result.Hits, result.Misses = cache.Hits, cache.Misses
	}
	switch {
	case s.failed():
		return result, s.failure
	case s.interruption != nil && !s.Done():
		result.Stop = StopCanceled
		return result, s.interruption
	case result.X == nil && s.stop == StopTime && r.Tally.Evaluations == 0:
		return result, fmt.Errorf("the time ran out before the objective had given any value, so %w", ErrNoFiniteValue)
	case result.X == nil:
		return result, ErrNoFiniteValue
	case r.Tally.Constrained && r.Tally.Best.Score == score.WorstFeasible:
		return result, ErrTooLarge
	case !result.Feasible:
		return result, fmt.Errorf("%w: the nearest misses the constraints by %.6g; check them and the bounds", ErrInfeasible, score.Violation(r.Tally.Best.Score))
	}
	return result, nil
}
