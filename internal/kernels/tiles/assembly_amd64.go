//go:build !purego

package tiles

import (
	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/kernel"
)

var table = isa.Table[Kernels]{isa.Portable: &portable, isa.AVX2: &avx2, isa.AVX512: &avx512}

var avx2 = Kernels{
	decode: decodeAVX2,
	spread: spreadAVX2, gaps: gapsAVX2, pulls: pullsAVX2, sumPull: sumPullAVX2,
	keys: keysAVX2, firstHeard: firstHeardAVX2,
	largest: largestAVX2, dots: dotsAVX2, scale: scaleAVX2, addScaled: addScaledAVX2,
	weigh: weighAVX2, sizes: sizesAVX2, block: blockAVX2, advance: advanceAVX2,
}

var avx512 = Kernels{
	decode: decodeAVX512,
	spread: spreadAVX512, gaps: gapsAVX512, pulls: pullsAVX512, sumPull: sumPullAVX512,
	keys: keysAVX512, firstHeard: firstHeardAVX512,
	largest: largestAVX512, dots: dotsAVX512, scale: scaleAVX512, addScaled: addScaledAVX512,
	weigh: weighAVX512, sizes: sizesAVX512, block: blockAVX512, advance: advanceAVX512,
}

func decodeAVX2(dst, src []float64, mappings []*Mapping)
func spreadAVX2(dst, tile []float64, stride int)
func gapsAVX2(p *partners)
func pullsAVX2(p *partners)
func sumPullAVX2(p *partners)
func keysAVX2(keys *Keys, tile []float64, axes []Axis)
func firstHeardAVX2(l Listeners, candidates []uint64, bound uint64) (leaders [lanes]int64)
func largestAVX2(out, a []float64, rows int)
func dotsAVX2(out, a, b []float64, rows int)
func scaleAVX2(by, dst []float64, rows int)
func addScaledAVX2(by, dst, src []float64, rows int)
func weighAVX2(dst, a, b []float64)
func sizesAVX2(floors, dst, x []float64, walls []kernel.Limit)
func blockAVX2(x, sizes, steps []float64, walls []kernel.Limit) (blocked bool)
func advanceAVX2(x, sizes, steps []float64, walls []kernel.Limit)

func decodeAVX512(dst, src []float64, mappings []*Mapping)
func spreadAVX512(dst, tile []float64, stride int)
func gapsAVX512(p *partners)
func pullsAVX512(p *partners)
func sumPullAVX512(p *partners)
func keysAVX512(keys *Keys, tile []float64, axes []Axis)
func firstHeardAVX512(l Listeners, candidates []uint64, bound uint64) (leaders [lanes]int64)
func largestAVX512(out, a []float64, rows int)
func dotsAVX512(out, a, b []float64, rows int)
func scaleAVX512(by, dst []float64, rows int)
func addScaledAVX512(by, dst, src []float64, rows int)
func weighAVX512(dst, a, b []float64)
func sizesAVX512(floors, dst, x []float64, walls []kernel.Limit)
func blockAVX512(x, sizes, steps []float64, walls []kernel.Limit) (blocked bool)
func advanceAVX512(x, sizes, steps []float64, walls []kernel.Limit)
