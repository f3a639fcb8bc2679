package linalg

import "github.com/starling-pso/starling/kernel"

// A dense matrix is square, and held in plain rows. Zeros pad its rows to whole
// tiles, and their number to whole blocks.
type dense struct {
	data      []float64
	n, stride int
}

func newDense(n int) dense {
	stride := kernel.Padded(n)
	return dense{NewVector(PaddedRows(n) * stride), n, stride}
}

// Row returns the storage of row i.
func (m *dense) Row(i int) []float64 { return m.data[i*m.stride:][:m.n] }

// SetIdentity makes the matrix a multiple of the identity.
func (m *dense) SetIdentity(diagonal float64) {
	clear(m.data)
	for i := range m.n {
		m.Row(i)[i] = diagonal
	}
}

// A Symmetric matrix holds both of its triangles, which agree up to rounding.
// Even MulVec is not safe for concurrent use.
type Symmetric struct {
	dense
	kernels *Kernels
	padded  []float64 // room for three vectors
	update  product
}

// NewSymmetric returns an n by n matrix of zeros.
func (k *Kernels) NewSymmetric(n int) *Symmetric {
	return &Symmetric{dense: newDense(n), kernels: k, padded: NewVector(3 * kernel.Padded(n))}
}

// Scale multiplies the matrix by a finite number.
func (m *Symmetric) Scale(by float64) { m.kernels.Scale(m.data, by) }

// MulVec sets dst to the product of the matrix and x, which may be dst.
func (m *Symmetric) MulVec(dst, x []float64) {
	if m.n == 0 {
		return
	}
	sums := m.padded[m.stride:][:PaddedRows(m.n)]
	sumRows(m.kernels.sumLanes, sums, m.pad(0, x), m.data, lanes, m.stride)
	copy(dst[:m.n], sums)
}

// RankTwo adds u*vᵀ + v*uᵀ to the matrix.
func (m *Symmetric) RankTwo(u, v []float64) {
	m.pad(0, u)
	m.pad(1, v)
	m.pad(2, u)
	p := &m.update
	p.b.view(m.padded[m.stride:], lanes, m.stride)
	p.aStride, p.keep, p.tiles, p.depth, p.firstDepth = m.stride, 1, m.stride/lanes, 2, 2

	// The kernel walks down the rows, so it gets no more of them than stay in the cache.
	const cached = 2048
	for r := 0; r < m.n; r += p.rows {
		p.rows = PaddedRows(min(m.n-r, cached/m.stride+1))
		p.a, p.firstRows = m.padded[r:], p.rows
		p.dst.view(m.data[r*m.stride:], lanes, m.stride)
		m.kernels.multiply(p)
	}
}

// pad copies x to one of the padded vectors, and returns that.
func (m *Symmetric) pad(i int, x []float64) []float64 {
	padded := m.padded[i*m.stride:][:m.stride]
	clear(padded[m.n:])
	copy(padded, x[:m.n])
	return padded
}
