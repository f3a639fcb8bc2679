package space

import (
	"github.com/starling-pso/starling/internal/kernels/tiles"
	"github.com/starling-pso/starling/kernel"
)

// A Decoder decodes many positions at a time, for one goroutine.
type Decoder struct {
	kernels  *tiles.Kernels
	mappings []*tiles.Mapping // for each dimension, or none if no coordinate changes
	points   kernel.Matrix
}

// NewDecoder returns a decoder that runs on a back end.
func (sp *Space) NewDecoder(backend kernel.Backend) *Decoder { return sp.newDecoder(backend, true) }

// NewSnapper returns a decoder that only moves integer coordinates to the values
// that they stand for.
func (sp *Space) NewSnapper(backend kernel.Backend) *Decoder { return sp.newDecoder(backend, false) }

func (sp *Space) newDecoder(backend kernel.Backend, withLogs bool) *Decoder {
	d := &Decoder{kernels: tiles.For(backend)}
	for i := range sp.mappings {
		m := &sp.mappings[i]
		if m.Exponential && !withLogs {
			continue
		}
		if d.mappings == nil {
			d.mappings = make([]*tiles.Mapping, sp.Dim())
		}
		d.mappings[m.dim] = &m.Mapping
	}
	return d
}

// Decode returns the points that the objective sees. They are valid until the
// next call.
func (d *Decoder) Decode(positions kernel.Matrix) kernel.Matrix {
	n := positions.Len()
	if d.mappings == nil || n == 0 {
		return positions
	}
	if d.points.Len() < n {
		d.points = kernel.NewMatrix(n, positions.Dim())
	}
	points := d.points.Slice(0, n)
	d.kernels.Decode(points, positions, d.mappings)
	return points
}
