package swarm

import (
	"context"
	"math"
	"time"

	"github.com/starling-pso/starling/kernel"
)

// A burst is several iterations of isolated swarms in one pass. Each part of the
// swarm runs all of them while it is in the cache, so memory is read once. The
// outcome is that of sweeping them one by one.

// A periodic part of an algorithm only has an effect now and then.
type periodic interface {
	// quietFor returns how many iterations can follow one before it must be
	// consulted again.
	quietFor(iteration int) int
}

const (
	maxBurst = 64
	// burstCoordinates fills about a third of a usual second-level cache.
	burstCoordinates = 1 << 14
)

// burstLength returns how many iterations can run before anything looks at the
// whole swarm: the algorithm, a limit or the caller.
func (s *Swarm) burstLength() int {
	a, l, n := s.algorithm, &s.limits, s.particles.len()
	if _, isolated := a.topology.(*groups); !isolated || !s.running || a.dispersal != nil || a.supervisor != nil ||
		!math.IsInf(l.target, -1) || s.onProgress != nil && s.progressEvery == 0 || n <= s.burstPart() {
		return 1
	}
	length := int(min(l.affordable(s.evaluations)/int64(n), maxBurst, int64(math.MaxInt/n)))
	limit := func(part any) {
		if p, ok := part.(periodic); ok {
			length = min(length, p.quietFor(s.iteration))
		} else if part != nil {
			length = 1
		}
	}
	limit(a.pusher)
	limit(&s.history)
	for _, action := range a.actions {
		limit(action)
	}
	if l.iterations > 0 {
		length = min(length, l.iterations-s.iteration)
	}
	if l.stall > 0 {
		length = min(length, s.improvedAt+l.stall-s.iteration)
	}

	// An interrupt, a checkpoint and the time limit wait for the burst to end.
	patience := float64(min(3*time.Second, s.files.untilSave()))
	if l.time > 0 {
		patience = min(patience, float64(l.time-s.clock.running()))
	}
	return max(int(min(float64(length), patience/s.pace.pointNanos()/float64(n)*float64(s.pace.threadsToEvaluate(n)))), 1)
}

// burstPart returns the particles in a part: whole swarms, and whole tiles.
func (s *Swarm) burstPart() int {
	size := s.algorithm.groupSize
	unit := size * kernel.Lanes / min(size&-size, kernel.Lanes)
	return max(burstCoordinates/s.space.dim()/unit, 1) * unit
}

// burst runs the iteration that has been planned, and length-1 more.
func (s *Swarm) burst(ctx context.Context, length int) {
	first, n := s.iteration, s.particles.len()
	s.inertias = s.inertias[:1]
	for s.iteration++; len(s.inertias) < length; s.iteration++ {
		s.inertias = append(s.inertias, s.algorithm.coefficients.inertia(s.passed(), &s.random))
	}
	s.iteration, s.pass.lag = first, kernel.Padded(s.algorithm.topology.reach())

	before := s.best.score
	s.evaluateInParallel(ctx, n, s.burstPart(), s.pace.threadsToEvaluate(n), (*worker).burstSpan)
	if s.best.score < before {
		s.improvedAt += s.best.index / n
	}
	s.iteration += length - 1
	s.evaluatedAt = s.iteration + 1
}

func (w *worker) burstSpan(lo, hi int) {
	for w.step = range w.swarm.inertias {
		w.sweepSpan(lo, hi)
		w.keepEdges(lo, hi)
	}
	w.step = 0
}
