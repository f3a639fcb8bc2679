//go:build !purego

package qr

import "github.com/starling-pso/starling/internal/isa"

var table = isa.Table[kernels]{isa.Portable: &portable, isa.AVX2: &avx2, isa.AVX512: &avx512}

var (
	avx2   = kernels{multiplyAVX2, addMultiplesAVX2, zeroNonFiniteAVX2, eliminateAVX2, substituteAVX2}
	avx512 = kernels{multiplyAVX512, addMultiplesAVX512, zeroNonFiniteAVX512, eliminateAVX512, substituteAVX512}
)

func multiplyAVX2(products, tiles []float64, columns int)
func addMultiplesAVX2(tiles []float64, columns int, multiples []float64)
func zeroNonFiniteAVX2(rows []float64) (found bool)
func eliminateAVX2(reflected, row, below []float64, stride, height int)
func substituteAVX2(x, row []float64)

func multiplyAVX512(products, tiles []float64, columns int)
func addMultiplesAVX512(tiles []float64, columns int, multiples []float64)
func zeroNonFiniteAVX512(rows []float64) (found bool)
func eliminateAVX512(reflected, row, below []float64, stride, height int)
func substituteAVX512(x, row []float64)
