package topology

import (
	"slices"

	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
)

type dynamicMultiSwarm struct {
	listed
	size, period int
	order        []int // each run of size particles is a swarm
}

// DynamicMultiSwarm is Liang and Suganthan's: tiny swarms that are regrouped at
// random now and then.
func DynamicMultiSwarm(particles int, set *settings.Reader) Topology {
	return &dynamicMultiSwarm{listed: newListed(particles), size: set.Count("size", 3, 1), period: set.Count("period", 10, 1)}
}

func (m *dynamicMultiSwarm) Plan(s *State) error {
	if m.order == nil {
		m.order = slice.Identity(s.Len())
	}
	if s.Iteration%m.period == 0 {
		s.Random.Shuffle(m.order)
	}
	for members := range slices.Chunk(m.order, m.size) {
		leader := s.bestAmong(members[0], members)
		for _, i := range members {
			m.all()[i] = leader
		}
	}
	return nil
}

func (m *dynamicMultiSwarm) Persist(c *store.Codec) {
	if n := int(m.everywhere); c.Bool(m.order != nil) {
		m.order = slice.Resize(m.order, n)
		store.Indices(c, m.order, n)
	}
}
