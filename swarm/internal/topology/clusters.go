package topology

import (
	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

type fourClusters struct {
	everywhere
	stateless
	bests []int // of each cluster
}

// FourClusters is four cliques, with one link between each pair of them.
func FourClusters(particles int, _ *settings.Reader) Topology {
	return &fourClusters{everywhere: everywhere(particles), bests: make([]int, min(4, particles))}
}

func (c *fourClusters) start(cluster int) int {
	return int(int64(cluster) * int64(c.everywhere) / int64(len(c.bests)))
}

// A cluster's first three members are its envoys to the following clusters.
func (c *fourClusters) envoy(from, to int) int {
	return c.start(from) + slice.Wrap(to-from-1, len(c.bests))%(c.start(from+1)-c.start(from))
}

func (c *fourClusters) Plan(s *State) error {
	for k := range c.bests {
		c.bests[k] = s.BestOf(c.start(k), c.start(k+1))
	}
	return nil
}

func (c *fourClusters) Lead(s *State, _ *Scratch, first int, leaders []int) {
	for from, best := range c.bests {
		lo, hi := max(c.start(from), first), min(c.start(from+1), first+len(leaders))
		if lo >= hi {
			continue
		}
		slice.Fill(leaders[lo-first:hi-first], best)
		for to := range c.bests {
			if i := c.envoy(from, to); to != from && i >= lo && i < hi {
				leaders[i-first] = s.better(leaders[i-first], c.envoy(to, from))
			}
		}
	}
}
