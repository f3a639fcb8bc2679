package strategy

import (
	"github.com/starling-pso/starling/swarm/internal/move"
	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

func buildMultiRingDispersed(a *Algorithm, set *settings.Reader) {
	a.classic.Topology, a.dispersed = topology.DispersedMultiRing(a.Size, set), true
}

func readDispersal(a *Algorithm, set *settings.Reader) *move.Dispersal {
	if !a.dispersed && !set.Flag("dispersed", false) {
		return nil
	}
	if set.Has("c2") {
		set.Reject("c2", "left out: the dispersed coefficient replaces it")
	}
	// The paper's formula pulls the better particles harder. Its prose has it the
	// other way, which also converges without constriction.
	low, high := a.coefficients.scale*1.5, a.coefficients.scale*2.5
	if set.Choice("pull", "worse", "better") == "better" {
		return &move.Dispersal{AtWorst: low, AtBest: high}
	}
	return &move.Dispersal{AtWorst: high, AtBest: low}
}
