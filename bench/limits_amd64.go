//go:build !purego

package bench

import "github.com/starling-pso/starling/internal/isa"

var probeTable = isa.Table[probes]{
	isa.Portable: &portableProbes,
	isa.AVX2:     {4, multiplyAddAVX2, streamAVX2},
	isa.AVX512:   {8, multiplyAddAVX512, streamAVX512},
}

func multiplyAddAVX2(n int, x float64) float64
func multiplyAddAVX512(n int, x float64) float64
func streamAVX2(x, v, best []float64)
func streamAVX512(x, v, best []float64)
