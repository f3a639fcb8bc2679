package space

import "github.com/starling-pso/starling/swarm/internal/slice"

// Part returns the space of some variables, for a search that only moves positions. It cannot decode them.
func (sp *Space) Part(variables []int) *Space {
	return &Space{
		Limits: slice.Pick(sp.Limits, variables), Home: slice.Pick(sp.Home, variables), Scales: slice.Pick(sp.Scales, variables),
		Kinds: slice.Pick(sp.Kinds, variables), extents: slice.Pick(sp.extents, variables), Bounded: sp.Bounded,
	}
}
