package engine

import (
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// The ways to reach a part of the particles, or to stream all of them.

// PieceLength returns how many particles to read or write at a time, so that some of their
// fields take about half a megabyte.
func PieceLength(dim int, fields device.Fields) int {
	const pieceWords = 60_000
	words := 0
	for k, width := range [...]int{dim, dim, dim, len(kernel.Stream{}), 1, 1} { // in the order of the fields
		if fields&(1<<k) != 0 {
			words += width
		}
	}
	return max(pieceWords/max(words, 1)&^(kernel.Lanes-1), kernel.Lanes)
}

// view returns the particles in a device's terms.
func (p *Particles) view() device.Particles {
	return device.Particles{X: p.X, V: p.V, Best: p.Best, Streams: p.Streams, Scores: p.Scores, BestScores: p.BestScores, Notes: p.notes}
}

func (e *cpu) Read(lo, hi int, fields device.Fields) device.Particles {
	all := e.swarm.view()
	return all.Slice(lo, hi, fields)
}

func (e *cpu) Write(lo, hi int, fields device.Fields, from *device.Particles) {
	to := e.Read(lo, hi, fields)
	to.CopyFrom(from)
}

func (g *gpu) Read(lo, hi int, fields device.Fields) device.Particles {
	if stale := g.holding(fields) & g.stale; stale != 0 {
		g.mirror = g.host.Read(lo, hi, stale)
		g.did(g.claim.Download(&g.mirror, stale))
	}
	return g.host.Read(lo, hi, fields)
}

func (g *gpu) Write(lo, hi int, fields device.Fields, from *device.Particles) {
	g.host.Write(lo, hi, fields, from)
	if !g.deviceStale && g.err == nil {
		g.mirror = g.host.Read(lo, hi, fields)
		g.did(g.claim.Upload(&g.mirror, fields))
	}
}

// A Sample is the storage of [Engine.SomePositions].
type Sample struct {
	points kernel.Matrix
	point  []float64
}

// Take returns the position of every stride-th particle of n, each of which load gives it.
func (s *Sample) Take(n, dim, stride int, load func(i int, point []float64)) kernel.Matrix {
	if count := slice.Parts(n, stride); count != s.points.Len() {
		s.points, s.point = kernel.NewMatrix(count, dim), make([]float64, dim)
	}
	for k := range s.points.Len() {
		load(k*stride, s.point)
		s.points.Store(k, s.point)
	}
	return s.points
}

func (e *cpu) SomePositions(stride int) kernel.Matrix {
	x := e.swarm.X
	if stride == 1 {
		return x
	}
	return e.sample.Take(x.Len(), x.Dim(), stride, x.Load)
}

func (g *gpu) SomePositions(stride int) kernel.Matrix {
	if g.stale&device.Positions == 0 {
		return g.host.SomePositions(stride)
	}
	n, dim := g.Len(), g.host.swarm.Space.Dim()
	g.sampled = slice.Resize(g.sampled, slice.Parts(n, stride)*dim)
	g.did(g.claim.Positions(0, stride, g.sampled))
	return g.host.sample.Take(n, dim, stride, func(i int, point []float64) { copy(point, g.sampled[i/stride*dim:]) })
}

func (e *cpu) Persist(c *store.Codec, resizable bool) { e.swarm.Persist(c, e.swarm.Space, resizable) }

// Persist need not mark the device's copy as stale: it has none yet when a file is read.
func (g *gpu) Persist(c *store.Codec, resizable bool) {
	g.fetch(device.Everything)
	g.host.Persist(c, resizable)
}

func (e *cpu) Reopen(batch *evaluation.Batch) {
	batch.Positions, batch.Scores = e.swarm.X, e.swarm.Scores[:e.Len()]
}

func (g *gpu) Reopen(batch *evaluation.Batch) {
	g.fetch(device.Scores)
	g.host.Reopen(batch)
}
