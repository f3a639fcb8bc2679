// Package catalogue lists a way to call every vector kernel, for measurement. A new
// kernel gets a line in the file that is named for its package.
package catalogue

import (
	"slices"

	"github.com/starling-pso/starling/kernel"
)

// A Kernel is a call that can be repeated for ever at the same cost.
type Kernel struct {
	Name   string // as "package/kernel"
	Values int    // that the call works through: the coordinates of its points, or the entries of its matrix or vector
	Call   func()
}

// Side is both the number of points in a call, and their dimension.
const Side = 32

const (
	square = Side * Side
	tile   = Side * kernel.Lanes
)

// For returns the kernels of a back end. Every back end has the same list.
func For(b kernel.Backend) []Kernel {
	return slices.Concat(
		named("kernel", particles(b)), named("formula", operations(b)), named("fitness", functions(b)),
		named("moves", rules(b)), named("tiles", stages(b), repairs(b)),
		named("linalg", vectors(b), samples(b), frames(b)), named("qr", leastSquares(b)))
}

func named(prefix string, lists ...[]Kernel) []Kernel {
	all := slices.Concat(lists...)
	for i := range all {
		all[i].Name = prefix + "/" + all[i].Name
	}
	return all
}

// A source makes arguments, which are the same on every back end.
type source struct {
	stream kernel.Stream
}

func newSource() *source { return &source{kernel.NewStream(1, 0)} }

// points returns coordinates from 0.5 to 1.5, which suit every kernel.
func (s *source) points(n, dim int) kernel.Matrix {
	m := kernel.NewMatrix(n, dim)
	for i := range m.Data() {
		m.Data()[i] = 0.5 + s.stream.Float64()
	}
	return m
}

func (s *source) matrix() kernel.Matrix  { return s.points(Side, Side) }
func (s *source) vector(n int) []float64 { return s.points(n, 1).Data() }

func filled(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }

func walls() []kernel.Limit {
	return slices.Repeat([]kernel.Limit{{Lower: 0, Upper: 2, Speed: 1}}, Side)
}
