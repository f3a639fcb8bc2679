package kernel

import "math"

// Distances sets out[i] to the squared distance from x to particle i, after
// each dimension has been multiplied by its scale. out includes the padding.
func (b Backend) Distances(out []float64, points Matrix, x, scales []float64) {
	require(len(out) >= points.lanes() && len(x) == points.Dim() && len(scales) == len(x), "Distances: arguments differ in size")
	if len(points.data) > 0 {
		b.kernels().distances(out, points, x, scales)
	}
}

func distancesGo(out []float64, points Matrix, x, scales []float64) {
	for i := range points.lanes() {
		sum := 0.0
		for d, scale := range scales {
			gap := (points.At(i, d) - x[d]) * scale
			sum = math.FMA(gap, gap, sum)
		}
		out[i] = sum
	}
}
