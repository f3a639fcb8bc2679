package swarm

import (
	"fmt"
	"math"

	"github.com/starling-pso/starling/internal/ram"
	"github.com/starling-pso/starling/kernel"
)

// footprint estimates the bytes that the swarm will need. It is a float,
// because a request that is absurd must not overflow.
func (s *Swarm) footprint() float64 {
	const (
		perParticle     = 96 // a stream, two scores and a topology's indices
		workerMatrices  = 4
		bytesPerFloat64 = 8
	)
	a, n, dim := s.algorithm, s.algorithm.size, s.space.dim()
	matrices, extra := 3.0, 0.0
	if a.recall != nil {
		extra = a.recall.bytes
	}
	if s.objective == nil || a.boundary == kernel.Fly || a.recall != nil {
		matrices++ // for copies of the waiting points
	}
	if f, ok := a.pusher.(*forces); ok {
		matrices += 1 + 2/float64(f.size)
	}
	point := float64(dim) * bytesPerFloat64
	workers := float64(min(s.pace.threads, n))
	points := math.FMA(float64(kernel.Padded(n)), matrices, workers*workerMatrices*float64(blockLength(dim)))
	if u, ok := a.topology.(*auto); ok {
		points += float64(u.extraPoints(dim))
	}
	return math.FMA(points, point, math.FMA(float64(n), perParticle, extra))
}

func checkMemory(particles, dim int, needed float64) error {
	const surelyThere, gib = 64 << 20, 1 << 30
	if needed < surelyThere {
		return nil
	}
	if available := float64(ram.Available()); needed > available {
		return fmt.Errorf("%d particles in %d dimensions need %.1f GiB of memory, and %.1f GiB is available: use fewer particles",
			particles, dim, needed/gib, available/gib)
	}
	return nil
}
