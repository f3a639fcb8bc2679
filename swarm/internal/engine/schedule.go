package engine

import (
	"math"
	"time"

	"github.com/starling-pso/starling/kernel"
)

// A schedule is the order of an iteration's work. All give the same outcome.
//
//	iterations in a pass    on the CPU    on a device
//	0                       stages        stages, with the host between them
//	1                       a sweep       one wait
//	more                    a burst       a queue of launches, and one wait
const (
	inStages = 0
	maxBurst = 64
)

// schedule returns the most iterations like this one that one pass can run. It is the only
// place that chooses. The device is nil if the particles are on the CPU.
func (e *cpu) schedule(step *Step, device *gpu) int {
	s, onCPU := e.scorer, device == nil
	points, stepwise := e.rule.Coming(&e.swarm)
	if !e.Placed() {
		points = e.Len()
	}
	skipsPoints := e.swarm.Boundary == kernel.Fly || s.Cache != nil || s.Limits.Affordable(e.tally) < int64(points)
	editsPoints := s.Repairs() || step.Arrange != nil
	switch {
	case skipsPoints || editsPoints:
		return inStages
	case onCPU && (!e.Placed() || !e.objectiveSuitsSweep()), !onCPU && !device.findsBestAlone():
		return inStages
	case stepwise || !e.Placed():
		return 1
	case !onCPU:
		return min(device.iterationsPerWait(), maxBurst)
	case !s.NeverFails(): // a burst cannot be left half done
		return 1
	case e.shape.Group > 0:
		return min(maxBurst, math.MaxInt/e.Len())
	case e.shape.Stride > 0:
		return min(maxBurst, math.MaxInt/e.Len(), e.latticeBurstLength())
	}
	return 1
}

// objectiveSuitsSweep reports whether it takes a block at a time, and costs so little that
// the cache matters. A point with many coordinates takes long even then.
func (e *cpu) objectiveSuitsSweep() bool {
	const manyCoordinates, coordinateNanos = 256, 10
	can, dim := e.scorer.Abilities(), e.swarm.Space.Dim()
	cheap := e.swarm.Pool.Quick() || dim >= manyCoordinates && e.swarm.Pool.PointNanos() < float64(dim*coordinateNanos)
	return can.NeverWaits && can.PointsPerCall <= maxBlock && cheap
}

// findsBestAlone reports whether the device can score every particle, and find the run's best
// by the scores alone. It knows no sample, no margin, and no tie with a best of the same iteration.
func (g *gpu) findsBestAlone() bool {
	t := g.host.tally
	mayTie := t.Best.Exists() && t.ImprovedAt > t.Iteration
	return g.functions != nil && !g.host.scorer.Sampling() && t.Margin == 0 && !mayTie
}

// iterationsPerWait bounds the time for which the device cannot be interrupted.
func (g *gpu) iterationsPerWait() int {
	const longestWait = 100 * time.Millisecond
	if g.pace == 0 { // none has been timed
		return 1
	}
	return int(max(longestWait/g.pace, 1))
}
