package local

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/kernels/linalg"
	"github.com/starling-pso/starling/internal/kernels/qr"
)

// A triangle is the rows of an upper triangular matrix R, which stands for RᵀR.
type triangle struct {
	kernels *linalg.Kernels
	rows    [][]float64
}

// factorise finds R by Cholesky's method. It returns the first row whose pivot is not
// above least, or -1 for none.
func (t *triangle) factorise(matrix [][]float64, shift func(i int) float64, least float64) (failed int) {
	for i, row := range t.rows {
		copy(row[i:], matrix[i][i:])
		row[i] += shift(i)
		for _, earlier := range t.rows[:i] {
			t.kernels.AddScaled(row[i:], -earlier[i], earlier[i:])
		}
		if !(row[i] > least) {
			return i
		}
		t.kernels.Scale(row[i:], 1/math.Sqrt(row[i]))
	}
	return -1
}

// apply sets dst to (RᵀR)⁻¹ v.
func (t *triangle) apply(dst, v []float64) {
	copy(dst, v)
	for i, row := range t.rows {
		if dst[i] /= row[i]; dst[i] != 0 {
			t.kernels.AddScaled(dst[i+1:], -dst[i], row[i+1:])
		}
	}
	for i, row := range slices.Backward(t.rows) {
		dst[i] = (dst[i] - t.kernels.Dot(row[i+1:], dst[i+1:])) / row[i]
	}
}

// squaredLength returns |R v|².
func (t *triangle) squaredLength(v []float64) (sum float64) {
	for i, row := range t.rows {
		product := t.kernels.Dot(row[i:], v[i:])
		sum = math.FMA(product, product, sum)
	}
	return sum
}

// absorb adds vvᵀ to the matrix, and overwrites v.
func (t *triangle) absorb(v []float64) {
	for i, row := range t.rows {
		eliminate(row[i:], v[i:])
	}
}

// eliminate rotates two rows so that the second begins with zero.
func eliminate(upper, lower []float64) {
	if lower[0] != 0 {
		length := qr.Norm([]float64{upper[0], lower[0]})
		rotate(upper, lower, upper[0]/length, lower[0]/length)
		lower[0] = 0
	}
}

// A lattice is a basis of the whole vectors. Each whole vector x is the sum of the
// moves, each times the product of its form with x, which is whole too.
type lattice struct {
	moves, forms [][]float64
}

func unitLattice(n int) lattice {
	l := lattice{qr.NewFactor(n), qr.NewFactor(n)}
	for i := range n {
		l.moves[i][i], l.forms[i][i] = 1, 1
	}
	return l
}

// reduceLattice returns a basis whose moves are short and nearly orthogonal under the
// length |R x|, shortest first. It is the method of Lenstra, Lenstra and Lovász, and
// overwrites the rows of R. If that takes too long, the basis is only partly reduced.
func reduceLattice(r [][]float64) lattice {
	const lovasz, mostWork, mostMultiple = 0.99, 1e8, 1 << 24
	n := len(r)
	l := unitLattice(n)
	for k, work := 1, 0; k < n && work < mostWork; work += 4 * n {
		for j := k - 1; j >= 0; j-- {
			times := math.Round(r[j][k] / r[j][j])
			if times == 0 || !(math.Abs(times) < mostMultiple) {
				continue
			}
			for _, row := range r[:j+1] {
				row[k] = math.FMA(-times, row[j], row[k])
			}
			qr.AddScaled(l.moves[k], -times, l.moves[j])
			qr.AddScaled(l.forms[j], times, l.forms[k])
			work += 3 * n
		}
		if !(qr.Norm([]float64{r[k-1][k], r[k][k]}) < lovasz*math.Abs(r[k-1][k-1])) {
			k++
			continue
		}
		for _, row := range r[:k+1] {
			row[k-1], row[k] = row[k], row[k-1]
		}
		eliminate(r[k-1][k-1:], r[k][k-1:])
		l.moves[k-1], l.moves[k] = l.moves[k], l.moves[k-1]
		l.forms[k-1], l.forms[k] = l.forms[k], l.forms[k-1]
		k = max(k-1, 1)
	}
	return l
}
