package swarm

import (
	"math"
	"time"

	"github.com/starling-pso/starling/swarm/internal/limit"
)

// Progress is the state of a run between iterations.
type Progress struct {
	// X is the best point so far, and F is its value. X is only valid during
	// the call. Until a finite value is found, X is nil and F is NaN.
	X        []float64
	F        float64
	Feasible bool

	Iterations  int
	Evaluations int64
}

// A watcher calls [Options.Progress].
type watcher struct {
	callback func(Progress) bool
	every    time.Duration
	calledAt time.Duration
	shown    []float64 // the copy of the best point that it sees
}

// seesAll reports whether it must be called after every iteration.
func (w *watcher) seesAll() bool { return w.callback != nil && w.every == 0 }

// isDue reports whether it is to be called now, and if so notes that it was.
func (w *watcher) isDue(clock *limit.Clock) bool {
	if w.callback == nil || w.every == 0 {
		return w.callback != nil
	}
	now := clock.Running()
	if now-w.calledAt < w.every {
		return false
	}
	w.calledAt = now
	return true
}

func (s *Swarm) progress() Progress {
	t, w := s.run.Tally, &s.watcher
	progress := Progress{F: math.NaN(), Iterations: max(t.Iteration, 0), Evaluations: t.Evaluations}
	if t.Best.Exists() {
		w.shown = append(w.shown[:0], t.Best.Position...)
		s.run.Space.Decode(w.shown)
		progress.X, progress.F, progress.Feasible = w.shown, t.Best.Value, t.Feasible()
	}
	return progress
}
