package local

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/qr"
)

// A shape is the covariance of a cloud of samples.
type shape interface {
	// apply turns a round draw into a step of this shape.
	apply(step, draw []float64)

	scale(by float64)

	// add adds a multiple of a step's outer product with itself.
	add(weight float64, step []float64)

	// factorise makes apply follow the changes. It reports false if rounding has
	// flattened the shape.
	factorise() bool

	// widest returns the largest variance of any variable.
	widest() float64

	// rows returns all its storage.
	rows() [][]float64
}

// MaxFullShape is where a full matrix starts to cost more than it saves.
const MaxFullShape = 100

func newShape(dim int) shape {
	if dim > MaxFullShape {
		return &diagonalShape{slices.Repeat([]float64{1}, dim), slices.Repeat([]float64{1}, dim)}
	}
	s, storage := &fullShape{}, make([]float64, dim*(dim+1))
	for n := 1; n <= dim; n++ {
		s.covariance, s.factor = append(s.covariance, storage[:n]), append(s.factor, storage[n:2*n])
		storage[n-1], storage[2*n-1], storage = 1, 1, storage[2*n:]
	}
	return s
}

// A fullShape holds a matrix and its Cholesky factor, in rows up to the diagonal.
type fullShape struct {
	covariance, factor [][]float64
}

func (s *fullShape) apply(step, draw []float64) {
	for i, row := range s.factor {
		step[i] = qr.Dot(row, draw)
	}
}

func (s *fullShape) scale(by float64) {
	for _, row := range s.covariance {
		qr.Scale(row, by)
	}
}

func (s *fullShape) add(weight float64, step []float64) {
	for i, row := range s.covariance {
		qr.AddScaled(row, weight*step[i], step)
	}
}

func (s *fullShape) factorise() bool {
	for i, row := range s.factor {
		for j := range i {
			row[j] = (s.covariance[i][j] - qr.Dot(row[:j], s.factor[j])) / s.factor[j][j]
		}
		rest := s.covariance[i][i] - qr.Dot(row[:i], row)
		if !(rest > 0) {
			return false
		}
		row[i] = math.Sqrt(rest)
	}
	return true
}

func (s *fullShape) widest() (variance float64) {
	for i, row := range s.covariance {
		variance = max(variance, row[i])
	}
	return variance
}

func (s *fullShape) rows() [][]float64 { return slices.Concat(s.covariance, s.factor) }

// A diagonalShape only knows each variable's own scale.
type diagonalShape struct {
	variances, deviations []float64
}

func (s *diagonalShape) apply(step, draw []float64) {
	for i, deviation := range s.deviations {
		step[i] = deviation * draw[i]
	}
}

func (s *diagonalShape) scale(by float64) { qr.Scale(s.variances, by) }

func (s *diagonalShape) add(weight float64, step []float64) {
	for i, x := range step {
		s.variances[i] = math.FMA(weight*x, x, s.variances[i])
	}
}

func (s *diagonalShape) factorise() bool {
	for i, variance := range s.variances {
		s.deviations[i] = math.Sqrt(variance)
	}
	return true
}

func (s *diagonalShape) widest() float64 { return slices.Max(s.variances) }

func (s *diagonalShape) rows() [][]float64 { return [][]float64{s.variances, s.deviations} }
