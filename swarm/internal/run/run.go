// Package run holds the state of a run that the loop and its algorithm share.
package run

import (
	"context"
	"slices"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
)

// A State is all that an algorithm sees of its run.
type State struct {
	Space   *space.Space
	Backend kernel.Backend
	Seed    uint64
	Sign    float64 // turns a value into a score
	Limits  *limit.Limits
	Tally   *score.Tally
	Engine  engine.Engine
	Random  *random.Source
	Problem *local.Problem
	Horizon int // the iterations that schedules span

	// Of the objective's table, if it has one.
	Rows  int
	Spans []ability.Span

	// Jobs are the local searches that are under way. If any has a quota, the iteration
	// is theirs and the particles wait.
	Jobs []*evaluation.Job

	// Context is that of the step, for any planning that can take long. It may be nil.
	Context context.Context

	// RuleOff names a rule of auto's that a benchmark has turned off.
	RuleOff string

	// Sample is what the iteration's values come from.
	Sample ability.Sample

	point, distances []float64
}

// Interruption returns the error of the context, once that has ended.
func (r *State) Interruption() error {
	if r.Context == nil {
		return nil
	}
	return r.Context.Err()
}

// Searching reports whether the iteration is the jobs'.
func (r *State) Searching() bool {
	return slices.ContainsFunc(r.Jobs, func(j *evaluation.Job) bool { return j.Quota > 0 })
}

// Passed is the share of the horizon that an iteration completes.
func (r *State) Passed(iteration int) float64 { return min(float64(iteration)/float64(r.Horizon), 1) }

// Distances returns the scaled, squared distances from a particle to all of them.
func (r *State) Distances(particle int) []float64 {
	x := r.Engine.Positions()
	r.point, r.distances = slice.Resize(r.point, x.Dim()), slice.Resize(r.distances, kernel.Padded(x.Len()))
	x.Load(particle, r.point)
	r.Backend.Distances(r.distances, x, r.point, r.Space.Scales)
	return r.distances[:x.Len()]
}
