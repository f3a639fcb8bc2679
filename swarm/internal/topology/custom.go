package topology

import (
	"fmt"

	"github.com/starling-pso/starling/internal/callback"
)

type custom struct {
	listed
	stateless
	hears      func(particle int, informants []int) []int
	informants []int
}

// Custom asks a user's function for every neighbourhood, in order.
func Custom(particles int, hears func(particle int, informants []int) []int) Topology {
	return &custom{listed: newListed(particles), hears: hears}
}

func (c *custom) Plan(s *State) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the topology failed: %w", callback.Panic(cause))
		}
	}()
	for i := range c.all() {
		c.informants = c.hears(i, c.informants[:0])
		for _, j := range c.informants {
			if j < 0 || j >= s.Len() {
				return fmt.Errorf("the topology gave particle %d the informant %d, in a swarm of %d", i, j, s.Len())
			}
		}
		c.leaders[i] = s.bestAmong(i, c.informants)
	}
	return nil
}
