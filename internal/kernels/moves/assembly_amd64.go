//go:build !purego

package moves

import "github.com/starling-pso/starling/internal/isa"

var table = isa.Table[Kernels]{
	isa.Portable: &portable,
	isa.AVX2:     {dampAVX2, pullAVX2, contestAVX2, pickAVX2},
	isa.AVX512:   {dampAVX512, pullAVX512, contestAVX512, pickAVX512},
}

func dampAVX2(v []float64, streams []uint64, n, dim int)
func pullAVX2(dst, x, first, second []float64, streams []uint64, n, dim int, strength float64)
func contestAVX2(a, b *Tile, winners []float64, turn int)
func pickAVX2(dst, pool []float64, sources []uint32, dim, last int)

func dampAVX512(v []float64, streams []uint64, n, dim int)
func pullAVX512(dst, x, first, second []float64, streams []uint64, n, dim int, strength float64)
func contestAVX512(a, b *Tile, winners []float64, turn int)
func pickAVX512(dst, pool []float64, sources []uint32, dim, last int)
