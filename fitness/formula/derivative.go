package formula

import (
	"math"

	"github.com/starling-pso/starling/kernel"
)

// gradient adds to the graph the derivatives of a value by each variable. It
// works backwards, so that all of them together cost a few evaluations.
func (g *graph) gradient(of value, variables int) []value {
	slopes := map[value]value{of: g.constant(1)} // of "of", by each value
	pass := func(to, slope, partial value) {
		if g.nodes[to].needs&needsVariables == 0 || g.is(partial, 0) {
			return
		}
		// A branch that was not taken has a slope of zero, and may hold a NaN.
		term := slope
		if !g.is(partial, 1) {
			term = g.binary(kernel.OpIf, slope, g.mul(slope, partial))
		}
		if earlier, ok := slopes[to]; ok {
			term = g.add(earlier, term)
		}
		slopes[to] = term
	}
	for v := of; v >= 0; v-- {
		if slope, ok := slopes[v]; ok && g.nodes[v].kind == operationNode {
			n := g.nodes[v]
			byX, byY := g.partials(n, v)
			pass(n.x, slope, byX)
			pass(n.y, slope, byY)
		}
	}

	gradient := make([]value, variables)
	for i := range gradient {
		slope, ok := slopes[g.variable(i)]
		if gradient[i] = slope; !ok {
			gradient[i] = g.constant(0)
		}
	}
	return gradient
}

// partials returns the derivatives of an operation, whose result is v, by its
// two operands.
func (g *graph) partials(n node, v value) (byX, byY value) {
	x, y, zero, one := n.x, n.y, g.constant(0), g.constant(1)
	switch n.op {
	case kernel.OpAdd:
		return one, one
	case kernel.OpSub:
		return one, g.constant(-1)
	case kernel.OpMul:
		return y, x
	case kernel.OpDiv:
		return g.div(one, y), g.unary(kernel.OpNeg, g.div(v, y))
	case kernel.OpPow:
		return g.mul(y, g.power(x, g.sub(y, one))), g.binary(kernel.OpIf, v, g.mul(v, g.unary(kernel.OpLog, x)))
	case kernel.OpMin, kernel.OpMax:
		isX := g.binary(kernel.OpEqual, v, x)
		return isX, g.sub(one, isX)
	case kernel.OpIf, kernel.OpUnless:
		return zero, g.binary(n.op, x, one)
	}
	return g.slope(n.op, x, v), zero
}

// slope returns the derivative of v = op(x). It is zero for a step.
func (g *graph) slope(op kernel.Op, x, v value) value {
	one := g.constant(1)
	switch op {
	case kernel.OpNeg:
		return g.constant(-1)
	case kernel.OpAbs:
		return g.choose(g.binary(kernel.OpLess, x, g.constant(0)), g.constant(-1), one)
	case kernel.OpSqrt:
		return g.div(g.constant(0.5), v)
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
	return g.constant(0)
}
