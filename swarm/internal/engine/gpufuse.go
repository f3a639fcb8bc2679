package engine

import (
	"context"
	"time"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

// Whole iterations on a device. With a regular shape the host does nothing for any one
// particle, and only learns whether the run's best has improved.

// longestBurst bounds the wait for iterations that cannot be interrupted.
const longestBurst = 100 * time.Millisecond

func (g *gpu) Fusable(step *Step) int {
	switch {
	case g.needsNoStages(step) && g.ready():
		return g.burstLength(step)
	case g.gaveUp:
		return g.host.Fusable(step)
	}
	return 0
}

// needsNoStages reports whether the device can score every particle, and find the run's best
// by the scores alone. It knows no margin, nor a tie with a best of the same iteration.
func (g *gpu) needsNoStages(step *Step) bool {
	s, t := g.host.scorer, g.host.tally
	if t.Margin > 0 || t.Best.Exists() && t.ImprovedAt > t.Iteration {
		return false
	}
	return g.setup.Functions != nil && g.setup.Boundary != kernel.Fly && step.Arrange == nil &&
		s.Cache == nil && !s.Repairs() && !s.Sampling() && s.Limits.Affordable(t) >= int64(g.Len())
}

// burstLength returns how many iterations the device could run without the host.
func (g *gpu) burstLength(step *Step) int {
	if !g.Placed() || g.listsLeaders() || g.setup.Shape.Layer > 0 || g.pace == 0 ||
		step.Dispersal != nil || step.Attraction != nil || step.Forces != nil {
		return 1
	}
	return int(max(min(longestBurst/g.pace, maxBurst), 1))
}

func (g *gpu) IterationNanos() float64 {
	if g.gaveUp {
		return g.host.IterationNanos()
	}
	return float64(g.pace)
}

func (g *gpu) Fuse(ctx context.Context, step *Step, batch *evaluation.Batch) (done bool) {
	if g.gaveUp {
		return g.host.Fuse(ctx, step, batch)
	}
	t, iterations, began := g.host.tally, max(len(step.Inertias), 1), time.Now()
	g.describe(step)
	g.kept(iterations)
	g.stale = device.Everything
	if !g.did(g.claim.Iterate(&g.step)) {
		return false
	}
	g.pace = max(time.Since(began)/time.Duration(iterations), 1)

	if best := &g.step.Best; best.Score < t.Best.Score {
		g.found.Score, g.found.Value, g.found.Index = best.Score, best.Value, best.Index
		t.Adopt(&g.found)
		t.ImprovedAt += best.Iteration
	}
	t.Iteration += iterations - 1
	t.Count(iterations * g.Len())
	return true
}

// listsLeaders reports whether the host has to name each particle's.
func (g *gpu) listsLeaders() bool {
	return !g.host.shape.Regular() || g.host.shape.Global && !g.host.tally.Best.Exists()
}

// describe puts a step in the device's terms. The particles count as placed from now on.
func (g *gpu) describe(step *Step) {
	p, best := &g.host.particles, &g.host.tally.Best
	copy(g.found.Position, best.Position)
	g.step = device.Step{Best: device.Best{Position: g.found.Position, Score: best.Score}}
	if !g.Placed() {
		g.step.Home, g.step.Launch, p.Home, p.Launch = p.Home, p.Launch, nil, nil
		return
	}

	g.step.Inertias, g.step.Turns = step.Inertias, step.State.Turns
	g.step.Attraction, g.step.Forces = step.Attraction, step.Forces
	if g.listsLeaders() {
		g.leaders = slice.Resize(g.leaders, g.Len())
		g.step.Leaders = g.leaders
	}
	if step.Dispersal != nil {
		g.social = slice.Resize(g.social, g.Len())
		g.step.Social = g.social
	}
	if g.step.Leaders != nil || g.step.Social != nil {
		g.Scores()
		g.host.step = step
		g.host.overBlocks(g.tasks.lead)
	}
}

// leadBlock does all that the host has to for some particles before they move.
func (g *gpu) leadBlock(worker, lo, hi int) {
	m, step := g.host.movers[worker], g.host.step
	if step.Dispersal != nil {
		step.Dispersal.Coefficients(g.social[lo:hi], g.host.particles.Scores[lo:hi])
	}
	switch {
	case g.step.Leaders == nil:
	case g.host.shape.Global: // while there is no best, all follow the first particle
		clear(g.leaders[lo:hi])
	default:
		g.host.setup.Topology.Lead(step.State, &m.scratch, lo, m.leaders[:hi-lo])
		for i, leader := range m.leaders[:hi-lo] {
			g.leaders[lo+i] = int32(leader)
		}
	}
}
