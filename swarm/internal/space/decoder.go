package space

import (
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

// A Decoder decodes many positions at a time, for one goroutine.
type Decoder struct {
	space   *Space
	backend kernel.Backend
	points  kernel.Matrix
	raw     []float64
}

// NewDecoder returns a decoder that runs on a back end.
func (sp *Space) NewDecoder(backend kernel.Backend) *Decoder {
	return &Decoder{space: sp, backend: backend}
}

// Decode returns the points that the objective sees. They are valid until the
// next call.
func (d *Decoder) Decode(positions kernel.Matrix) kernel.Matrix {
	n := positions.Len()
	if len(d.space.mappings) == 0 {
		return positions
	}
	if d.points.Len() < n {
		d.points = kernel.NewMatrix(n, positions.Dim())
	}
	points := d.points.Slice(0, n)
	copy(points.Data(), positions.Data())
	d.raw = slice.Resize(d.raw, kernel.Padded(n))
	for k := range d.space.mappings {
		m := &d.space.mappings[k]
		for i := range n {
			d.raw[i] = positions.At(i, m.dim)
		}
		d.backend.Apply(m.op(), d.raw, d.raw, d.raw)
		for i := range n {
			points.Set(i, m.dim, m.settle(positions.At(i, m.dim), d.raw[i]))
		}
	}
	return points
}
