// Package forms holds the vector kernels of the built-in test functions: the functions
// themselves, and their shifts and rotations.
package forms

import (
	"math"

	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// Kernels are the routines of one back end. They are safe for concurrent use. Each takes
// at least one tile.
type Kernels struct {
	// A form in assembly gives up on an angle that only the Go code can reduce.
	forms  [spec.FormCount]func(out, x, origin, weights []float64) (ok bool) // nil in portable Go
	shift  func(dst, x, origin []float64, scale, offset float64)
	rotate func(dst, x, panels []float64, dim int)
}

var portable = Kernels{shift: shiftGo, rotate: rotateGo}

// For returns the kernels of a back end.
func For(backend kernel.Backend) *Kernels { return table.For(isa.Of(backend)) }

// Evaluate stores a term's form of each point less its origin in out, whose length
// includes the padding. point is scratch space for one.
func (k *Kernels) Evaluate(out []float64, x kernel.Matrix, t *spec.Term, point []float64) {
	if form := k.forms[t.Form]; form != nil && form(out, x.Data()[:len(out)*x.Dim()], t.Origin[:x.Dim()], t.Weights) {
		return
	}
	for i := range x.Len() {
		for d, o := range t.Origin {
			point[d] = x.At(i, d) - o
		}
		out[i] = portableForms[t.Form](point, t.Weights)
	}
}

// Shift fills z from x.
func (k *Kernels) Shift(z, x kernel.Matrix, s *spec.Shift) {
	k.shift(z.Data(), x.Data(), s.Origin[:x.Dim()], s.Scale, s.Offset)
}

// Rotate fills z from x, with which it shares no storage.
func (k *Kernels) Rotate(z, x kernel.Matrix, r spec.Rotate) {
	k.rotate(z.Data(), x.Data(), r.Panels, x.Dim())
}

// A row has one value for each lane of a tile.
type row = [kernel.Lanes]float64

func shiftGo(dst, x, origin []float64, scale, offset float64) {
	for at := 0; at < len(dst); {
		for _, o := range origin {
			to := (*row)(dst[at:])
			for lane, x := range (*row)(x[at:]) {
				to[lane] = math.FMA(x-o, scale, offset)
			}
			at += kernel.Lanes
		}
	}
}

func rotateGo(dst, x, panels []float64, dim int) {
	for tile := 0; tile < len(dst); tile += dim * kernel.Lanes {
		for column := range dim {
			var sums row
			entries := panels[spec.PanelIndex(0, column, dim):]
			for d := range dim {
				entry := entries[d*spec.PanelWidth]
				for lane, x := range (*row)(x[tile+d*kernel.Lanes:]) {
					sums[lane] = math.FMA(x, entry, sums[lane])
				}
			}
			copy(dst[tile+column*kernel.Lanes:], sums[:])
		}
	}
}
