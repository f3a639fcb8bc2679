package formula

import (
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/kernel"
)

// Constraints returns the constraints that a comparison describes, such as
// "x + y == 2" or "0 <= x*y <= 1". An equality's tolerance follows the size of
// its sides, as docs/formulas.md explains.
func Constraints(text string, variables Variables) ([]fitness.Constraint, error) {
	return constraintsIn(usualForm, text, variables)
}

// A form is one of the ways to compute an equality. See [ability.Equality].
type form uint8

const (
	usualForm form = iota
	wholeForm
	differenceForm
)

// wholeMiss is the most by which an equality among integers may be missed.
const wholeMiss = 1e-3

func constraintsIn(f form, text string, variables Variables) (constraints []fitness.Constraint, err error) {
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
			constraint := x.equality(f, left, right)
			if f == usualForm {
				constraint.Function = newEquality(constraint, x.variablesOf(x.sub(left, right)), text, i)
			}
			constraints = append(constraints, constraint)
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
func (x *expander) equality(f form, left, right value) fitness.Constraint {
	difference := x.sub(left, right)
	terms, constant := x.summands(difference), max(x.magnitude(left), x.magnitude(right))
	hasScale := len(terms) >= 2 || slices.ContainsFunc(terms, x.isSum) || constant != 0
	if f == differenceForm || !hasScale {
		return fitness.Constraint{Function: x.objective(difference), Equality: true}
	}

	size, rounding := x.sizeOf(terms), 1e-14
	if constant == 0 {
		rounding = 1e-12
	}
	band := x.mul(x.binary(ir.Least, size, x.constant(math.MaxFloat64)), x.constant(rounding))
	if f == wholeForm { // up to 2⁵³, sums of whole numbers have no rounding
		band = x.choose(x.binary(ir.Less, size, x.constant(0x1p53)), x.binary(ir.Least, band, x.constant(wholeMiss)), band)
	}
	negligible := x.binary(ir.Less, x.unary(ir.Abs, difference), band)
	return fitness.Constraint{
		Function: x.objective(x.binary(ir.Unless, negligible, difference)),
		Equality: true, Tolerance: max(1e-9*constant, math.SmallestNonzeroFloat64),
	}
}

// An equality is the usual form of one, which can also make the others.
type equality struct {
	*compiled
	tolerance         float64
	uses              []int
	whole, difference func() fitness.Objective
}

// newEquality is for the comparison at a place in a chain.
func newEquality(usual fitness.Constraint, uses []int, text string, place int) *equality {
	c := usual.Function.(*compiled)
	inForm := func(f form) func() fitness.Objective {
		return sync.OnceValue(func() fitness.Objective {
			constraints, err := constraintsIn(f, text, c.variables)
			if err != nil { // only by outgrowing a limit that the usual form just met
				return c
			}
			return constraints[place].Function
		})
	}
	return &equality{c, usual.Tolerance, uses, inForm(wholeForm), inForm(differenceForm)}
}

func (e *equality) Evaluator(dim int, backend kernel.Backend) (fitness.Evaluator, error) {
	evaluator, err := e.compiled.Evaluator(dim, backend)
	if err != nil {
		return nil, err
	}
	setOf := func(objective func() fitness.Objective) func() *ability.Set {
		return sync.OnceValue(func() *ability.Set {
			other, _ := objective().Evaluator(dim, backend) // which takes what the usual form has taken
			return new(ability.Of(other))
		})
	}
	set := ability.Of(evaluator)
	set.Equality = &ability.Equality{
		Variables: e.uses, Tolerance: e.tolerance, WholeTolerance: min(e.tolerance, wholeMiss),
		Whole: setOf(e.whole), Difference: setOf(e.difference),
	}
	return &set, nil
}

// variablesOf lists those that a value may depend on. A computed index may lead to any element.
func (g *graph) variablesOf(v value) (variables []int) {
	indexes := false
	for v, uses := range g.countUses(v) {
		if n := g.nodes[v]; uses > 0 && n.kind == variableNode {
			variables = append(variables, int(n.bits))
		} else if uses > 0 && n.kind == elementNode {
			indexes = true
		}
	}
	if indexes {
		variables = slices.DeleteFunc(variables, func(i int) bool { return i >= g.named })
		for i := range g.vector {
			variables = append(variables, g.named+i)
		}
	}
	return variables
}

// sizeOf adds up the magnitudes of some terms, and of those in a sum among them.
func (g *graph) sizeOf(terms []value) value {
	size := g.constant(0)
	for _, term := range terms {
		if n := g.nodes[term]; g.isSum(term) {
			size = g.add(size, g.fold(ir.Add, g.sizeOf(g.summands(n.x)), n.y))
		} else {
			size = g.add(size, g.unary(ir.Abs, term))
		}
	}
	return size
}

func (g *graph) isSum(v value) bool { return g.nodes[v].kind == seriesNode && g.nodes[v].op == ir.Add }

// summands returns what a value adds and subtracts, apart from zeros.
func (g *graph) summands(v value) (terms []value) {
	seen := map[value]bool{}
	for pending := []value{v}; len(pending) > 0; pending = pending[1:] {
		switch v, n := pending[0], g.nodes[pending[0]]; {
		case seen[v] || g.is(v, 0):
		case n.kind == operationNode && (n.op == ir.Add || n.op == ir.Sub || n.op == ir.Neg):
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
