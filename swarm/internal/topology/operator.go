package topology

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

type neighbourhoodOperator struct {
	listed
	stateless
}

// NeighbourhoodOperator is Suganthan's: a particle hears all who are within a
// growing share of its distance to the farthest.
func NeighbourhoodOperator(particles int, set *settings.Reader) Topology {
	requireSmall(particles, set, "neighbourhood-operator")
	return &neighbourhoodOperator{listed: newListed(particles)}
}

func (o *neighbourhoodOperator) Plan(s *State) error {
	leaders, share := o.all(), math.FMA(3, s.Passed, 0.6)
	if share > 0.9 {
		slice.Fill(leaders, s.BestOf(0, s.Len()))
		return nil
	}
	for i := range leaders {
		if err := s.Interruption(); err != nil {
			return err
		}
		distances := s.Distances(i)
		limit, leader := share*share*slices.Max(distances), i
		for j, distance := range distances {
			if distance < limit {
				leader = s.better(leader, j)
			}
		}
		leaders[i] = leader
	}
	return nil
}
