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
	step := &a.step
	*step = engine.Step{Inertias: step.Inertias[:0], Random: r.Random, Radius: a.radius(r)}
	if !r.Engine.Placed() {
		step.Arrange = a.arrangement(r)
		if start, ok := a.placer.(*orthogonalStart); ok {
			return step, start.design(r)
		}
		return step, nil
	}

	step.Inertias = append(step.Inertias, a.coefficients.inertia(r.Passed(r.Tally.Iteration), r.Random))
	if r.Engine.Rule() != a.classic {
		return step, nil
	}
	return step, a.planClassic(r)
}

// planClassic lets the topology look at the scores, and settles any dispersal and push.
func (a *Algorithm) planClassic(r *Run) error {
	rule, state := a.classic, &a.classic.State
	if state.Random == nil {
		*state = topology.State{Backend: r.Backend, Seed: r.Seed, Random: r.Random, Distances: r.Distances, Interruption: r.Interruption}
	}
	state.Iteration, state.Passed = r.Tally.Iteration, r.Passed(r.Tally.Iteration)
	r.Engine.Inform(state)
	if d := rule.Dispersal; d != nil {
		scores, _ := r.Engine.Scores()
		d.Best, d.Worst = r.Backend.Rank(scores, 1)
	}
	if err := rule.Topology.Plan(state); err != nil {
		return err
	}
	if a.pusher != nil {
		a.pusher.push(r, rule)
	}
	return nil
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
