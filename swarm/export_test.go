package swarm

import (
	"context"
	"fmt"

	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
)

// Schedules lists the ways in which ForceSchedule can make a swarm work.
var Schedules = []string{"sweep", "batch"}

// ForceSchedule makes s share even the smallest pass among all its threads, and
// sweep or batch whatever the objective costs.
func ForceSchedule(s *Swarm, schedule string) { s.scorer.Pool.Force(schedule == "sweep") }

// CountBursts makes s count the passes in which it runs several iterations.
func CountBursts(s *Swarm) *int {
	counter := &burstCounter{Engine: s.run.Engine}
	s.run.Engine = counter
	return &counter.bursts
}

type burstCounter struct {
	engine.Engine
	bursts int
}

func (c *burstCounter) Fuse(ctx context.Context, step *engine.Step, batch *evaluation.Batch) bool {
	if len(step.Inertias) > 1 {
		c.bursts++
	}
	return c.Engine.Fuse(ctx, step, batch)
}

// SearchKinds returns the types of the local searches that are under way.
func SearchKinds(s *Swarm) (kinds []string) {
	for _, job := range s.run.Jobs {
		kinds = append(kinds, fmt.Sprintf("%T", job.Search))
	}
	return kinds
}

// SaveInAnotherLayout saves as a release would whose searches are laid out differently.
func SaveInAnotherLayout(s *Swarm) error {
	s.files.searchLayout++
	return s.Save()
}

// AcquireLock is how a checkpoint is locked.
var AcquireLock = &acquireLock

// TurnOff makes auto do without one of its rules.
func TurnOff(s *Swarm, rule string) { s.run.RuleOff = rule }
