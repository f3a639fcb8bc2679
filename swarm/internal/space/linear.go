package space

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
)

// findLinear gives constant slopes to the constraints that have the same ones from two
// points. Every repairer draws the same points, so no outcome depends on the threads.
func (r *Repairer) findLinear() {
	const agreement = 1e-9
	random := kernel.NewStream(0, 0)
	first, second := r.secants(&random), r.secants(&random)
	agree := func(a, b float64) bool { return math.Abs(a-b) <= agreement*min(math.Abs(a), math.Abs(b)) }
	for k := range second {
		if slices.EqualFunc(first[k], second[k], agree) {
			r.rows[k].linear = first[k]
		}
	}
}

// secants returns each constraint's slopes from a random point of the start box to others.
func (r *Repairer) secants(random *kernel.Stream) (slopes [][]float64) {
	dim := len(r.point)
	for d, home := range r.space.Home {
		r.point[d] = r.space.Clamp(d, math.FMA(random.Float64(), home.Upper-home.Lower, home.Lower))
	}
	positions := kernel.NewMatrix(dim+1, dim)
	r.linalg.Fill(positions, r.point)
	for d, x := range r.point {
		far := r.space.Home[d].Lower
		if upper := r.space.Home[d].Upper; upper-x > x-far {
			far = upper
		}
		positions.Set(d, d, math.FMA(0.9, far-x, x))
	}

	points := r.decoder.Decode(positions)
	for k := range r.rows {
		if r.Halted() {
			return nil
		}
		values, row := r.measure(k, points), make([]float64, dim)
		for d, x := range r.point {
			if r.space.Continuous(d) {
				row[d] = (values[d] - values[dim]) / (positions.At(d, d) - x)
			}
		}
		slopes = append(slopes, row)
	}
	return slopes
}
