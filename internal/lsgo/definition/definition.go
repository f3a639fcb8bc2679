// Package definition is the source of every large-scale function, for the compiler. Nothing
// imports it: go generate turns it into package lsgo's program, whose tables an instance fills.
package definition

import "math"

// The forms, in the order of package lsgo's.
const (
	sphere = iota
	rosenbrock
	elliptic
	quadric
	rastrigin
	ackley
)

const mostRotated = 100

var (
	// For each group. The sizes end with a 0, and a group that is not rotated has a matrix of -1.
	sizes, forms, weights, matrices []float64

	// For each member of each group in turn.
	variables, shifts, skews, scales []float64

	// The matrices. Two rows at a time are interleaved, so that two sums hide each other's latency.
	entries []float64
)

// Objective is the weighted sum of the groups' values.
func Objective(x []float64) (total float64) {
	first := 0
	for g := 0; sizes[g] > 0; g++ {
		n := int(sizes[g])
		total = math.FMA(weights[g], group(x, first, n, int(forms[g]), int(matrices[g])), total)
		first += n
	}
	return total
}

func group(x []float64, first, n, form, matrix int) float64 {
	shifted := func(i int) float64 { return x[int(variables[first+i])] - shifts[first+i] }
	var y, rotated [mostRotated]float64
	if matrix >= 0 {
		for i := range n {
			y[i] = shifted(i)
		}
		for i := 0; i < n; i += 2 {
			row, even, odd := matrix+i*n, 0.0, 0.0
			for j := range n {
				even, odd = math.FMA(entries[row+2*j], y[j], even), math.FMA(entries[row+2*j+1], y[j], odd)
			}
			rotated[i], rotated[i+1] = even, odd
		}
	}

	var squares, waves, previous float64
	for i := range n {
		var v float64
		if matrix >= 0 {
			v = rotated[i]
		} else {
			v = shifted(i)
		}
		if form >= elliptic {
			v = float64(scales[first+i] * distort(v, skews[first+i]))
		}
		switch form {
		case rosenbrock:
			if i > 0 {
				valley := math.FMA(previous, previous, -v)
				squares += math.FMA(100*valley, valley, float64((previous-1)*(previous-1)))
			}
			previous = v
			continue
		case quadric:
			v += previous
			previous = v
		case rastrigin, ackley:
			waves += 1 - math.Cos(2*math.Pi*(v-math.RoundToEven(v)))
		}
		squares = math.FMA(v, v, squares)
	}
	if form == ackley {
		return math.FMA(-20, math.Exp(-0.2*math.Sqrt(squares/float64(n))), 20) + (math.E - math.Exp(1-waves/float64(n)))
	}
	return math.FMA(10, waves, squares)
}

// distort is the suite's T_osz, which adds ripples at every scale, and then its T_asy, which
// raises a positive v to the power 1 + skew*sqrt(v).
func distort(v, skew float64) float64 {
	const tiny = 1e-300 // has a logarithm, unlike 0
	fast, slow := 5.5, 3.1
	if v > 0 {
		fast, slow = 10, 7.9
	}
	logarithm := math.Log(math.Abs(v) + tiny)
	logarithm += float64(0.049 * (math.Sin(fast*logarithm) + math.Sin(slow*logarithm)))
	v = math.Copysign(math.Exp(logarithm), v)
	if skew > 0 { // rounded as in the suite's code, since Ackley magnifies the last bit
		v = math.Copysign(math.Pow(math.Abs(v), 1+float64(skew*math.Sqrt(max(v, 0)))), v)
	}
	return v
}
