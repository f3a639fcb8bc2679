//go:build cuda

package cuda

import (
	"slices"
	"unsafe"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
)

// swarm implements [device.Swarm]. Its matrices have the host's layout, so they are
// copied as they are.
type swarm struct {
	gpu    *gpu
	n, dim int
	movers int
	limits *buffer
	state  *buffer // the Swarm of kernels/swarm.cuh

	x, v, best, streams, scores, bestScores, notes *buffer

	values  *buffer // of the objective, from the last evaluation
	numbers *buffer // a float64 for each particle, within one stage
	points  *buffer // a few positions, within one call
	window  buffer  // the part of another that is being copied

	motion  motion
	rule    rule // or nil for the classic one
	ranking ranking

	functions  []function
	tolerances []float64
	advance    advance // or nil
}

// newSwarm reserves all the memory of a run. It does not call the driver.
func newSwarm(setup *device.Setup) *swarm {
	g, n, dim := newGPU(), setup.Particles, len(setup.Limits)
	s := &swarm{
		gpu: g, n: n, dim: dim, movers: setup.Movers,
		x: reserveMatrix(g, n, dim), v: reserveMatrix(g, n, dim), scores: reserveMatrix(g, n, 1),
		streams: reserve[kernel.Stream](g, kernel.Padded(n)), notes: reserve[uint32](g, kernel.Padded(n)*setup.Notes),
		values: reserve[float64](g, n), numbers: reserve[float64](g, n), points: reserve[float64](g, min(n, mostFetched)*dim),
		motion: newMotion(g, setup), ranking: newRanking(g, setup.Shape, n, dim),
		tolerances: setup.Tolerances, limits: constant(g, setup.Limits),
	}
	s.best, s.bestScores = s.x, s.scores
	if !setup.NoBests {
		s.best, s.bestScores = reserveMatrix(g, n, dim), reserveMatrix(g, n, 1)
	}
	r := &s.ranking
	s.state = g.structure(
		dim, s.x, s.v, s.best, s.streams, s.values, s.scores, s.bestScores, setup.Sign,
		s.limits, int(setup.Boundary), setup.Cognitive, setup.Social,
		r.record, r.position, r.lowestScores, r.lowestBests,
		r.Group, r.Stride, r.Layer, r.turns, r.partLeaders, r.partScores, r.groupBests,
		setup.GhostsBefore, n-setup.GhostsAfter,
	)
	s.rule, s.advance, s.functions = planRule(s, setup), planAdvance(s, setup), planFunctions(s, setup)
	return s
}

// transfer copies some fields one way or the other.
func (s *swarm) transfer(p *device.Particles, fields device.Fields, copyOne func(*buffer, []byte)) error {
	return s.gpu.do(func() {
		const float, stream = 8, int(unsafe.Sizeof(kernel.Stream{}))
		for _, f := range [...]struct {
			field  device.Fields
			buffer *buffer
			bytes  []byte
			each   int // particle's bytes
		}{
			{device.Positions, s.x, bytesOf(p.X.Data()), float * s.dim},
			{device.Velocities, s.v, bytesOf(p.V.Data()), float * s.dim},
			{device.Bests, s.best, bytesOf(p.Best.Data()), float * s.dim},
			{device.Streams, s.streams, bytesOf(p.Streams.Data()), stream},
			{device.Scores, s.scores, bytesOf(p.Scores), float},
			{device.BestScores, s.bestScores, bytesOf(p.BestScores), float},
			{device.Notes, s.notes, bytesOf(p.Notes), 0},
		} {
			if fields&f.field != 0 {
				s.window = f.buffer.from(p.First * f.each)
				copyOne(&s.window, f.bytes)
			}
		}
	})
}

func (s *swarm) Upload(p *device.Particles, fields device.Fields) error {
	s.ranking.current = false
	return s.transfer(p, fields, func(b *buffer, bytes []byte) { upload(s.gpu, b, bytes) })
}

func (s *swarm) Download(p *device.Particles, fields device.Fields) error {
	return s.transfer(p, fields, func(b *buffer, bytes []byte) { download(s.gpu, bytes, b) })
}

const mostFetched = 64 // positions in one launch

func (s *swarm) Positions(first, stride int, points []float64) error {
	g := s.gpu
	return g.do(func() {
		for some := range slices.Chunk(points, mostFetched*s.dim) {
			g.launch("fetchPoints", len(some), s.state, s.points, first, stride)
			download(g, some, s.points)
			first += mostFetched * stride
		}
	})
}

func (s *swarm) Evaluate(function int, values []float64) error {
	g, f := s.gpu, &s.functions[function]
	return g.evaluate(func() {
		f.evaluate()
		download(g, values[:s.n], f.values)
	})
}

func (s *swarm) Keep(scores []float64) error {
	g := s.gpu
	return g.do(func() {
		upload(g, s.numbers, scores[:s.n])
		g.launch("keep", s.n, s.state, s.numbers, none)
		s.ranking.current = false
	})
}

// none is a null pointer.
var none *buffer

func (s *swarm) Close() error { return s.gpu.close() }
