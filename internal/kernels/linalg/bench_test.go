package linalg

import (
	"fmt"
	"testing"

	"github.com/starling-pso/starling/kernel"
)

func BenchmarkKernels(b *testing.B) {
	backend, _ := kernel.Select("auto")
	k := For(backend)
	for _, n := range []int{10, 100, 1000} {
		x, y, dst, m := wholeNumbers(n, 1), wholeNumbers(n, 2), make([]float64, n), k.NewSymmetric(n)
		points, rows := kernel.NewMatrix(32, n), make([]float64, 32*n)
		for _, bench := range []struct {
			name string
			run  func()
		}{
			{"Dot", func() { k.Dot(x, y) }},
			{"AddScaled", func() { k.AddScaled(dst, 0.5, x) }},
			{"MulVec", func() { m.MulVec(dst, x) }},
			{"RankTwo", func() { m.RankTwo(x, y) }},
			{"ToRows", func() { k.ToRows(rows, n, points) }},
		} {
			b.Run(fmt.Sprintf("%s/%d", bench.name, n), func(b *testing.B) {
				for b.Loop() {
					bench.run()
				}
			})
		}
	}
}
