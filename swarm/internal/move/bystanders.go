package move

import (
	"github.com/starling-pso/starling/internal/kernels/moves"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/engine"
)

// bystanders are the resting particles in the tile of the last mover. Kernels move whole
// tiles, so these are saved before and put back after.
type bystanders struct {
	x, v    kernel.Matrix
	streams [kernel.Lanes]kernel.Stream

	rests, threshold [kernel.Lanes]float64 // scores with which Keep copies only their lanes
}

// save takes the particles from end up to the next tile.
func (b *bystanders) save(s *engine.Swarm, end int) {
	lo := end &^ (kernel.Lanes - 1)
	if lo == end {
		return
	}
	if b.x.Len() == 0 {
		b.x, b.v = kernel.NewMatrix(kernel.Lanes, s.X.Dim()), kernel.NewMatrix(kernel.Lanes, s.X.Dim())
	}
	copy(b.x.Data(), s.X.Slice(lo, end).Data())
	copy(b.v.Data(), s.V.Slice(lo, end).Data())
	for lane := range b.streams {
		b.streams[lane] = moves.LoadStream(s.Streams.Data(), lo+lane)
	}
}

func (b *bystanders) restore(s *engine.Swarm, end int) {
	lo := end &^ (kernel.Lanes - 1)
	if lo == end {
		return
	}
	clear(b.rests[:])
	for i := end; i < lo+kernel.Lanes; i++ {
		b.rests[i-lo] = -1
		moves.StoreStream(s.Streams.Data(), i, b.streams[i-lo])
	}
	for _, m := range [...]struct{ moved, saved kernel.Matrix }{{s.X, b.x}, {s.V, b.v}} {
		clear(b.threshold[:])
		s.Backend.Keep(m.moved.Slice(lo, end), m.saved, b.threshold[:], b.rests[:])
	}
}
