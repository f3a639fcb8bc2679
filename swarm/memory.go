package swarm

import (
	"fmt"
	"math"

	"github.com/starling-pso/starling/internal/ram"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/strategy"
)

// footprint estimates the bytes that the swarm will need. It is a float,
// because a request that is absurd must not overflow.
func footprint(a *strategy.Algorithm, config *evaluation.Config) float64 {
	const (
		perParticle     = 96 // a stream, two scores and a topology's indices
		workerMatrices  = 4
		bytesPerFloat64 = 8
	)
	n, dim := a.Size, config.Space.Dim()
	matrices, extra := 3.0, 0.0
	if a.Knowledge != nil {
		extra = a.Knowledge.Bytes
	}
	if config.Objective == nil || a.Boundary == kernel.Fly || a.Knowledge != nil {
		matrices++ // for copies of the waiting points
	}
	point := float64(dim) * bytesPerFloat64
	workers := float64(min(config.Pool.Threads(), n))
	points := math.FMA(float64(kernel.Padded(n)), matrices, workers*workerMatrices*float64(engine.BlockLength(dim))) + a.ExtraPoints(dim)
	return math.FMA(points, point, math.FMA(float64(n), perParticle, extra))
}

func checkMemory(particles, dim int, needed float64) error {
	const surelyThere = 2 << 20
	if needed < surelyThere {
		return nil
	}
	if available := float64(ram.Available()); needed > available {
		return fmt.Errorf("%d particles in %d dimensions need %s of memory, and %s is available: use fewer particles",
			particles, dim, size(needed), size(available))
	}
	return nil
}

func size(bytes float64) string {
	const mib, gib = 1 << 20, 1 << 30
	if bytes < 10*gib {
		return fmt.Sprintf("%.0f MiB", bytes/mib)
	}
	return fmt.Sprintf("%.1f GiB", bytes/gib)
}
