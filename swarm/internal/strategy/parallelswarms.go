package strategy

import (
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/swarm/internal/move"
	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// parallelSwarms is the third pull of Gonsalves and Egashira, "Parallel Swarms
// Oriented Particle Swarm Optimization". The swarms evolve alone for a period,
// and then all feel the run's best for a few merged iterations.
type parallelSwarms struct {
	period, merged int
	attraction     device.Attraction
}

func buildParallelSwarms(a *Algorithm, set *settings.Reader) {
	c := &a.coefficients
	a.classic.Topology = topology.Groups(a.Size, set)
	a.pusher = &parallelSwarms{
		period: set.Count("period", 50, 0), merged: set.Count("merged", 1, 1),
		attraction: device.Attraction{Strength: c.scale * set.Number("c3", c.c2, 0, maxCoefficient)},
	}
}

func (p *parallelSwarms) QuietFor(iteration int) int { return p.period - iteration%(p.period+p.merged) }

func (p *parallelSwarms) push(r *Run, rule *move.Classic) {
	rule.Attraction = nil
	if p.QuietFor(r.Tally.Iteration) <= 0 && r.Tally.Best.Exists() {
		p.attraction.Target = r.Tally.Best.Position
		rule.Attraction = &p.attraction
	}
}
