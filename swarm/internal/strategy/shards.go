package strategy

import (
	"fmt"

	"github.com/starling-pso/starling/swarm/internal/move"
)

// RuleForShards returns the algorithm's rule if its swarm can be cut into shards, and
// otherwise says why not.
func (a *Algorithm) RuleForShards() (*move.Classic, error) {
	const divisible = "gbest, ring, von-neumann, best-rotation or parallel-swarms"
	if why := a.whyIndivisible(); why != "" {
		return nil, fmt.Errorf("%s cannot run in shards or on several GPUs, because %s: use %s", a.Name, why, divisible)
	}
	var setting, why string
	switch {
	case a.classic.Dispersal != nil:
		setting, why = "dispersed", "ranks the whole swarm in every iteration"
	case a.Knowledge != nil:
		setting, why = "knowledge", "looks up every point in one base"
	case a.placer != nil:
		setting, why = "start=hypercube", "places the whole swarm at once"
	case a.epochs.count > 1:
		setting, why = "epochs", "fits a box around the whole swarm"
	default:
		return a.classic, nil
	}
	return nil, fmt.Errorf("the setting %s cannot run in shards or on several GPUs, because it %s: leave it out", setting, why)
}

func (a *Algorithm) whyIndivisible() string {
	switch {
	case a.Grows:
		return "it changes the size of its swarm, and spends much of its time on local searches"
	case a.classic == nil:
		return "it has a move rule of its own, and shards know only the one that follows a leader"
	case a.forces != nil:
		return "its swarms exert forces on each other"
	}
	if shape := a.classic.Topology.Shape(); !shape.Regular() || shape.Layer > 0 {
		return "its particles hear others far away in the swarm"
	}
	return ""
}
