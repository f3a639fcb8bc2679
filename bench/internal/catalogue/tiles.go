package catalogue

import (
	"slices"

	"github.com/starling-pso/starling/internal/kernels/tiles"
	"github.com/starling-pso/starling/kernel"
)

func stages(b kernel.Backend) []Kernel {
	k, s := tiles.For(b), newSource()
	x, dst, masses := s.matrix(), s.matrix(), s.vector(Side)
	decode := func(exponential bool) func() {
		mappings := slices.Repeat([]*tiles.Mapping{{Exponential: exponential, Upper: 4}}, Side)
		return func() { k.Decode(dst, x, mappings) }
	}
	keys, axes := new(tiles.Keys), slices.Repeat([]tiles.Axis{{Density: 100, Reach: 1e-4, Salt: 1}}, Side)
	bodies, puller := new(tiles.Bodies), k.NewPuller(tiles.Law{Strength: 0.3, Repel: 0.1, Scales: s.vector(Side)})
	k.Load(bodies, x, masses, Side)
	partners := []int{1, 5, 11, 19}
	// They hear only themselves, and so go through every candidate.
	listeners, candidates := new(tiles.Listeners), slices.Repeat([]uint64{kernel.Lanes}, Side)
	for i := range kernel.Lanes {
		listeners.Step[i] = 1
	}
	return []Kernel{
		{"decode-integer", square, decode(false)},
		{"decode-log", square, decode(true)},
		{"keys", tile, func() { k.Keys(keys, x.Slice(0, kernel.Lanes), axes) }},
		{"first-heard", tile, func() { k.FirstHeard(listeners, candidates, 1) }},
		{"load-bodies", square, func() { k.Load(bodies, x, masses, Side) }},
		{"pull-of-4", square, func() { puller.Pull(dst, bodies, 0, Side, 0, Side, partners) }},
	}
}

func repairs(b kernel.Backend) []Kernel {
	k, s, limits := tiles.For(b), newSource(), walls()
	x, y, dst, moved, out, ones := s.matrix(), s.matrix(), s.matrix(), s.matrix(), s.vector(Side), filled(Side, 1)
	return []Kernel{
		{"largest", square, func() { k.Largest(out, x) }},
		{"dots", square, func() { k.Dots(out, x, y) }},
		{"scale", square, func() { k.Scale(dst, ones) }},
		{"add-scaled", square, func() { k.AddScaled(dst, ones, x) }},
		{"weigh", square, func() { k.Weigh(dst, x, y) }},
		{"sizes", square, func() { k.Sizes(dst, x, ones, limits) }},
		{"block", square, func() { k.Block(x, dst, y, limits) }},
		{"advance", square, func() { k.Advance(moved, x, y, limits) }},
	}
}
