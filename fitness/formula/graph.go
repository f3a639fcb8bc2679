package formula

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// A graph holds the values that a formula computes, each after its operands.
// Constants are folded as it grows, and a value that occurs twice is held once.
type graph struct {
	nodes  []node
	known  map[node]value
	tables [][][]float64 // of data, by number

	named, vector int // how many variables have names, and how many are elements of x
}

// A value is an index into a graph's nodes.
type value int32

type node struct {
	kind  nodeKind
	op    ir.Op
	needs needs
	safe  bool // an index is known to be in range

	counters counters // that it depends on
	x, y     value    // the operands; y is x if there is only one
	bits     uint64   // a constant's, a counter's depth, or the number of a variable, a column or a table
}

type nodeKind uint8

// The kinds from operationNode on have operands.
const (
	constantNode nodeKind = iota
	variableNode
	columnNode
	operationNode
	counterNode // runs from x to y
	seriesNode  // folds op over the term x, for each value of the counter y
	elementNode // of the vector, at the index x
	datumNode   // of a table, in row x and column y
	depositNode // adds y to the derivative by the element at the index x, and is 0
)

func (n *node) hasOperands() bool { return n.kind >= operationNode }

// needs says which kinds of input a value depends on.
type needs uint8

const (
	needsVariables needs = 1 << iota
	needsColumns
	needsData

	needsLanes = needsVariables | needsColumns // without which a value is fixed before the run
)

// frozen returns a view that can only be read. It lacks the index, which is large.
func (g *graph) frozen() *graph {
	view := *g
	view.known = nil
	return &view
}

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

// derive adds a node that depends on all that its operands do.
func (g *graph) derive(n node) value {
	x, y := &g.nodes[n.x], &g.nodes[n.y]
	n.needs, n.counters = n.needs|x.needs|y.needs, n.counters|x.counters|y.counters
	if n.kind == seriesNode {
		n.counters &^= 1 << y.bits
	}
	return g.intern(n)
}

func (g *graph) varies(v value) bool { return g.nodes[v].needs&needsVariables != 0 }
func (g *graph) fixed(v value) bool  { return g.nodes[v].needs&needsLanes == 0 }

// ofColumns reports whether a value belongs to a row of a fit, whatever the parameters.
func (g *graph) ofColumns(v value) bool {
	return g.nodes[v].needs&needsLanes == needsColumns && g.nodes[v].counters == 0
}

// countUses returns how often each value is needed on the way to some outputs.
func (g *graph) countUses(outputs ...value) []int32 {
	uses := make([]int32, len(g.nodes))
	for _, v := range outputs {
		uses[v]++
	}
	for v, n := range slices.Backward(g.nodes) {
		if uses[v] > 0 && n.hasOperands() {
			uses[n.x]++
			uses[n.y]++
		}
	}
	return uses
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

func (g *graph) unary(op ir.Op, x value) value { return g.binary(op, x, x) }

// binary never reorders arithmetic, so that a formula rounds as it is written.
func (g *graph) binary(op ir.Op, x, y value) value {
	a, xKnown := g.asConstant(x)
	b, yKnown := g.asConstant(y)
	switch {
	case xKnown && yKnown:
		return g.constant(op.Of(a, b))
	case op == ir.Mul && g.is(x, 1), op == ir.OnlyIf && xKnown && a != 0:
		return y
	case (op == ir.Mul || op == ir.Div) && g.is(y, 1):
		return x
	case (op == ir.Add || op == ir.Mul) && x > y:
		x, y = y, x
	}
	return g.derive(node{kind: operationNode, op: op, x: x, y: y})
}

func (g *graph) add(x, y value) value { return g.binary(ir.Add, x, y) }
func (g *graph) sub(x, y value) value { return g.binary(ir.Sub, x, y) }
func (g *graph) mul(x, y value) value { return g.binary(ir.Mul, x, y) }
func (g *graph) div(x, y value) value { return g.binary(ir.Div, x, y) }

func (g *graph) neg(x value) value              { return g.unary(ir.Neg, x) }
func (g *graph) times(x value, c float64) value { return g.mul(x, g.constant(c)) }

// choose is yes where the condition is not zero, and no where it is.
func (g *graph) choose(condition, yes, no value) value {
	return g.add(g.binary(ir.OnlyIf, condition, yes), g.binary(ir.Unless, condition, no))
}

// function cancels a factor of π in a sine's or a cosine's angle, which is both
// faster and more accurate than multiplying by it and then dividing it out.
func (g *graph) function(op ir.Op, x value) value {
	if halfTurns, ok := map[ir.Op]ir.Op{ir.Sin: ir.SinPi, ir.Cos: ir.CosPi}[op]; ok {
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
	if depth == 0 || n.kind != operationNode || n.op != ir.Mul && n.op != ir.Div {
		return 0, false
	}
	if x, ok := g.overPi(n.x, depth-1); ok {
		return g.binary(n.op, x, n.y), true
	}
	if y, ok := g.overPi(n.y, depth-1); ok && n.op == ir.Mul {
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
		return g.unary(ir.Exp, exponent)
	case known && n == 0.5:
		return g.unary(ir.Sqrt, base)
	case !known || n != math.Floor(n) || math.Abs(n) > mostMultiplied || g.nodes[base].needs == 0:
		return g.binary(ir.Pow, base, exponent)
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
