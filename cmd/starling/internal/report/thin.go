package report

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	mostRows     = 1500
	outliersKept = 20
)

// thin picks the rows to plot, in order: the first, the last, those with the
// largest residuals, and one from each of many equal stretches. That one is
// picked at random, since a fixed stride could fall in step with the data.
func thin(residuals []float64) []int {
	n := len(residuals)
	stretches := min(n, mostRows)
	rows := append(largest(residuals, outliersKept), 0, n-1)
	random := rand.New(rand.NewPCG(1, 1))
	for i := range stretches {
		from, to := i*n/stretches, (i+1)*n/stretches
		rows = append(rows, from+random.IntN(to-from))
	}
	slices.Sort(rows)
	return slices.Compact(rows)
}

// largest returns the indices of up to count values of the greatest magnitude.
func largest(values []float64, count int) (indices []int) {
	descending := func(i, j int) int { return cmp.Compare(math.Abs(values[j]), math.Abs(values[i])) }
	for i := range values {
		if at, _ := slices.BinarySearchFunc(indices, i, descending); at < count {
			indices = slices.Insert(indices, at, i)
			indices = indices[:min(len(indices), count)]
		}
	}
	return indices
}

func pick(values []float64, indices []int) []float64 {
	picked := make([]float64, len(indices))
	for i, index := range indices {
		picked[i] = values[index]
	}
	return picked
}
