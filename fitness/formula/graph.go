package formula

import (
	"math"

	"github.com/starling-pso/starling/kernel"
)

// A graph holds the values that a formula computes, each after its operands.
// Constants are folded as it grows, and a value that occurs twice is held once.
type graph struct {
	nodes []node
	known map[node]value
	calls map[value]call // by their results
}

// A value is an index into a graph's nodes.
type value int32

type node struct {
	kind  nodeKind
	op    kernel.Op
	needs needs
	x, y  value  // the operands; y is x if there is only one
	bits  uint64 // a constant's, or the number of a variable or a column
}

type nodeKind uint8

const (
	constantNode nodeKind = iota
	variableNode
	columnNode
	operationNode
)

// needs says which kinds of input a value depends on.
type needs uint8

const (
	needsVariables needs = 1 << iota
	needsColumns
)

// frozen returns a view that can only be read. It lacks the index, which is large.
func (g *graph) frozen() *graph { return &graph{nodes: g.nodes, calls: g.calls} }

func (g *graph) intern(n node) value {
	v, ok := g.known[n]
	if !ok {
		if g.known == nil {
			g.known = map[node]value{}
		}
		v = value(len(g.nodes))
		g.nodes, g.known[n] = append(g.nodes, n), v
	}
	return v
}

func (g *graph) constant(c float64) value {
	return g.intern(node{kind: constantNode, bits: math.Float64bits(c)})
}

func (g *graph) variable(i int) value {
	return g.intern(node{kind: variableNode, needs: needsVariables, bits: uint64(i)})
}

func (g *graph) column(i int) value {
	return g.intern(node{kind: columnNode, needs: needsColumns, bits: uint64(i)})
}

func (g *graph) asConstant(v value) (c float64, ok bool) {
	return math.Float64frombits(g.nodes[v].bits), g.nodes[v].kind == constantNode
}

func (g *graph) is(v value, want float64) bool {
	c, ok := g.asConstant(v)
	return ok && c == want
}

func (g *graph) unary(op kernel.Op, x value) value { return g.binary(op, x, x) }

// binary never reorders arithmetic, so that a formula rounds as it is written.
func (g *graph) binary(op kernel.Op, x, y value) value {
	a, xKnown := g.asConstant(x)
	b, yKnown := g.asConstant(y)
	switch {
	case xKnown && yKnown:
		return g.constant(op.Of(a, b))
	case op == kernel.OpMul && g.is(x, 1), op == kernel.OpIf && xKnown && a != 0:
		return y
	case (op == kernel.OpMul || op == kernel.OpDiv) && g.is(y, 1):
		return x
	case (op == kernel.OpAdd || op == kernel.OpMul) && x > y:
		x, y = y, x
	}
	return g.intern(node{kind: operationNode, op: op, needs: g.nodes[x].needs | g.nodes[y].needs, x: x, y: y})
}

func (g *graph) add(x, y value) value { return g.binary(kernel.OpAdd, x, y) }
func (g *graph) sub(x, y value) value { return g.binary(kernel.OpSub, x, y) }
func (g *graph) mul(x, y value) value { return g.binary(kernel.OpMul, x, y) }
func (g *graph) div(x, y value) value { return g.binary(kernel.OpDiv, x, y) }

// choose is yes where the condition is not zero, and no where it is.
func (g *graph) choose(condition, yes, no value) value {
	return g.add(g.binary(kernel.OpIf, condition, yes), g.binary(kernel.OpUnless, condition, no))
}

// function cancels a factor of π in a sine's or a cosine's angle, which is both
// faster and more accurate than multiplying by it and then dividing it out.
func (g *graph) function(op kernel.Op, x value) value {
	if halfTurns, ok := map[kernel.Op]kernel.Op{kernel.OpSin: kernel.OpSinPi, kernel.OpCos: kernel.OpCosPi}[op]; ok {
		if quotient, ok := g.overPi(x, 4); ok {
			return g.unary(halfTurns, quotient)
		}
	}
	return g.unary(op, x)
}

// overPi returns v/π, if v has a whole multiple of π/4 among its outer factors.
func (g *graph) overPi(v value, depth int) (quotient value, ok bool) {
	n := g.nodes[v]
	if c, known := g.asConstant(v); known {
		multiple := math.Round(c/math.Pi*4) / 4
		return g.constant(multiple), multiple != 0 && math.Abs(multiple) < 1e6 && multiple*math.Pi == c
	}
	if depth == 0 || n.kind != operationNode || n.op != kernel.OpMul && n.op != kernel.OpDiv {
		return 0, false
	}
	if x, ok := g.overPi(n.x, depth-1); ok {
		return g.binary(n.op, x, n.y), true
	}
	if y, ok := g.overPi(n.y, depth-1); ok && n.op == kernel.OpMul {
		return g.mul(n.x, y), true
	}
	return 0, false
}

// power avoids the general case, which costs as much as fifty products.
func (g *graph) power(base, exponent value) value {
	const mostMultiplied = 32
	n, known := g.asConstant(exponent)
	switch {
	case g.is(base, math.E):
		return g.unary(kernel.OpExp, exponent)
	case known && n == 0.5:
		return g.unary(kernel.OpSqrt, base)
	case !known || n != math.Floor(n) || math.Abs(n) > mostMultiplied || g.nodes[base].kind == constantNode:
		return g.binary(kernel.OpPow, base, exponent)
	case n < 0:
		return g.div(g.constant(1), g.power(base, g.constant(-n)))
	}
	result := g.constant(1)
	for bits := int(n); bits > 0; bits >>= 1 {
		if bits&1 != 0 {
			result = g.mul(result, base)
		}
		if bits > 1 {
			base = g.mul(base, base)
		}
	}
	return result
}
