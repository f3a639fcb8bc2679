package formula

import (
	"math"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// A slope is the derivative of the result by some value: factor*value. Constant
// factors are kept apart, where passing them on costs no instruction.
type slope struct {
	factor float64
	value  value

	guarded bool // where it is zero, what it multiplies may not be finite
	steep   bool // where it is infinite, what it multiplies may be zero
}

// multiplied returns a slope as one value.
func (s *sweep) multiplied(a slope) value { return s.mul(s.constant(a.factor), a.value) }

// scaled multiplies a slope by a constant.
func (s *sweep) scaled(a slope, by float64) slope {
	const moderate = 0x1p32 // beyond which a factor might hide an overflow in the value
	a.factor *= by
	if size := math.Abs(a.factor); !(size > 1/moderate && size < moderate) {
		a.factor, a.value = 1, s.guard(a, s.constant(a.factor))
	}
	return a
}

// product multiplies a slope by a partial derivative.
func (s *sweep) product(a slope, partial value) slope {
	if c, known := s.asConstant(partial); known {
		return s.scaled(a, c)
	}
	a.value = s.guard(a, partial)
	return a
}

// guard returns a.value*partial, with the guards that it needs.
func (s *sweep) guard(a slope, partial value) value {
	product := s.mul(a.value, partial)
	if a.guarded && !s.isFinite(partial) {
		product = s.binary(ir.OnlyIf, a.value, product)
	}
	if a.steep {
		product = s.binary(ir.OnlyIf, partial, product)
	}
	return product
}

// isFinite reports whether a value is sure to be. A column is not, since it may
// have been worked out from others.
func (g *graph) isFinite(v value) bool {
	c, known := g.asConstant(v)
	return known && !notFinite(c) || g.nodes[v].kind == variableNode || g.nodes[v].kind == elementNode && g.nodes[v].safe
}

func (s *sweep) sum(a, b slope) slope {
	a.guarded, a.steep = a.guarded || b.guarded, a.steep || b.steep
	if b.factor == -a.factor {
		a.value = s.sub(a.value, b.value)
	} else {
		a.value = s.add(a.value, s.mul(s.constant(b.factor/a.factor), b.value))
	}
	return a
}
