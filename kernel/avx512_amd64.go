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
		elementwise: [...]func(dst, x, y []float64) int{
			OpNeg: negAVX512, OpAbs: absAVX512, OpSqrt: sqrtAVX512, OpFloor: floorAVX512,
			OpRound: roundAVX512, OpSin: sinAVX512, OpCos: cosAVX512, OpTan: tanAVX512,
			OpAtan: atanAVX512, OpTanh: tanhAVX512, OpExp: expAVX512, OpLog: logAVX512,
			OpLog10: log10AVX512, OpAdd: addAVX512, OpSub: subAVX512, OpMul: mulAVX512,
			OpDiv: divAVX512, OpPow: powAVX512, OpMin: minAVX512, OpMax: maxAVX512,
			OpLess: lessAVX512, OpLessOrEqual: lessOrEqualAVX512, OpEqual: equalAVX512, OpNotEqual: notEqualAVX512,
			OpIf: ifAVX512, OpUnless: unlessAVX512,
		},
	}
}

func uniformAVX512(dst Matrix, streams []uint64, limits []Limit)
func attractAVX512(dst, x Matrix, streams []uint64, target []float64, strength float64)
func moveAVX512(m *Motion) (strayed bool)
func clampAVX512(m *Motion)
func wrapAVX512(m *Motion)
func redrawAVX512(m *Motion)
func gatherAVX512(dst, src Matrix, picks []int) (ok bool)
func keepAVX512(best, x Matrix, bestScores, scores []float64)
func distancesAVX512(out []float64, points Matrix, x, scales []float64)
func rankAVX512(values []float64, sign float64) (best, worst float64)
func stencilAVX512(leaders []int, scores []float64, first int, offsets []int)

func negAVX512(dst, x, y []float64) (done int)
func absAVX512(dst, x, y []float64) (done int)
func sqrtAVX512(dst, x, y []float64) (done int)
func floorAVX512(dst, x, y []float64) (done int)
func roundAVX512(dst, x, y []float64) (done int)
func sinAVX512(dst, x, y []float64) (done int)
func cosAVX512(dst, x, y []float64) (done int)
func tanAVX512(dst, x, y []float64) (done int)
func atanAVX512(dst, x, y []float64) (done int)
func tanhAVX512(dst, x, y []float64) (done int)
func expAVX512(dst, x, y []float64) (done int)
func logAVX512(dst, x, y []float64) (done int)
func log10AVX512(dst, x, y []float64) (done int)
func addAVX512(dst, x, y []float64) (done int)
func subAVX512(dst, x, y []float64) (done int)
func mulAVX512(dst, x, y []float64) (done int)
func divAVX512(dst, x, y []float64) (done int)
func powAVX512(dst, x, y []float64) (done int)
func minAVX512(dst, x, y []float64) (done int)
func maxAVX512(dst, x, y []float64) (done int)
func lessAVX512(dst, x, y []float64) (done int)
func lessOrEqualAVX512(dst, x, y []float64) (done int)
func equalAVX512(dst, x, y []float64) (done int)
func notEqualAVX512(dst, x, y []float64) (done int)
func ifAVX512(dst, x, y []float64) (done int)
func unlessAVX512(dst, x, y []float64) (done int)
