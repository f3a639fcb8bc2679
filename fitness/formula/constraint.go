package formula

import (
	"math"
	"strings"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
)

// Constraints returns the constraints that a comparison describes, such as
// "x + y == 2" or "0 <= x*y <= 1". An equality's tolerance follows the size of
// its sides, as docs/formulas.md explains.
func Constraints(text string, variables Variables) (constraints []fitness.Constraint, err error) {
	terms, err := variables.parseTerms()
	if err != nil {
		return nil, err
	}
	defer guard(&err)
	x := newExpander(source(text), variables, terms, nil)
	tree := x.parse()
	if !tree.isRelation() {
		x.fail(len(text), "a constraint compares two sides with <=, >= or ==")
	}
	for i, operator := range tree.operators {
		left, right := x.expand(tree.args[i]), x.expand(tree.args[i+1])
		switch {
		case strings.Trim(operator.text, "=") == "":
			constraints = append(constraints, x.equality(left, right))
		case operator.text == "<=":
			constraints = append(constraints, fitness.Constraint{Function: x.objective(x.sub(left, right))})
		case operator.text == ">=":
			constraints = append(constraints, fitness.Constraint{Function: x.objective(x.sub(right, left))})
		default:
			x.fail(operator.offset, "a constraint includes its boundary: write <=, >= or ==")
		}
	}
	return constraints, nil
}

// equality allows a share of a constant side. It also counts as zero a difference
// that is only the rounding of the terms. Any fixed tolerance would swallow a
// small quantity, and be out of reach for a large one.
func (x *expander) equality(left, right value) fitness.Constraint {
	difference := x.sub(left, right)
	terms, constant := x.summands(difference), max(x.magnitude(left), x.magnitude(right))
	if len(terms) < 2 && constant == 0 { // nothing tells the scale
		return fitness.Constraint{Function: x.objective(difference), Equality: true}
	}

	size, rounding := x.constant(0), 1e-14
	for _, term := range terms {
		size = x.add(size, x.unary(kernel.OpAbs, term))
	}
	if constant == 0 {
		rounding = 1e-12
	}
	negligible := x.binary(kernel.OpLess, x.unary(kernel.OpAbs, difference), x.mul(x.binary(kernel.OpMin, size, x.constant(math.MaxFloat64)), x.constant(rounding)))
	return fitness.Constraint{
		Function: x.objective(x.binary(kernel.OpUnless, negligible, difference)),
		Equality: true, Tolerance: max(1e-9*constant, math.SmallestNonzeroFloat64),
	}
}

// summands returns what a value adds and subtracts, apart from zeros.
func (g *graph) summands(v value) (terms []value) {
	seen := map[value]bool{}
	for pending := []value{v}; len(pending) > 0; pending = pending[1:] {
		switch v, n := pending[0], g.nodes[pending[0]]; {
		case seen[v] || g.is(v, 0):
		case n.kind == operationNode && (n.op == kernel.OpAdd || n.op == kernel.OpSub || n.op == kernel.OpNeg):
			seen[v], pending = true, append(pending, n.x, n.y)
		default:
			seen[v], terms = true, append(terms, v)
		}
	}
	return terms
}

func (g *graph) magnitude(v value) float64 {
	if c, known := g.asConstant(v); known && !notFinite(c) {
		return math.Abs(c)
	}
	return 0
}
