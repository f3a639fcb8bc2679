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
		rank:      rankAVX2,
		stencil:   stencilAVX2,
		elementwise: [...]func(dst, x, y []float64) int{
			OpNeg: negAVX2, OpAbs: absAVX2, OpSqrt: sqrtAVX2, OpFloor: floorAVX2,
			OpRound: roundAVX2, OpSin: sinAVX2, OpCos: cosAVX2, OpTan: tanAVX2,
			OpAtan: atanAVX2, OpTanh: tanhAVX2, OpExp: expAVX2, OpLog: logAVX2,
			OpLog10: log10AVX2, OpAdd: addAVX2, OpSub: subAVX2, OpMul: mulAVX2,
			OpDiv: divAVX2, OpPow: powAVX2, OpMin: minAVX2, OpMax: maxAVX2,
			OpLess: lessAVX2, OpLessOrEqual: lessOrEqualAVX2, OpEqual: equalAVX2, OpNotEqual: notEqualAVX2,
			OpIf: ifAVX2, OpUnless: unlessAVX2,
		},
	}
}

func uniformAVX2(dst Matrix, streams []uint64, limits []Limit)
func attractAVX2(dst, x Matrix, streams []uint64, target []float64, strength float64)
func moveAVX2(m *Motion) (strayed bool)
func clampAVX2(m *Motion)
func wrapAVX2(m *Motion)
func redrawAVX2(m *Motion)
func gatherAVX2(dst, src Matrix, picks []int) (ok bool)
func keepAVX2(best, x Matrix, bestScores, scores []float64)
func distancesAVX2(out []float64, points Matrix, x, scales []float64)
func rankAVX2(values []float64, sign float64) (best, worst float64)
func stencilAVX2(leaders []int, scores []float64, first int, offsets []int)

func negAVX2(dst, x, y []float64) (done int)
func absAVX2(dst, x, y []float64) (done int)
func sqrtAVX2(dst, x, y []float64) (done int)
func floorAVX2(dst, x, y []float64) (done int)
func roundAVX2(dst, x, y []float64) (done int)
func sinAVX2(dst, x, y []float64) (done int)
func cosAVX2(dst, x, y []float64) (done int)
func tanAVX2(dst, x, y []float64) (done int)
func atanAVX2(dst, x, y []float64) (done int)
func tanhAVX2(dst, x, y []float64) (done int)
func expAVX2(dst, x, y []float64) (done int)
func logAVX2(dst, x, y []float64) (done int)
func log10AVX2(dst, x, y []float64) (done int)
func addAVX2(dst, x, y []float64) (done int)
func subAVX2(dst, x, y []float64) (done int)
func mulAVX2(dst, x, y []float64) (done int)
func divAVX2(dst, x, y []float64) (done int)
func powAVX2(dst, x, y []float64) (done int)
func minAVX2(dst, x, y []float64) (done int)
func maxAVX2(dst, x, y []float64) (done int)
func lessAVX2(dst, x, y []float64) (done int)
func lessOrEqualAVX2(dst, x, y []float64) (done int)
func equalAVX2(dst, x, y []float64) (done int)
func notEqualAVX2(dst, x, y []float64) (done int)
func ifAVX2(dst, x, y []float64) (done int)
func unlessAVX2(dst, x, y []float64) (done int)
