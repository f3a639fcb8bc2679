package score

import (
	"cmp"
	"math"
)

// A Unit finds the size of an objective's usual values, which says what counts as rounding.
type Unit struct{ largest float64 }

// Add takes in a score.
func (u *Unit) Add(score float64) {
	if score <= WorstFeasible {
		u.largest = max(u.largest, math.Abs(score))
	}
}

// Size is 1, unless all of the scores were smaller.
func (u *Unit) Size() float64 { return min(cmp.Or(u.largest, 1), 1) }
