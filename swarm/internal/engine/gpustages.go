package engine

import (
	"context"
	"math"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// The stages of an iteration, when the particles are on a device.

func (g *gpu) Fusable(step *Step) int {
	if g.gaveUp {
		return g.host.Fusable(step)
	}
	return 0
}

func (g *gpu) Fuse(ctx context.Context, step *Step, batch *evaluation.Batch) (done bool) {
	return g.host.Fuse(ctx, step, batch)
}

func (g *gpu) Move(step *Step, batch *evaluation.Batch) {
	if !g.Placed() || !g.ready() {
		g.Edit()
		g.host.Move(step, batch)
		return
	}
	p, scorer := &g.host.particles, g.host.scorer
	batch.Positions, batch.Scores = p.X, p.Scores[:g.Len()]
	g.move(step, batch.Scores)
	switch {
	case g.err != nil:
		return
	case scorer.Repairs():
		g.Edit()
	case scorer.Cache != nil:
		g.Positions()
	}
	g.host.open(step, batch)
}

func (g *gpu) move(step *Step, scores []float64) {
	g.host.step = step
	g.step = device.Step{Inertia: step.Inertias[0], Attraction: step.Attraction, Forces: step.Forces}
	g.chooseLeaders(step.State)
	if step.Dispersal != nil {
		g.social = slice.Resize(g.social, len(scores))
		step.Dispersal.Coefficients(g.social, scores)
		g.step.Social = g.social
	}
	if g.setup.Boundary == kernel.Fly {
		g.values = slice.Resize(g.values, len(scores))
		g.step.Overshoot = g.values
	}

	g.hostPositionsStale, g.hostStateStale, g.hasScores = true, true, false
	g.did(g.claim.Move(&g.step))
	slice.Fill(scores, math.NaN())
	if g.step.Overshoot != nil {
		excludeStrays(scores, g.step.Overshoot)
	}
}

// chooseLeaders sends as little as the topology's shape allows.
func (g *gpu) chooseLeaders(state *topology.State) {
	n, shape, best := g.Len(), g.host.shape, &g.host.tally.Best
	switch {
	case shape.Global && best.Exists():
		g.step.Target = best.Position
		return
	case shape.Global:
		g.leaders, g.step.Group = append(g.leaders[:0], 0), n
	case shape.Group > 0:
		g.leaders, g.step.Group = g.leaders[:0], shape.Group
		for lo := 0; lo < n; lo += shape.Group {
			g.leaders = append(g.leaders, int32(state.BestOf(lo, min(lo+shape.Group, n))))
		}
	default:
		g.leaders, g.step.Group = slice.Resize(g.leaders, n), 1
		g.host.overBlocks(g.leadTask)
	}
	g.step.Leaders = g.leaders
}

func (g *gpu) leadBlock(worker, lo, hi int) {
	m := g.host.movers[worker]
	g.host.setup.Topology.Lead(g.host.step.State, &m.scratch, lo, m.leaders[:hi-lo])
	for i, leader := range m.leaders[:hi-lo] {
		g.leaders[lo+i] = int32(leader)
	}
}

func (g *gpu) Evaluate(ctx context.Context, batch *evaluation.Batch) (done bool) {
	if len(batch.Waiting()) == 0 {
		return true
	}
	if g.setup.Functions != nil && !g.host.scorer.Sampling() && g.ready() {
		return g.evaluate(batch)
	}
	g.Positions()
	return g.Err() == nil && g.host.Evaluate(ctx, batch)
}

// evaluate evaluates every particle, since that is no slower, and takes the values
// of those that are waiting.
func (g *gpu) evaluate(batch *evaluation.Batch) (done bool) {
	s, n, waiting := g.host.scorer, g.Len(), batch.Waiting()
	g.values, g.violations = slice.Resize(g.values, n), slice.Resize(g.violations, n)
	clear(g.violations)
	for k := range s.Constraints {
		if !g.did(g.claim.Evaluate(1+k, g.values)) {
			return false
		}
		s.Constraints.AddViolations(g.violations, k, g.values)
	}
	if !g.did(g.claim.Evaluate(0, g.values)) {
		return false
	}
	g.scores = append(g.scores[:0], g.values...)
	s.Backend.Rank(g.scores, s.Sign)
	if len(s.Constraints) > 0 {
		space.Penalise(g.scores, g.violations)
	}

	best := waiting[0]
	for _, i := range waiting {
		batch.Scores[i] = g.scores[i]
		if g.scores[i] < g.scores[best] {
			best = i
		}
	}
	s.Tally.Count(len(waiting))
	g.hasScores = len(waiting) == n && len(s.Constraints) == 0
	if s.Tally.Improves(g.scores[best], best) && g.did(g.claim.Position(best, g.found.Position)) {
		g.found.Score, g.found.Value, g.found.Index = g.scores[best], g.values[best]+0, best
		s.Tally.Adopt(&g.found)
	}
	return g.err == nil
}

func (g *gpu) Keep(batch *evaluation.Batch) {
	if !g.ready() {
		g.host.Keep(batch)
		return
	}
	scores, bestScores := batch.Scores, g.host.particles.BestScores
	if g.hasScores {
		scores = nil
	}
	g.hostStateStale, g.hasScores = true, false
	g.did(g.claim.Keep(scores, g.host.scorer.Sign))
	for i, own := range batch.Scores {
		bestScores[i] = min(bestScores[i], own)
	}
}

func (g *gpu) Cycle(particles []int) {
	if !g.ready() {
		g.host.Cycle(particles)
		return
	}
	g.leaders = g.leaders[:0]
	for _, i := range particles {
		g.leaders = append(g.leaders, int32(i))
	}
	g.hostPositionsStale, g.hostStateStale = true, true
	g.did(g.claim.Cycle(g.leaders))
	g.host.particles.cycleScores(particles)
}
