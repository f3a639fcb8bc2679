// Package strategy holds the named algorithms and auto. Each is a configuration of
// one loop: from a view of the run, it says what to do next.
//
// A new algorithm is a line in the list of recipes, and a file for whatever it has
// that no other does.
package strategy

import (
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

// A Run is all that a strategy sees of one.
type Run struct {
	Space   *space.Space
	Backend kernel.Backend
	Seed    uint64
	Sign    float64 // turns a value into a score
	Limits  *limit.Limits
	Tally   *score.Tally // which is not a strategy's to change
	Engine  engine.Engine
	Random  *random.Source
	Problem *local.Problem
	Horizon int // the iterations that schedules span

	// While Search is set, iterations evaluate its points and the particles wait.
	Search local.Search

	// Searched is the batch of the last iteration, if that was a search's.
	Searched *evaluation.Batch

	point, distances []float64
}

// Searching reports whether the coming iteration is the searches', while the
// particles wait.
func (r *Run) Searching() bool { return r.Search != nil }

// passed is the share of the horizon that an iteration completes.
func (r *Run) passed(iteration int) float64 { return min(float64(iteration)/float64(r.Horizon), 1) }

func (r *Run) affordable() int64 { return r.Limits.Affordable(r.Tally) }

// fits reports whether the objective is a sum of squares whose Jacobian is known.
func (r *Run) fits() bool { return r.Problem.Linearize != nil }

// measure is [topology.State.Distances].
func (r *Run) measure(particle int) []float64 {
	x := r.Engine.Positions()
	r.point, r.distances = slice.Resize(r.point, x.Dim()), slice.Resize(r.distances, kernel.Padded(x.Len()))
	x.Load(particle, r.point)
	r.Backend.Distances(r.distances, x, r.point, r.Space.Scales)
	return r.distances[:x.Len()]
}
