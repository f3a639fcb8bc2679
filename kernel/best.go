package kernel

import (
	"math"

	"github.com/starling-pso/starling/internal/isa"
)

// Rank turns objective values into scores in place. A score is sign*value, or
// +Inf where that is not finite, so lower is always better and NaN never wins.
// Rank returns the lowest score and the highest finite one, or +Inf and -Inf
// if there is none.
func (b Backend) Rank(values []float64, sign float64) (best, worst float64) {
	whole := len(values) &^ (Lanes - 1)
	best, worst = rankGo(values[whole:], sign)
	if whole > 0 {
		low, high := b.kernels().rank(values[:whole], sign)
		best, worst = isa.Lesser(low, best), isa.Greater(high, worst)
	}
	return best, worst
}

func rankGo(values []float64, sign float64) (best, worst float64) {
	best, worst = math.Inf(1), math.Inf(-1)
	for i, value := range values {
		// Adding zero removes -0, so that equal scores have equal bits.
		score := math.FMA(value, sign, 0)
		if math.Abs(score) <= math.MaxFloat64 {
			best, worst = min(score, best), max(score, worst)
		} else {
			score = math.Inf(1)
		}
		values[i] = score
	}
	return best, worst
}

// Keep copies the position and score of each particle that has improved into
// best and bestScores. The slices include the padding.
func (b Backend) Keep(best, x Matrix, bestScores, scores []float64) {
	lanes := x.lanes()
	require(best.covers(x) && len(bestScores) >= lanes && len(scores) >= lanes, "Keep: arguments differ in size")
	if len(x.data) > 0 {
		b.kernels().keep(best, x, bestScores, scores)
	}
}

func keepGo(best, x Matrix, bestScores, scores []float64) {
	for i, score := range scores[:x.lanes()] {
		if score < bestScores[i] {
			bestScores[i] = score
			for d := range x.Dim() {
				best.Set(i, d, x.At(i, d))
			}
		}
	}
}
