package topology

import (
	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

type fourClusters struct {
	listed
	stateless
}

// FourClusters is four cliques, with one link between each pair of them.
func FourClusters(particles int, _ *settings.Reader) Topology {
	return &fourClusters{listed: newListed(particles)}
}

func (c *fourClusters) Plan(s *State) error {
	leaders, clusters := c.all(), min(4, s.Len())
	start := func(cluster int) int { return int(int64(cluster) * int64(s.Len()) / int64(clusters)) }

	// A cluster's first three members are its envoys to the following clusters.
	envoy := func(from, to int) int {
		return start(from) + slice.Wrap(to-from-1, clusters)%(start(from+1)-start(from))
	}
	for from := range clusters {
		slice.Fill(leaders[start(from):start(from+1)], s.BestOf(start(from), start(from+1)))
		for to := range clusters {
			if i := envoy(from, to); to != from {
				leaders[i] = s.better(leaders[i], envoy(to, from))
			}
		}
	}
	return nil
}
