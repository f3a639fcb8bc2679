package swarm

import (
	"cmp"
	"context"
	"slices"

	"github.com/starling-pso/starling/kernel"
)

// iterate runs the one loop that every algorithm shares:
//
//	plan -> move -> evaluate -> keep the best -> conclude
//
// There are two ways to schedule it, with the same outcome. A sweep takes each
// block of particles through all the stages while it is in the cache. A batch
// finishes each stage for the whole swarm, which lets evaluations be skipped,
// shared out one by one, interrupted, or done by the caller or a GPU.
func (s *Swarm) iterate(ctx context.Context) {
	if !s.batch.open {
		if s.plan(); s.failure != nil {
			return
		}
		if s.canSweep() {
			if length := s.burstLength(); length > 1 {
				s.burst(ctx, length)
			} else {
				s.sweep(ctx)
			}
			s.conclude()
			return
		}
		s.openBatch()
	}
	if s.evaluateBatch(ctx); s.failure == nil && s.interruption == nil {
		s.closeBatch()
	}
}

func (s *Swarm) canSweep() bool {
	a := s.algorithm
	return s.gpu == nil && s.errand == nil && !s.particles.unplaced() && a.boundary != kernel.Fly && a.recall == nil && !s.repairs() &&
		s.limits.affordable(s.evaluations) >= int64(s.particles.len()) &&
		s.workers[0].sweepable && s.pace.isQuick()
}

// plan settles what the coming iteration does, and what all particles share.
func (s *Swarm) plan() {
	a := s.algorithm
	for _, action := range a.actions {
		action.act(s)
	}
	if s.onErrand = s.errand != nil; s.onErrand || s.particles.unplaced() {
		return
	}
	s.inertias = append(s.inertias[:0], a.coefficients.inertia(s.passed(), &s.random))
	if a.dispersal != nil {
		a.dispersal.plan(s)
	}
	if a.topology != nil {
		a.topology.plan(s)
	}
	if a.pusher != nil {
		a.pusher.plan(s)
	}
}

// passed is the share of the horizon that lies before the coming iteration.
func (s *Swarm) passed() float64 {
	return min(float64(s.iteration)/float64(s.algorithm.horizon), 1)
}

// scatter gives the particles new positions and velocities.
func (s *Swarm) scatter() {
	s.takeParticles()
	p := s.particles
	s.overBlocks(func(_ *worker, lo, hi int) {
		s.backend.Uniform(p.x.Slice(lo, hi), p.streams.Slice(lo, hi), p.home)
		s.backend.Uniform(p.v.Slice(lo, hi), p.streams.Slice(lo, hi), p.launch)
	})
	if placer := s.algorithm.placer; placer != nil {
		placer.place(s, p.home)
	}
	if s.iteration < 0 {
		for i, start := range s.space.starts {
			p.x.Store(i, start)
		}
	}
	s.overBlocks((*worker).adoptPositions)
	p.home, p.launch = nil, nil
}

// adoptPositions gives particles that have no best yet a point to be pulled to.
func (w *worker) adoptPositions(lo, hi int) {
	p := w.swarm.particles
	if slices.Min(p.bestScores[lo:hi]) == worstScore {
		copy(p.best.Slice(lo, hi).Data(), p.x.Slice(lo, hi).Data())
		return
	}
	for i := lo; i < hi; i++ {
		if p.bestScores[i] == worstScore {
			p.x.Load(i, w.point)
			p.best.Store(i, w.point)
		}
	}
}

// move advances a block of particles, and reports whether any is now outside
// the bounds.
func (w *worker) move(lo, hi int) (outside bool) {
	s, m := w.swarm, &w.motion
	a, p := s.algorithm, s.particles
	m.X, m.V, m.Best = p.x.Slice(lo, hi), p.v.Slice(lo, hi), p.best.Slice(lo, hi)
	m.Streams, m.Inertia = p.streams.Slice(lo, hi), s.inertias[w.step]
	w.fetchLeaders(lo, hi)
	if a.dispersal != nil {
		a.dispersal.coefficients(m.Social, p.scores[lo:hi])
	}
	if a.pusher != nil {
		m.Push = a.pusher.push(w, lo, hi)
	}
	return s.backend.Move(m)
}

// fetchLeaders tells the motion whom each particle follows.
func (w *worker) fetchLeaders(lo, hi int) {
	s := w.swarm
	if topology := s.algorithm.topology; topology != nil {
		leaders := w.leaders[:kernel.Padded(hi-lo)]
		topology.lead(w, lo, leaders[:hi-lo])
		for i := hi - lo; i < len(leaders); i++ {
			leaders[i] = leaders[i-1]
		}
		w.motion.Picks, w.motion.Pool = leaders, s.particles.best
		return
	}

	// Everyone follows the run's best, or while there is none, the first particle.
	if w.followed != s.best.score {
		if s.best.exists() {
			w.single.Store(0, s.best.position)
			w.followed = s.best.score
		} else {
			s.backend.Gather(w.single, s.particles.best, w.leaders[:kernel.Lanes])
		}
		s.backend.Gather(w.motion.Leader, w.single, w.leaders)
	}
}

// keep updates the bests of a run of particles that starts on a tile.
func (w *worker) keep(lo, hi int) {
	p := w.swarm.particles
	for ; lo < hi; lo += maxBlock {
		end := min(lo+maxBlock, hi)
		w.swarm.backend.Keep(p.best.Slice(lo, end), p.x.Slice(lo, end), p.bestScores[lo:], p.scores[lo:])
	}
}

// conclude ends an iteration, and stops the run if it should.
func (s *Swarm) conclude() {
	if s.failure != nil {
		return
	}
	if s.iteration++; s.iteration == 0 {
		s.clock.startIterating()
		s.pace.mostThreads = 1
	}
	s.history.note(s)
	s.review()
	if s.progressIsDue() && !s.onProgress(s.progress()) && s.stop == "" {
		s.stop = StopCallback
	}
	if s.Done() {
		s.finish(s.stop)
	}
}

// review decides whether the run goes on, and how. Doing it twice does no harm.
func (s *Swarm) review() {
	reason := s.limits.reached(s)
	if supervisor := s.algorithm.supervisor; supervisor != nil {
		reason = supervisor.review(s, reason)
	}
	s.stop = cmp.Or(s.stop, reason)
}

func (s *Swarm) progressIsDue() bool {
	if s.onProgress == nil || s.progressEvery == 0 {
		return s.onProgress != nil
	}
	now := s.clock.running()
	if now-s.progressAt < s.progressEvery {
		return false
	}
	s.progressAt = now
	return true
}

func (s *Swarm) finish(reason Reason) {
	s.stop = reason
	s.clock.stop()
	s.crew.dismiss()
	s.releaseGPU()
}

func (s *Swarm) fail(err error) {
	if s.failure == nil {
		s.failure = err
		s.finish(StopError)
	}
}
