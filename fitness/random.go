package fitness

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/starling-pso/starling/kernel"
)

// randomPoint draws a point from the middle four fifths of a box.
func randomPoint(dim int, lower, upper float64, stream *kernel.Stream) []float64 {
	point := make([]float64, dim)
	for d := range point {
		point[d] = math.FMA(math.FMA(stream.Float64(), 0.8, 0.1), upper-lower, lower)
	}
	return point
}

// randomMatrix draws a matrix whose singular values run from 1 to condition.
// With a condition of 1 it is orthogonal.
func randomMatrix(dim int, condition float64, stream *kernel.Stream) [][]float64 {
	rows := make([][]float64, dim)
	for i := range rows {
		rows[i] = make([]float64, dim)
		rows[i][i] = 1
	}
	turnRows(rows, stream)
	if condition == 1 {
		return rows
	}
	for i, row := range rows {
		stretch := kernel.Pow(condition, float64(i)/float64(max(dim-1, 1)))
		for d := range row {
			row[d] *= stretch
		}
	}
	turnRows(rows, stream)
	return rows
}

// turnRows multiplies by a random orthogonal matrix, in rounds of plane
// rotations of random pairs. That mixes as well as Gram-Schmidt would, without
// its cubic time.
func turnRows(rows [][]float64, stream *kernel.Stream) {
	random := rand.New(stream)
	for range 4 * bits.Len(uint(len(rows))) {
		random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		for i := 1; i < len(rows); i += 2 {
			angle := float64(stream.Float64() * 2 * math.Pi)
			sine, cosine := kernel.Sin(angle), kernel.Cos(angle)
			for d, a := range rows[i-1] {
				b := rows[i][d]
				rows[i-1][d], rows[i][d] = math.FMA(a, cosine, -b*sine), math.FMA(a, sine, b*cosine)
			}
		}
	}
}

// noisy multiplies each value of a stage by 1 + level*|g|, for a normal g.
//
// g is a hash of the seed and the point. It is as good as fresh for each new
// point, yet does not depend on threads or on the order of evaluation.
func (s stage) noisy(level float64, seed uint64) stage {
	if level == 0 {
		return s
	}
	return func(out []float64, x kernel.Matrix) {
		s(out, x)
		for i := range x.Len() {
			hash := seed
			for d := range x.Dim() {
				high, low := bits.Mul64(hash^math.Float64bits(x.At(i, d)), 0x9e3779b97f4a7c15)
				hash = high ^ low + 1
			}
			stream := kernel.NewStream(hash, noiseStream)
			out[i] = float64(out[i] * math.FMA(math.Abs(stream.Normal()), level, 1))
		}
	}
}
