package catalogue

import (
	"github.com/starling-pso/starling/internal/kernels/moves"
	"github.com/starling-pso/starling/kernel"
)

func rules(b kernel.Backend) []Kernel {
	k, s, streams := moves.For(b), newSource(), kernel.NewStreams(1, 0, Side)
	x, first, second, dst := s.matrix(), s.matrix(), s.matrix(), s.matrix()
	still := kernel.NewMatrix(Side, Side) // any other velocity would decay into subnormal numbers
	contestants := func() *moves.Tile {
		return &moves.Tile{X: s.vector(tile), V: s.vector(tile), Scores: (*[kernel.Lanes]float64)(s.vector(kernel.Lanes))}
	}
	own, rivals, scores := contestants(), contestants(), s.vector(kernel.Lanes)
	sources := make([]uint32, tile)
	for i := range sources {
		sources[i] = uint32(s.stream.Float64() * Side)
	}
	return []Kernel{
		{"damp", square, func() { k.Damp(still, streams) }},
		{"pull", square, func() { k.Pull(dst, x, first, second, streams, 0.5) }},
		{"contest", tile, func() {
			*own.Scores, *rivals.Scores = [kernel.Lanes]float64(scores), [kernel.Lanes]float64{1, 1, 1, 1, 1, 1, 1, 1}
			k.Contest(own, rivals, dst.Data(), 5)
		}},
		{"pick", tile, func() { k.Pick(dst.Data(), x, sources) }},
	}
}
