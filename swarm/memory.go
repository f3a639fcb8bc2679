package swarm

import (
	"fmt"
	"math"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/ram"
)

// footprint estimates the bytes that the swarm will need. It is a float,
// because a request that is absurd must not overflow.
func (s *Swarm) footprint() float64 {
	const (
		perParticle     = 64 // a stream, two scores and a few indices
		workerMatrices  = 4
		bytesPerFloat64 = 8
	)
	n, dim := s.algorithm.size, s.space.dim()
	matrices := 3.0
	if s.objective == nil || s.algorithm.boundary == kernel.Fly {
		matrices++ // for copies of the waiting points
	}
	point := float64(dim) * bytesPerFloat64
	workers := float64(min(s.pace.threads, n))
	points := math.FMA(float64(kernel.Padded(n)), matrices, workers*workerMatrices*float64(blockLength(dim)))
	return math.FMA(points, point, float64(n)*perParticle)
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
