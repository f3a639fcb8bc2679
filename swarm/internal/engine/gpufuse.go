package engine

import (
	"context"
	"time"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
)

// Whole iterations on a device. With a regular shape the host does nothing for any one
// particle, and only learns whether the run's best has improved.

func (g *gpu) Fusable(step *Step) int {
	if g.deferred {
		g.reconsider()
	}
	if length := g.host.schedule(step, g); length > inStages && g.ready() {
		return length
	}
	if g.onHost() {
		return g.host.Fusable(step)
	}
	return inStages
}

func (g *gpu) IterationNanos() float64 {
	if g.onHost() {
		return g.host.IterationNanos()
	}
	return float64(g.pace)
}

func (g *gpu) Fuse(ctx context.Context, step *Step, batch *evaluation.Batch) (done bool) {
	if g.onHost() {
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
	t.Count(iterations * g.points)
	return true
}

// describe puts a step in the device's terms. The particles count as placed from now on.
func (g *gpu) describe(step *Step) {
	p, best := &g.host.swarm.Particles, &g.host.tally.Best
	copy(g.found.Position, best.Position)
	g.step = device.Step{Best: device.Best{Position: g.found.Position, Score: best.Score}}
	if !g.Placed() {
		g.points = g.Len()
		g.step.Home, g.step.Launch, p.Home, p.Launch = p.Home, p.Launch, nil, nil
		return
	}
	g.step.Inertias = step.Inertias
	g.points, _ = g.host.rule.Coming(&g.host.swarm)
	g.host.rule.StepOnDevice(&g.host.swarm, step, &g.step)
}
