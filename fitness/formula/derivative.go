package formula

import (
	"iter"
	"math"

	"github.com/starling-pso/starling/kernel"
)

// A side is the first or the second operand of an operation.
type side bool

const first, second side = false, true

// operands yields those through which a variable moves a value smoothly. A
// square has only one.
func (g *graph) operands(v value) iter.Seq2[side, value] {
	return func(yield func(side, value) bool) {
		x, y, byX, byY := g.dependence(v)
		if byX && g.varies(x) && !yield(first, x) {
			return
		}
		if byY && g.varies(y) {
			yield(second, y)
		}
	}
}

// dependence returns the operands of v, and whether it has a derivative by each.
func (g *graph) dependence(v value) (x, y value, byX, byY bool) {
	if c, ok := g.calls[v]; ok {
		return c.x, c.y, c.partials != nil, len(c.arguments) == 2
	}
	n := g.nodes[v]
	if n.kind != operationNode {
		return 0, 0, false, false
	}
	switch n.op {
	case kernel.OpFloor, kernel.OpRound, kernel.OpLess, kernel.OpLessOrEqual, kernel.OpEqual, kernel.OpNotEqual:
		return 0, 0, false, false
	case kernel.OpIf, kernel.OpUnless:
		return n.x, n.y, false, true
	case kernel.OpMul:
		return n.x, n.y, true, n.x != n.y
	}
	return n.x, n.y, true, !n.op.Unary()
}

func (g *graph) varies(v value) bool { return g.nodes[v].needs&needsVariables != 0 }

// chain multiplies the slope by v with the derivative of v by one of its operands.
func (s *sweep) chain(a slope, v value, by side) slope {
	if c, ok := s.from.calls[v]; ok {
		partial, byY := c.partials(s.graph, s.copy(c.x), s.copy(c.y), s.copy(v))
		if by == second {
			partial = byY
		}
		return s.atRoot(s.product(a, partial))
	}
	n, one := s.from.nodes[v], s.constant(1)
	switch n.op {
	case kernel.OpAdd:
		return a
	case kernel.OpNeg:
		return s.scaled(a, -1)
	case kernel.OpSub:
		if by == first {
			return a
		}
		return s.scaled(a, -1)
	case kernel.OpMul:
		if n.x == n.y {
			a = s.scaled(a, 2)
		}
		if by == first {
			return s.product(a, s.copy(n.y))
		}
		return s.product(a, s.copy(n.x))
	case kernel.OpDiv:
		reciprocal := s.div(one, s.copy(n.y))
		if by == first {
			return s.product(a, reciprocal)
		}
		return s.product(s.scaled(a, -1), s.mul(s.copy(v), reciprocal))
	case kernel.OpPow:
		x, y := s.copy(n.x), s.copy(n.y)
		if by == first {
			return s.atRoot(s.product(a, s.mul(y, s.power(x, s.sub(y, one)))))
		}
		return s.product(a, s.binary(kernel.OpIf, s.copy(v), s.mul(s.copy(v), s.unary(kernel.OpLog, x))))
	case kernel.OpSqrt:
		return s.atRoot(s.product(a, s.div(s.constant(0.5), s.copy(v))))
	case kernel.OpMin, kernel.OpMax:
		isX := s.binary(kernel.OpEqual, s.copy(v), s.copy(n.x))
		if by == first {
			return s.branch(a, kernel.OpIf, isX)
		}
		return s.branch(a, kernel.OpUnless, isX)
	case kernel.OpIf, kernel.OpUnless:
		return s.branch(a, n.op, s.copy(n.x))
	}
	return s.product(a, s.derivative(n.op, s.copy(n.x), s.copy(v)))
}

// branch passes a slope on where a branch is taken. Elsewhere it may hold a NaN.
func (s *sweep) branch(a slope, op kernel.Op, condition value) slope {
	a.value, a.guarded = s.binary(op, condition, a.value), true
	return a
}

// atRoot marks a slope that may be infinite, as at the foot of a root.
func (s *sweep) atRoot(a slope) slope {
	a.steep = s.careful
	return a
}

// derivative returns that of v = op(x).
func (g *graph) derivative(op kernel.Op, x, v value) value {
	one := g.constant(1)
	switch op {
	case kernel.OpAbs:
		return g.direction(x)
	case kernel.OpSin:
		return g.unary(kernel.OpCos, x)
	case kernel.OpCos:
		return g.unary(kernel.OpNeg, g.unary(kernel.OpSin, x))
	case kernel.OpSinPi:
		return g.mul(g.constant(math.Pi), g.unary(kernel.OpCosPi, x))
	case kernel.OpCosPi:
		return g.mul(g.constant(-math.Pi), g.unary(kernel.OpSinPi, x))
	case kernel.OpTan:
		return g.add(one, g.mul(v, v))
	case kernel.OpAtan:
		return g.div(one, g.add(one, g.mul(x, x)))
	case kernel.OpTanh:
		return g.sub(one, g.mul(v, v))
	case kernel.OpExp:
		return v
	case kernel.OpLog:
		return g.div(one, x)
	case kernel.OpLog10:
		return g.div(g.constant(math.Log10E), x)
	}
	panic("formula: an operation has no derivative")
}
