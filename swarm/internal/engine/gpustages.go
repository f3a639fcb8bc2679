package engine

import (
	"context"
	"slices"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
)

// The stages of an iteration, when the particles are on a device. From the move to the
// keeping, the scores are the host's.

func (g *gpu) Move(step *Step, batch *evaluation.Batch) {
	if step.Arrange != nil || !g.ready() {
		g.Edit()
		g.host.Move(step, batch)
		return
	}
	p, scorer := &g.host.swarm.Particles, g.host.scorer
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
	g.describe(step)
	g.stale |= device.Positions | device.Velocities | device.Streams | device.Notes
	if g.step.Home != nil {
		g.stale |= device.Bests
	} else if g.host.swarm.Boundary == kernel.Fly {
		g.values = slice.Resize(g.values, g.points)
		g.step.Overshoot = g.values
	}
	g.stale, g.oneBehind = g.stale&^device.Scores, false

	g.did(g.claim.Move(&g.step))
	if g.points < len(scores) { // the others keep theirs
		g.stale |= device.Scores
		g.Scores()
	}
	markWaiting(scores[:g.points], g.step.Overshoot)
}

func (g *gpu) Evaluate(ctx context.Context, batch *evaluation.Batch) (done bool) {
	if len(batch.Waiting()) == 0 {
		return true
	}
	if g.functions != nil && !g.host.scorer.Sampling() && g.ready() {
		return g.evaluate(batch)
	}
	g.Positions()
	return g.Err() == nil && g.host.Evaluate(ctx, batch)
}

// evaluate evaluates every particle, since that is no slower, and takes the values
// of those that are waiting.
func (g *gpu) evaluate(batch *evaluation.Batch) (done bool) {
	s, n := g.host.scorer, g.Len()
	g.values, g.scores, g.violations = slice.Resize(g.values, n), slice.Resize(g.scores, n), slice.Resize(g.violations, n)
	for k := range s.Constraints {
		if k == 0 {
			clear(g.violations)
		}
		if !g.did(g.claim.Evaluate(1+k, g.values)) {
			return false
		}
		s.Constraints.AddViolations(g.violations, k, g.values)
	}
	if !g.did(g.claim.Evaluate(0, g.values)) {
		return false
	}

	g.batch, g.lowest = batch, slice.Resize(g.lowest, s.Pool.Threads())
	slice.Fill(g.lowest, score.Ranked{Score: score.Worst})
	g.overScores(len(batch.Waiting()), g.tasks.rank)
	s.Tally.Count(len(batch.Waiting()))
	best := slices.MinFunc(g.lowest, score.Ranked.Compare)
	if s.Tally.Improves(best.Score, best.Index) && g.did(g.claim.Positions(best.Index, 1, g.found.Position)) {
		g.found.Score, g.found.Value, g.found.Index = best.Score, g.values[best.Index]+0, best.Index
		s.Tally.Adopt(&g.found)
	}
	return g.err == nil
}

// rankPart scores a part of the list of waiting particles, and notes the best of them.
func (g *gpu) rankPart(worker, lo, hi int) {
	s, waiting := g.host.scorer, g.batch.Waiting()[lo:hi]
	first, end := waiting[0], waiting[len(waiting)-1]+1
	copy(g.scores[first:end], g.values[first:end])
	s.Backend.Rank(g.scores[first:end], s.Sign)
	if len(s.Constraints) > 0 {
		space.Penalise(g.scores[first:end], g.violations[first:end])
	}
	best := g.lowest[worker]
	for _, i := range waiting {
		own := g.scores[i]
		g.batch.Scores[i] = own
		if better := own < best.Score || own == best.Score && i < best.Index; better && s.Share.Owns(i) {
			best = score.Ranked{Score: own, Index: i}
		}
	}
	g.lowest[worker] = best
}

func (g *gpu) Keep(batch *evaluation.Batch) {
	if !g.ready() {
		g.host.Keep(batch)
		return
	}
	g.kept(1)
	g.did(g.claim.Keep(batch.Scores))
}
