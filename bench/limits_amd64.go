//go:build !purego

package bench

import "github.com/starling-pso/starling/kernel"

func probesFor(b kernel.Backend) probes {
	switch b.String() {
	case "avx2":
		return probes{4, multiplyAddAVX2, streamAVX2}
	case "avx512":
		return probes{8, multiplyAddAVX512, streamAVX512}
	}
	return portableProbes
}

func multiplyAddAVX2(n int, x float64) float64
func multiplyAddAVX512(n int, x float64) float64
func streamAVX2(x, v, best []float64)
func streamAVX512(x, v, best []float64)
