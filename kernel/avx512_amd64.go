//go:build !purego

package kernel

import "github.com/klauspost/cpuid/v2"

func detectAVX512() *kernels {
	if !cpuid.CPU.Supports(cpuid.AVX2, cpuid.FMA3, cpuid.AVX512F, cpuid.AVX512DQ) {
		return nil
	}
	return &kernels{
		uniform:   uniformAVX512,
		attract:   attractAVX512,
		move:      moveAVX512,
		confine:   [...]func(*Motion){Clamp: clampAVX512, Wrap: wrapAVX512, Redraw: redrawAVX512},
		gather:    gatherAVX512,
		keep:      keepAVX512,
		distances: distancesAVX512,
		rank:      rankAVX512,
		stencil:   stencilAVX512,
	}
}

func uniformAVX512(dst Matrix, streams []uint64, limits []Limit)
func attractAVX512(dst, x Matrix, streams []uint64, target []float64, strength float64)
func moveAVX512(m *Motion) (strayed bool)
func clampAVX512(m *Motion)
func wrapAVX512(m *Motion)
func redrawAVX512(m *Motion)
func gatherAVX512(dst, src Matrix, picks []int, routes []route) (ok bool)
func keepAVX512(best, x Matrix, bestScores, scores []float64)
func distancesAVX512(out []float64, points Matrix, x, scales []float64)
func rankAVX512(values []float64, sign float64) (best, worst float64)
func stencilAVX512(leaders []int, scores []float64, first int, offsets []int)
