package formula

import (
	"iter"
	"math"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// A side is the first or the second operand of an operation.
type side bool

const first, second side = false, true

// operands yields those through which a variable moves an operation smoothly. A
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
	n := g.nodes[v]
	if n.kind != operationNode {
		return 0, 0, false, false
	}
	switch n.op {
	case ir.Floor, ir.Ceil, ir.Round, ir.Sign, ir.Less, ir.LessOrEqual, ir.Equal, ir.NotEqual:
		return 0, 0, false, false
	case ir.OnlyIf, ir.Unless:
		return n.x, n.y, false, true
	case ir.Mul:
		return n.x, n.y, true, n.x != n.y
	}
	return n.x, n.y, true, n.op.Arity() == 2
}

// chain multiplies the slope by v with the derivative of v by one of its operands.
func (s *sweep) chain(a slope, v value, by side) slope {
	n, one := s.from.nodes[v], s.constant(1)
	switch n.op {
	case ir.Add:
		return a
	case ir.Neg:
		return s.scaled(a, -1)
	case ir.Sub:
		if by == first {
			return a
		}
		return s.scaled(a, -1)
	case ir.Mul:
		if n.x == n.y {
			a = s.scaled(a, 2)
		}
		if by == first {
			return s.product(a, s.copy(n.y))
		}
		return s.product(a, s.copy(n.x))
	case ir.Div:
		reciprocal := s.div(one, s.copy(n.y))
		if by == first {
			return s.product(a, reciprocal)
		}
		return s.product(s.scaled(a, -1), s.mul(s.copy(v), reciprocal))
	case ir.Pow:
		x, y := s.copy(n.x), s.copy(n.y)
		if by == first {
			return s.atRoot(s.product(a, s.mul(y, s.power(x, s.sub(y, one)))))
		}
		return s.product(a, s.binary(ir.OnlyIf, s.copy(v), s.mul(s.copy(v), s.unary(ir.Log, x))))
	case ir.Sqrt:
		return s.atRoot(s.product(a, s.div(s.constant(0.5), s.copy(v))))
	case ir.Least, ir.Most:
		isX := s.binary(ir.Equal, s.copy(v), s.copy(n.x))
		if by == first {
			return s.branch(a, ir.OnlyIf, isX)
		}
		return s.branch(a, ir.Unless, isX)
	case ir.OnlyIf, ir.Unless:
		return s.branch(a, n.op, s.copy(n.x))
	case ir.Atan2, ir.FlooredMod:
		return s.atRoot(s.product(a, s.partial(n.op, by, s.copy(n.x), s.copy(n.y), s.copy(v))))
	case ir.Asin, ir.Acos, ir.Log2, ir.Log1p, ir.Sinh, ir.Cosh, ir.Expm1, ir.Erf, ir.Erfc:
		return s.atRoot(s.product(a, s.derivative(n.op, s.copy(n.x), s.copy(v))))
	}
	return s.product(a, s.derivative(n.op, s.copy(n.x), s.copy(v)))
}

// branch passes a slope on where a branch is taken. Elsewhere it may hold a NaN.
func (s *sweep) branch(a slope, op ir.Op, condition value) slope {
	a.value, a.guarded = s.binary(op, condition, a.value), true
	return a
}

// atRoot marks a slope that may be infinite, as at the foot of a root.
func (s *sweep) atRoot(a slope) slope {
	a.steep = s.careful
	return a
}

// derivative returns that of v = op(x).
func (g *graph) derivative(op ir.Op, x, v value) value {
	one := g.constant(1)
	switch op {
	case ir.Abs:
		return g.add(g.times(g.binary(ir.Less, x, g.constant(0)), -2), one)
	case ir.Sin:
		return g.unary(ir.Cos, x)
	case ir.Cos:
		return g.unary(ir.Neg, g.unary(ir.Sin, x))
	case ir.SinPi:
		return g.mul(g.constant(math.Pi), g.unary(ir.CosPi, x))
	case ir.CosPi:
		return g.mul(g.constant(-math.Pi), g.unary(ir.SinPi, x))
	case ir.Tan:
		return g.add(one, g.mul(v, v))
	case ir.Atan:
		return g.div(one, g.add(one, g.mul(x, x)))
	case ir.Tanh:
		return g.sub(one, g.mul(v, v))
	case ir.Exp:
		return v
	case ir.Log:
		return g.div(one, x)
	case ir.Log10:
		return g.div(g.constant(math.Log10E), x)
	case ir.Log2:
		return g.div(g.constant(math.Log2E), x)
	case ir.Log1p:
		return g.div(one, g.add(x, one))
	case ir.Expm1:
		return g.unary(ir.Exp, x)
	case ir.Sinh:
		return g.unary(ir.Cosh, x)
	case ir.Cosh:
		return g.unary(ir.Sinh, x)
	case ir.Asin:
		return g.div(one, g.unary(ir.Sqrt, g.mul(g.sub(one, x), g.add(x, one))))
	case ir.Acos:
		return g.neg(g.derivative(ir.Asin, x, v))
	case ir.Erf:
		return g.times(g.unary(ir.Exp, g.neg(g.mul(x, x))), 2/math.SqrtPi)
	case ir.Erfc:
		return g.neg(g.derivative(ir.Erf, x, v))
	}
	panic("formula: an operation has no derivative")
}

// partial returns the derivative of v = op(a, b) by one of the two.
func (g *graph) partial(op ir.Op, by side, a, b, v value) value {
	switch {
	case op == ir.FlooredMod && by == first:
		return g.constant(1)
	case op == ir.FlooredMod:
		return g.unary(ir.Round, g.div(g.sub(v, a), b))
	}
	larger := g.binary(ir.Most, g.unary(ir.Abs, b), g.unary(ir.Abs, a)) // whose square might overflow
	x, y := g.div(b, larger), g.div(a, larger)
	divisor := g.mul(g.add(g.mul(x, x), g.mul(y, y)), larger)
	if by == first {
		return g.div(x, divisor)
	}
	return g.neg(g.div(y, divisor))
}
