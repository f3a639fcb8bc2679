//go:build cuda

package cuda

import (
	"fmt"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
)

// A rule launches one move of a swarm by a [device.Rule]. The overshoots may be nil.
type rule func(step *device.Step, inertia float64, overshoots *buffer)

// planRule reserves the memory of a rule. It returns nil for the classic one.
func planRule(s *swarm, setup *device.Setup) rule {
	g := s.gpu
	switch r := setup.Rule.(type) {
	case nil:
		return nil
	case device.FIPS:
		offsets := constant(g, r.Offsets)
		return func(_ *device.Step, inertia float64, overshoots *buffer) {
			g.launch("moveFIPS", s.n, s.state, inertia, overshoots, offsets, len(r.Offsets))
		}
	case device.CLPSO:
		return func(_ *device.Step, inertia float64, overshoots *buffer) {
			g.launch("moveCLPSO", s.n, s.state, inertia, overshoots, s.notes, r.Gap)
		}
	case device.CSO:
		return planCSO(s, setup.Cognitive != 0)
	}
	panic(fmt.Sprintf("cuda: unknown rule %T", setup.Rule))
}

func planCSO(s *swarm, needsMean bool) rule {
	g, mean := s.gpu, constant(s.gpu, make([]float64, s.dim))
	findMean := func() {}
	if needsMean {
		findMean = planMean(s, mean)
	}
	return func(step *device.Step, inertia float64, overshoots *buffer) {
		p := step.Pairing
		findMean()
		g.launch("mixTiles", p.Bulk(), s.state, p.Particles, p.Pairs, p.Tiles, p.Rivals, p.Key, p.MixStride)
		if 2*p.Bulk() < p.Particles {
			g.launch("mixRest", s.dim+1, s.state, p.Particles, p.Pairs, p.Tiles, p.Rivals, p.Key, p.MixStride)
		}
		g.launch("moveCSO", p.Pairs, s.state, p.Particles, p.Pairs, p.Tiles, p.Rivals, p.Key, p.MeetStride, inertia, overshoots, mean)
	}
}

// planMean returns the launches that find the mean position: one for each level of a tree of
// sums, and one to end it.
func planMean(s *swarm, mean *buffer) func() {
	g, share := s.gpu, 1/float64(s.n)
	parents := func(tiles int) int { return max(ceilDiv(tiles, device.SumTiles), 1) }
	var levels []*buffer
	for count := s.n / kernel.Lanes; count > 1 || levels == nil; count = parents(count) {
		levels = append(levels, reserveMatrix(g, parents(count)*kernel.Lanes, s.dim))
	}
	return func() {
		tiles, count, weight := s.x, s.n/kernel.Lanes, share
		for _, sums := range levels {
			g.launch("sumTiles", parents(count)*kernel.Lanes*s.dim, s.state, sums, tiles, count, weight)
			tiles, count, weight = sums, parents(count), 1
		}
		g.launch("findMean", s.dim, s.state, mean, tiles, s.n, share)
	}
}
