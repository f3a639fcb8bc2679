package formula

import (
	"math/rand/v2"
	"sync"

	"github.com/starling-pso/starling/kernel"
)

// samples keeps those of one table, by their size, for all evaluators to share.
type samples struct {
	mutex sync.Mutex
	drawn map[int]kernel.Matrix
}

// of returns one row from each of n equal stretches of the table. Its place there
// is random, since rows at even steps would take one frequency for another.
func (s *samples) of(table kernel.Matrix, n int) kernel.Matrix {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if sample, ok := s.drawn[n]; ok {
		return sample
	}
	sample, row := kernel.NewMatrix(n, table.Dim()), make([]float64, table.Dim())
	jitter := rand.New(rand.NewPCG(uint64(n), uint64(table.Len())))
	start := func(stretch int) int64 { return int64(stretch) * int64(table.Len()) / int64(n) }
	for i := range n {
		table.Load(int(start(i)+jitter.Int64N(start(i+1)-start(i))), row)
		sample.Store(i, row)
	}
	if s.drawn == nil {
		s.drawn = map[int]kernel.Matrix{}
	}
	s.drawn[n] = sample
	return sample
}
