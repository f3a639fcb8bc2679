package space

import (
	"testing"

	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
)

func TestAnyNumberOfStartsDecodeToThemselves(t *testing.T) {
	for _, n := range []int{1, 70, 500} {
		random, problem := testkit.Random(), Description{Bounds: []Range{{1e-9, 1e9, Log}, {-1, 1, Linear}, {0, 9, Integer}}}
		for range n {
			problem.Start = append(problem.Start, []float64{1e9 * random.Float64(), random.Float64(), float64(random.IntN(10))})
		}
		sp, positions, point := must(New(problem, 0.5)), kernel.NewMatrix(n, 3), make([]float64, 3)
		for i, start := range sp.Starts {
			positions.Store(i, start)
		}
		for _, backend := range kernel.Backends() {
			points := sp.NewDecoder(backend).Decode(positions)
			for i, want := range problem.Start {
				points.Load(i, point)
				testkit.SameBits(t, backend.String(), point, want)
			}
		}
	}
}
