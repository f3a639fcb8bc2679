package strategy

import (
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// Plan settles the coming iteration. The step is nil if that is a search's.
func (a *Algorithm) Plan(r *Run) (*engine.Step, error) {
	for _, action := range a.actions {
		action.act(r)
	}
	if r.Searching() {
		return nil, nil
	}
	step, iteration := &a.step, r.Tally.Iteration
	*step = engine.Step{Inertias: step.Inertias[:0], State: &a.state, Radius: a.radius(r)}
	if !r.Engine.Placed() {
		step.Arrange = a.arrangement(r)
		return step, nil
	}

	step.Inertias = append(step.Inertias, a.coefficients.inertia(r.Passed(iteration), r.Random))
	if a.state.Random == nil {
		a.state = topology.State{Backend: r.Backend, Seed: r.Seed, Random: r.Random, Distances: r.Distances}
	}
	a.state.Iteration, a.state.Passed = iteration, r.Passed(iteration)
	r.Engine.Inform(&a.state)
	if a.dispersal != nil {
		scores, _ := r.Engine.Scores()
		a.dispersal.Best, a.dispersal.Worst = r.Backend.Rank(scores, 1)
		step.Dispersal = a.dispersal
	}
	if err := a.topology.Plan(&a.state); err != nil {
		return nil, err
	}
	if a.pusher != nil {
		a.pusher.push(r, step)
	}
	return step, nil
}

// radius is the knowledge base's. It shrinks from epoch to epoch, and ends as the
// one that was set.
func (a *Algorithm) radius(r *Run) float64 {
	if a.Knowledge == nil {
		return 0
	}
	return a.Knowledge.Radius * float64(a.epochs.count) / float64(a.epochs.at(r.Tally.Iteration, r.Horizon))
}

// arrangement returns what is to be done to scattered particles, or nil for nothing.
func (a *Algorithm) arrangement(r *Run) func(*engine.Particles) {
	var starts [][]float64
	if r.Tally.Iteration < 0 {
		starts = r.Space.Starts
	}
	if a.placer == nil && len(starts) == 0 {
		return nil
	}
	return func(p *engine.Particles) {
		if a.placer != nil {
			a.placer.Place(r, p)
		}
		for i, start := range starts {
			p.X.Store(i, start)
		}
	}
}

// Extend makes the plan cover up to so many iterations, as far as the algorithm
// need not look at the swarm between them.
func (a *Algorithm) Extend(r *Run, iterations int) {
	first := r.Tally.Iteration
	if a.supervisor != nil {
		iterations = min(iterations, a.supervisor.QuietFor(first))
	}
	if a.pusher != nil {
		iterations = min(iterations, a.pusher.QuietFor(first))
	}
	for _, action := range a.actions {
		iterations = min(iterations, action.QuietFor(first))
	}
	for ahead := 1; ahead < iterations; ahead++ {
		a.step.Inertias = append(a.step.Inertias, a.coefficients.inertia(r.Passed(first+ahead), r.Random))
	}
}
