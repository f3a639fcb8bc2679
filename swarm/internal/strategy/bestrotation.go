package strategy

import (
	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// bestRotation is the migration of Barrera Alviar, Peña and Hincapié,
// "Subpopulation best rotation: a modification on PSO".
type bestRotation struct {
	period int
}

func buildBestRotation(a *Algorithm, set *settings.Reader) {
	a.classic.Topology = topology.Groups(a.Size, set)
	a.actions = append(a.actions, &bestRotation{period: set.Count("period", 50, 1)})
}

// act gives each swarm the next one's best particle in place of its own.
func (b *bestRotation) act(r *Run) {
	if iteration := r.Tally.Iteration; iteration > 0 && iteration%b.period == 0 {
		r.Engine.CycleLeaders()
	}
}

func (b *bestRotation) QuietFor(iteration int) int { return b.period - iteration%b.period }
