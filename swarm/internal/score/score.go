// Package score orders points by one number each.
//
// A score is an objective's value as kernel.Rank leaves it: lower is better, +Inf
// is worst, and none is NaN. Constraints rank by feasibility: a feasible point beats
// any other, and the others rank by how far they miss. So that kernels and
// topologies still compare one number, the scores above WorstFeasible are kept for
// infeasible points, in the order of their violation.
package score

import (
	"cmp"
	"math"
)

// Worst is the score of a point that has no value.
var Worst = math.Inf(1)

// WorstFeasible is the highest score of a point that meets its constraints.
const WorstFeasible = 0x1p1000

// Infeasible returns the score of a point that misses its constraints.
func Infeasible(violation float64) float64 {
	return math.Float64frombits(math.Float64bits(WorstFeasible) + 1 + math.Float64bits(violation)>>7)
}

// Violation undoes Infeasible, to 13 digits.
func Violation(score float64) float64 {
	return math.Float64frombits((math.Float64bits(score) - math.Float64bits(WorstFeasible) - 1) << 7)
}

// Finite reports whether x is neither infinite nor NaN.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Close reports whether two scores agree to a relative tolerance. It compares
// infeasible ones by their violation.
func Close(a, b, tolerance float64) bool {
	if min(a, b) > WorstFeasible && max(a, b) < Worst {
		a, b = Violation(a), Violation(b)
	}
	return a == b || math.Abs(a-b) <= tolerance*min(math.Abs(a), math.Abs(b))
}

// Grade is 1 for the best score and 0 for the worst, or for none.
func Grade(score, best, worst float64) float64 {
	if span := worst - best; span > 0 && span < Worst {
		return min(max((worst-score)/span, 0), 1) // with no branch, which scores would defeat
	}
	if score <= best {
		return 1
	}
	if score >= worst {
		return 0
	}
	return math.FMA(worst, 0.5, -score/2) / math.FMA(worst, 0.5, -best/2)
}

// Mean leaves out the points that have no value.
func Mean(scores []float64) float64 {
	mean, count := 0.0, 0.0
	for _, score := range scores {
		if score < Worst {
			count++
			mean = math.FMA(score, 1/count, mean-mean/count)
		}
	}
	if count == 0 {
		return Worst
	}
	return mean
}

// Lowest returns the index of the first lowest score from lo up to hi.
func Lowest(scores []float64, lo, hi int) int {
	scores = scores[lo:hi]
	best, lowest := 0, Order(scores[0])
	for i, score := range scores {
		if order := Order(score); order < lowest {
			best, lowest = i, order
		}
	}
	return lo + best
}

// Order maps scores to integers in the same order. Comparing those needs no
// branch, which the scores of a swarm would often mispredict.
func Order(score float64) int64 {
	bits := int64(math.Float64bits(score))
	return bits ^ int64(uint64(bits>>63)>>1)
}

// A Ranked is a score with the index that settles its ties.
type Ranked struct {
	Score float64
	Index int
}

// Compare puts the better first.
func (a Ranked) Compare(b Ranked) int {
	if a.Score != b.Score {
		return cmp.Compare(a.Score, b.Score)
	}
	return a.Index - b.Index
}
