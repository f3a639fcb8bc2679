package formula

import (
	"math"

	"github.com/starling-pso/starling/kernel"
)

// A sweep differentiates one value of a graph in reverse mode, so that all its
// derivatives together cost a few evaluations.
//
// It builds a new graph, and copies a value there only when a derivative needs
// it. Each term of a sum is thus worked out and differentiated before the next
// is begun, and few values are live at once.
type sweep struct {
	*graph
	from   *graph  // which is only read
	copies []value // of from's values, or -1

	// careful makes zero times infinity zero everywhere, and not just in a branch
	// that is not taken. A table often has such a row: t = 0 in (t/c)^b.
	careful bool
}

// A slope is the derivative of the result by some value: factor*value. Constant
// factors are kept apart, where passing them on costs no instruction.
type slope struct {
	factor float64
	value  value

	guarded bool // where it is zero, what it multiplies may not be finite
	steep   bool // where it is infinite, what it multiplies may be zero
}

func newSweep(from *graph) *sweep {
	s := &sweep{graph: &graph{}, from: from, copies: make([]value, len(from.nodes))}
	for v := range s.copies {
		s.copies[v] = -1
	}
	return s
}

// copy returns a value of the old graph as one of the new.
func (s *sweep) copy(v value) value {
	for stack := []value{v}; len(stack) > 0; { // a sum is too deep for recursion
		top := stack[len(stack)-1]
		switch n := s.from.nodes[top]; {
		case s.copies[top] >= 0:
			stack = stack[:len(stack)-1]
		case n.kind != operationNode:
			s.copies[top] = s.intern(n)
		case s.copies[n.x] < 0:
			stack = append(stack, n.x)
		case s.copies[n.y] < 0:
			stack = append(stack, n.y)
		default:
			s.copies[top] = s.binary(n.op, s.copies[n.x], s.copies[n.y])
		}
	}
	return s.copies[v]
}

// gradient returns the derivatives of a value of the old graph by each variable.
func (s *sweep) gradient(of value, variables int) []value {
	gradient := make([]value, variables)
	for i := range gradient {
		gradient[i] = s.constant(0)
	}
	awaited := s.from.countPaths(of)
	slopes := map[value]slope{of: {factor: 1, value: s.constant(1), guarded: s.careful}}
	for ready := []value{of}; len(ready) > 0; {
		v := ready[len(ready)-1]
		ready = ready[:len(ready)-1]
		whole := slopes[v]
		delete(slopes, v)
		if n := s.from.nodes[v]; n.kind == variableNode {
			gradient[n.bits] = s.multiplied(whole)
		}
		for side, operand := range s.from.operands(v) {
			part := s.chain(whole, v, side)
			if earlier, ok := slopes[operand]; ok {
				part = s.sum(earlier, part)
			}
			slopes[operand] = part
			awaited[operand]--
			if awaited[operand] == 0 {
				ready = append(ready, operand)
			}
		}
	}
	return gradient
}

// countPaths returns how many slopes each value receives on the way back from one.
func (g *graph) countPaths(from value) []int32 {
	paths := make([]int32, from+1)
	for v := from; v >= 0; v-- {
		if v == from || paths[v] > 0 {
			for _, operand := range g.operands(v) {
				paths[operand]++
			}
		}
	}
	return paths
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
		product = s.binary(kernel.OpIf, a.value, product)
	}
	if a.steep {
		product = s.binary(kernel.OpIf, partial, product)
	}
	return product
}

// isFinite reports whether a value is sure to be. A column is not, since it may
// have been worked out from others.
func (g *graph) isFinite(v value) bool {
	c, known := g.asConstant(v)
	return known && !notFinite(c) || g.nodes[v].kind == variableNode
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
