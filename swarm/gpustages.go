package swarm

// The stages of a batch, when the particles are on a device.

import (
	"math"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
)

func (s *Swarm) moveOnGPU() {
	g, a, scores := s.gpu, s.algorithm, s.batch.scores
	g.step = device.Step{Inertia: s.inertias[0]}
	s.chooseLeadersForGPU()
	if a.dispersal != nil {
		g.social = resize(g.social, len(scores))
		a.dispersal.coefficients(g.social, scores)
		g.step.Social = g.social
	}
	if a.pusher != nil {
		a.pusher.describe(s, &g.step)
	}
	if a.boundary == kernel.Fly {
		g.values = resize(g.values, len(scores))
		g.step.Overshoot = g.values
	}

	g.hostPositionsStale, g.hostStateStale, g.hasScores = true, true, false
	s.gpuDid(g.swarm.Move(&g.step))
	fill(scores, math.NaN())
	for i, overshoot := range g.step.Overshoot {
		if overshoot > 0 {
			scores[i] = worstScore
		}
	}
}

// chooseLeadersForGPU sends as little as the topology's shape allows.
func (s *Swarm) chooseLeadersForGPU() {
	g, n := s.gpu, s.particles.len()
	switch topology := s.algorithm.topology.(type) {
	case nil:
		if s.best.exists() {
			g.step.Target = s.best.position
			return
		}
		g.leaders, g.step.Group = append(g.leaders[:0], 0), n
	case interface{ groupLength() int }:
		g.leaders, g.step.Group = g.leaders[:0], topology.groupLength()
		for lo := 0; lo < n; lo += g.step.Group {
			g.leaders = append(g.leaders, int32(s.particles.bestOf(lo, min(lo+g.step.Group, n))))
		}
	default:
		g.leaders, g.step.Group = resize(g.leaders, n), 1
		s.overBlocks((*worker).leadForGPU)
	}
	g.step.Leaders = g.leaders
}

func (w *worker) leadForGPU(lo, hi int) {
	w.swarm.algorithm.topology.lead(w, lo, w.leaders[:hi-lo])
	for i, leader := range w.leaders[:hi-lo] {
		w.swarm.gpu.leaders[lo+i] = int32(leader)
	}
}

// evaluateOnGPU evaluates every particle, since that is no slower, and takes the
// values of those that are waiting.
func (s *Swarm) evaluateOnGPU() {
	g, b, w := s.gpu, &s.batch, s.workers[0]
	n := len(b.scores)
	g.values = resize(g.values, n)
	w.violations = resize(w.violations, n)
	clear(w.violations)
	for k := range s.constraints {
		if !s.gpuDid(g.swarm.Evaluate(1+k, g.values)) {
			return
		}
		addViolations(w.violations, &s.constraints[k], g.values)
	}
	if !s.gpuDid(g.swarm.Evaluate(0, g.values)) {
		return
	}
	w.values = append(w.values[:0], g.values...)
	if s.backend.Rank(w.values, s.sign); len(s.constraints) > 0 {
		penalise(w.values, w.violations)
	}

	best := b.waiting[0]
	for _, i := range b.waiting {
		if b.scores[i] = w.values[i]; b.scores[i] < b.scores[best] {
			best = i
		}
	}
	s.evaluations, s.evaluatedAt = s.evaluations+int64(len(b.waiting)), s.iteration+1
	g.hasScores = len(b.waiting) == n && len(s.constraints) == 0
	if s.improves(b.scores[best], best) && s.gpuDid(g.swarm.Position(best, w.found.position)) {
		w.found.score, w.found.value, w.found.index = b.scores[best], g.values[best]+0, best
		s.adopt(&w.found)
		w.found.score = worstScore
	}
}

func (s *Swarm) keepOnGPU() {
	g, p, scores := s.gpu, s.particles, s.batch.scores
	if g.hasScores {
		scores = nil
	}
	g.hostStateStale, g.hasScores = true, false
	s.gpuDid(g.swarm.Keep(scores, s.sign))
	for i, score := range s.batch.scores {
		p.bestScores[i] = min(p.bestScores[i], score)
	}
}

// cycleOnGPU leaves only the scores for the host to move.
func (s *Swarm) cycleOnGPU(particles []int) {
	g := s.gpu
	g.leaders = g.leaders[:0]
	for _, i := range particles {
		g.leaders = append(g.leaders, int32(i))
	}
	g.hostPositionsStale, g.hostStateStale = true, true
	s.gpuDid(g.swarm.Cycle(g.leaders))
}
