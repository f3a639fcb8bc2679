package move

import (
	"math"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/internal/kernels/linalg"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

// mean finds a swarm's mean position, in an order that threads and a device can share: the
// whole tiles by a tree of sums, then the lanes of that, and then the particles that are left.
type mean struct {
	point  []float64
	levels [][]float64 // of the tree

	// The level in progress.
	kernels     *linalg.Kernels
	sums, tiles []float64
	weight      float64
	task        parallel.Task
}

func (m *mean) find(s *engine.Swarm) []float64 {
	const lanes = kernel.Lanes
	n, dim := s.Len(), s.X.Dim()
	if m.point == nil {
		m.point, m.kernels, m.task = make([]float64, dim), linalg.For(s.Backend), m.addTiles
	}
	share := 1 / float64(n) // which comes first, so that no sum overflows
	m.tiles, m.weight = s.X.Data()[:n/lanes*lanes*dim], share
	for level := 0; level == 0 || len(m.tiles) > lanes*dim; level++ {
		if level == len(m.levels) {
			m.levels = append(m.levels, nil)
		}
		count := max(slice.Parts(len(m.tiles), device.SumTiles*lanes*dim), 1)
		m.sums = slice.Resize(m.levels[level], count*lanes*dim)
		s.Pool.Run(count, 1, s.Pool.ThreadsToCopy(len(m.tiles)), m.task)
		m.levels[level], m.tiles, m.weight = m.sums, m.sums, 1
	}

	left := s.X.Data()[n/lanes*lanes*dim:]
	for d := range m.point {
		r := (*[lanes]float64)(m.sums[d*lanes:])
		sum := r[0] + r[1] + (r[2] + r[3]) + (r[4] + r[5] + (r[6] + r[7]))
		for lane := range n % lanes {
			sum = math.FMA(share, left[d*lanes+lane], sum)
		}
		m.point[d] = sum
	}
	return m.point
}

// addTiles finds some sums of the level in progress.
func (m *mean) addTiles(_, lo, hi int) {
	size := kernel.Lanes * len(m.point)
	clear(m.sums[lo*size : hi*size])
	for tile := lo * device.SumTiles; tile < min(hi*device.SumTiles, len(m.tiles)/size); tile++ {
		m.kernels.AddScaled(m.sums[tile/device.SumTiles*size:][:size], m.weight, m.tiles[tile*size:])
	}
}
