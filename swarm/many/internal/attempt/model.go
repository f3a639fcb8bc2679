package attempt

import "math"

// The kinds of problem.
const (
	ofValue   = iota // a function to minimise
	ofFormula        // a fit whose data lies row after row
	ofSource         // a fit whose data lies column after column, with any scales last
)

// evaluate sets results[0] to the value at x. A source's fit then sets its residuals.
func evaluate(x, results, data []float64) { supplied(x, results, data) }

// residualOf sets results[0] to the number whose square is one row's share of the value.
func residualOf(row, results, x []float64) { supplied(row, results, x) }

// slopesOf sets, for each equation, the slopes of its residual in one row and then that residual.
func slopesOf(row, results, x []float64) { supplied(row, results, x) }

func supplied(...[]float64) { panic("the compiler puts the model in place of this call's caller") }

func rowsIn(data []float64) int {
	if full {
		return room
	}
	return int(data[0])
}

// scoreAt returns +Inf where there is no finite value.
func scoreAt(u *vector, data []float64) (score float64) {
	x := decode(u)
	var result [1]float64
	switch kind {
	case ofValue:
		evaluate(x[:], result[:], data)
		score = sign * result[0]
	case ofFormula:
		for i := range rowsIn(data) {
			residualOf(data[1+i*width:], result[:], x[:])
			score = math.FMA(result[0], result[0], score)
		}
	case ofSource:
		var results [1 + room]float64
		residualsAt(&x, &results, data)
		for _, r := range results[1:][:rowsIn(data)] {
			score = math.FMA(r, r, score)
		}
	}
	if math.Abs(score) <= math.MaxFloat64 {
		return score
	}
	return math.Inf(1)
}

// residualsAt leaves a source's scaled residuals after the first of the results.
func residualsAt(x *vector, results *[1 + room]float64, data []float64) {
	if evaluate(x[:], results[:], data); !weighted {
		return
	}
	for i, scale := range data[1+(width-1)*room:][:rowsIn(data)] {
		if results[1+i] *= scale; scale == 0 {
			results[1+i] = 0
		}
	}
}
