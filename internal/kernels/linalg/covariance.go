package linalg

import (
	"math"

	"github.com/starling-pso/starling/kernel"
)

// A Covariance is the upper triangle of a symmetric matrix, with the Cholesky factor U
// that it had when it was last factorised: UᵀU is the matrix. It suits up to a few
// hundred variables. Its steps are the lanes of a matrix that has [PaddedRows] rows.
type Covariance struct {
	kernels        *Kernels
	matrix, factor dense

	// A batch of steps as plain rows, the same times their weights, and room for one more of each.
	steps, weighted []float64
	pathWeight      [1]float64
	work            product
}

// batch is the number of steps that are worked on at once.
const batch = 32

// NewCovariance returns the identity for n variables, of which there is at least one.
func (k *Kernels) NewCovariance(n int) *Covariance {
	size := (batch + 1) * kernel.Padded(n)
	c := &Covariance{kernels: k, matrix: newDense(n), factor: newDense(n), steps: NewVector(size), weighted: NewVector(size)}
	c.Reset()
	return c
}

// Partial returns a covariance that shares this one's factor, and has a matrix of its own.
// With those, several threads can each shape and sum some of the steps.
func (c *Covariance) Partial() *Covariance {
	partial := c.kernels.NewCovariance(c.matrix.n)
	partial.factor = c.factor
	return partial
}

// Add adds the matrix of a partial covariance.
func (c *Covariance) Add(partial *Covariance) {
	c.kernels.AddScaled(c.matrix.data, 1, partial.matrix.data)
}

// Reset makes the matrix and its factor the identity.
func (c *Covariance) Reset() {
	c.matrix.SetIdentity(1)
	c.factor.SetIdentity(1)
}

// Row returns the storage of row i of the matrix and of its factor, from the diagonal on.
func (c *Covariance) Row(i int) (matrix, factor []float64) {
	return c.matrix.Row(i)[i:], c.factor.Row(i)[i:]
}

// Shape turns round draws into steps of this covariance: steps = Uᵀ*draws in every lane.
func (c *Covariance) Shape(steps, draws kernel.Matrix) {
	n, rows := c.factor.n, PaddedRows(c.factor.n)
	require(steps.Dim() == rows && draws.Dim() == rows && steps.Len() == draws.Len(), "Shape: arguments differ in size")
	p := &c.work
	p.a, p.aStride, p.keep = c.factor.data, c.factor.stride, 0
	p.rows, p.firstRows, p.depth, p.firstDepth = rows, rows, n, blockRows
	for i := 0; i < steps.Len(); i += batch {
		p.dst.view(steps.Data()[i*rows:], lanes*rows, lanes)
		p.b.view(draws.Data()[i*rows:], lanes*rows, lanes)
		p.tiles = kernel.Padded(min(batch, steps.Len()-i)) / lanes
		c.kernels.multiply(p)
	}
}

// Update multiplies the matrix by keep, and adds the weighted outer product of each step with
// itself. The path counts as one more step, and is padded as by [NewVector].
func (c *Covariance) Update(keep float64, steps kernel.Matrix, weights, path []float64, pathWeight float64) {
	k, rows, stride := c.kernels, PaddedRows(c.matrix.n), c.matrix.stride
	require(steps.Dim() == rows && len(weights) >= steps.Len() && len(path) == stride, "Update: arguments differ in size")
	p := &c.work
	p.dst.view(c.matrix.data, lanes, stride)
	p.b.view(c.steps, lanes, stride)
	p.a, p.aStride = c.weighted, stride
	p.keep, p.tiles, p.rows, p.firstRows, p.firstDepth = keep, stride/lanes, rows, lanes, batch+1
	for i := 0; i < steps.Len(); i += batch {
		p.depth = min(batch, steps.Len()-i)
		k.toRows(c.steps, steps.Data()[i*rows:], stride, rows, kernel.Padded(p.depth))
		k.scaleRows(c.weighted, c.steps, weights[i:i+p.depth], stride)
		if i == 0 {
			c.pathWeight[0] = pathWeight
			copy(c.steps[p.depth*stride:], path)
			k.scaleRows(c.weighted[p.depth*stride:], path, c.pathWeight[:], stride)
			p.depth++
		}
		k.multiply(p)
		p.keep = 1
	}
}

func scaleRowsGo(dst, src, by []float64, stride int) {
	for r, factor := range by {
		for i := r * stride; i < (r+1)*stride; i++ {
			dst[i] = factor * src[i]
		}
	}
}

// Variances copies the diagonal to dst, and reports whether all of it is positive.
func (c *Covariance) Variances(dst []float64) (ok bool) {
	data, step := c.matrix.data, c.matrix.stride+1
	for i := range dst[:c.matrix.n] {
		dst[i] = data[i*step]
		if !(dst[i] > 0) {
			return false
		}
	}
	return true
}

// Determinant returns that of the matrix when it was last factorised.
func (c *Covariance) Determinant() float64 {
	data, step, root := c.factor.data, c.factor.stride+1, 1.0
	for i := range c.factor.n {
		root *= data[i*step]
	}
	return root * root
}

// Factorise multiplies each row and each column of the matrix by its entry in scales, which is padded
// as by [NewVector], and then renews the factor. If the matrix is not positive definite, it
// resets both and reports false.
func (c *Covariance) Factorise(scales []float64) (ok bool) {
	k, n, stride := c.kernels, c.factor.n, c.factor.stride
	require(len(scales) == stride, "Factorise: the scales differ in size")
	k.rescale(c.factor.data, c.matrix.data, scales, n)

	// Each band of rows first takes in all those above it. The factor holds minus what
	// is left to factorise, since a product can only add.
	p := &c.work
	p.aStride, p.keep, p.firstRows, p.firstDepth = stride, 1, lanes, n
	for r := 0; r < n; r += lanes {
		rows := min(lanes, n-r)
		p.dst.view(c.factor.data[r*stride+r:], lanes, stride)
		p.b.view(c.factor.data[r:], lanes, stride)
		if r > 0 {
			p.a, p.tiles, p.rows, p.depth = p.b.data, (stride-r)/lanes, PaddedRows(rows), r
			k.multiply(p)
		}
		if !k.eliminate(p.dst.data, rows, stride-r, stride) {
			c.Reset()
			return false
		}
	}
	return true
}

// rescaleGo scales the tiles of src that reach the upper triangle, and copies them to dst, negated.
func rescaleGo(dst, src, by []float64, rows int) {
	for r := range rows {
		for i := r &^ (lanes - 1); i < len(by); i++ {
			at := r*len(by) + i
			src[at] *= by[r] * by[i]
			dst[at] = -src[at]
		}
	}
}

// eliminateGo factorises a band of at most [lanes] rows, which starts on the diagonal and is negated.
func eliminateGo(corner []float64, rows, width, stride int) (ok bool) {
	for r := range rows {
		row := corner[r*stride:][:width]
		for k := range r {
			above := corner[k*stride:]
			for i := range row {
				row[i] = math.FMA(above[r], above[i], row[i])
			}
		}
		if !(row[r] < 0) {
			return false
		}
		scaleGo(row, -1/math.Sqrt(-row[r]))
		clear(row[:r])
	}
	return true
}
