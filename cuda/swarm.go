//go:build cuda

package cuda

import (
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
)

// swarm implements [device.Swarm]. Its matrices have the host's layout, so they are
// copied as they are.
type swarm struct {
	gpu    *gpu
	n, dim int

	x, v, best, streams, bestScores *buffer

	values  *buffer // of the objective, from the last evaluation
	numbers *buffer // a float64 for each particle, within one call
	indices *buffer // an int32 for each particle, within one call
	point   *buffer // one position, within one call

	motion    motion
	functions []function
}

// newSwarm reserves all the memory of a run. It does not call the driver.
func newSwarm(index int, setup *device.Setup) *swarm {
	g, n, dim := &gpu{index: index}, setup.Particles, len(setup.Limits)
	s := &swarm{
		gpu: g, n: n, dim: dim,
		x: reserveMatrix(g, n, dim), v: reserveMatrix(g, n, dim), best: reserveMatrix(g, n, dim),
		streams: reserve[kernel.Stream](g, kernel.Padded(n)), bestScores: reserve[float64](g, n),
		values: reserve[float64](g, n), numbers: reserve[float64](g, n),
		indices: reserve[int32](g, n), point: reserve[float64](g, dim),
		motion: newMotion(g, setup),
	}
	s.functions = planFunctions(s, setup)
	return s
}

func (s *swarm) Upload(p *device.Particles) error {
	g := s.gpu
	return g.do(func() {
		upload(g, s.x, p.X.Data())
		upload(g, s.v, p.V.Data())
		upload(g, s.best, p.Best.Data())
		upload(g, s.streams, p.Streams.Data())
		upload(g, s.bestScores, p.BestScores[:s.n])
	})
}

func (s *swarm) Download(p *device.Particles, onlyPositions bool) error {
	g := s.gpu
	return g.do(func() {
		download(g, p.X.Data(), s.x)
		if !onlyPositions {
			download(g, p.V.Data(), s.v)
			download(g, p.Best.Data(), s.best)
			download(g, p.Streams.Data(), s.streams)
		}
	})
}

func (s *swarm) Position(i int, position []float64) error {
	g := s.gpu
	return g.do(func() {
		g.launch("fetchPoint", s.dim, s.point, s.x, i)
		download(g, position[:s.dim], s.point)
	})
}

func (s *swarm) Evaluate(function int, values []float64) error {
	g, f := s.gpu, s.functions[function]
	return g.do(func() {
		for _, c := range f.calls {
			g.launch(c.kernel, c.threads, c.arguments...)
		}
		download(g, values[:s.n], f.values)
	})
}

func (s *swarm) Keep(scores []float64, sign float64) error {
	g := s.gpu
	return g.do(func() {
		var given *buffer
		if scores != nil {
			given = s.numbers
			upload(g, given, scores[:s.n])
		}
		g.launch("keep", s.n, s.dim, s.best, s.bestScores, s.x, given, s.values, sign)
	})
}

// Cycle reverses the list, and then all of it but the last. That rotates it by one in
// two rounds of exchanges, each of which can be done in parallel.
func (s *swarm) Cycle(particles []int32) error {
	g := s.gpu
	return g.do(func() {
		upload(g, s.indices, particles)
		for _, count := range [...]int{len(particles), len(particles) - 1} {
			g.launch("reverseParticles", count/2, s.dim, s.indices, count, s.x, s.v, s.best, s.bestScores)
		}
	})
}

func (s *swarm) Close() error { return s.gpu.close() }
