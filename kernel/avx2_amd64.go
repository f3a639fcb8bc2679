//go:build !purego

package kernel

import "github.com/klauspost/cpuid/v2"

func detectAVX2() *kernels {
	if !cpuid.CPU.Supports(cpuid.AVX2, cpuid.FMA3) {
		return nil
	}
	return &kernels{
		uniform:   uniformAVX2,
		attract:   attractAVX2,
		move:      moveAVX2,
		confine:   [...]func(*Motion){Clamp: clampAVX2, Wrap: wrapAVX2, Redraw: redrawAVX2},
		gather:    gatherAVX2,
		keep:      keepAVX2,
		distances: distancesAVX2,
		follow:    followAVX2,
		rank:      rankAVX2,
		stencil:   stencilAVX2,
	}
}

func uniformAVX2(dst Matrix, streams []uint64, limits []Limit)
func attractAVX2(dst, x Matrix, streams []uint64, target []float64, strength float64)
func moveAVX2(m *Motion) (strayed bool)
func followAVX2(m *Motion) (ok bool)
func clampAVX2(m *Motion)
func wrapAVX2(m *Motion)
func redrawAVX2(m *Motion)
func gatherAVX2(dst, src Matrix, picks []int, routes []route) (ok bool)
func keepAVX2(best, x Matrix, bestScores, scores []float64)
func distancesAVX2(out []float64, points Matrix, x, scales []float64)
func rankAVX2(values []float64, sign float64) (best, worst float64)
func stencilAVX2(leaders []int, scores []float64, first int, offsets []int)
