package formula

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/starling-pso/starling/kernel"
)

var (
	functions = map[string]kernel.Op{
		"sin": kernel.OpSin, "cos": kernel.OpCos, "tan": kernel.OpTan, "atan": kernel.OpAtan, "tanh": kernel.OpTanh,
		"exp": kernel.OpExp, "log": kernel.OpLog, "ln": kernel.OpLog, "log10": kernel.OpLog10, "sqrt": kernel.OpSqrt,
		"abs": kernel.OpAbs, "floor": kernel.OpFloor, "round": kernel.OpRound,
	}
	extremes = map[string]kernel.Op{"min": kernel.OpMin, "max": kernel.OpMax}

	operators = map[string]kernel.Op{
		"+": kernel.OpAdd, "-": kernel.OpSub, "*": kernel.OpMul, "/": kernel.OpDiv,
		"<": kernel.OpLess, "<=": kernel.OpLessOrEqual, "==": kernel.OpEqual, "!=": kernel.OpNotEqual,
	}
	mirrored = map[string]string{">": "<", ">=": "<="}
)

// An expander turns a syntax tree into a graph, with its sums written out.
type expander struct {
	scope
	*graph
	variables Variables
	allTerms  terms
	names     map[string]value // of constants, columns and variables
	expanded  map[string]value // the terms that have been used
	steps     int
}

// A scope is the text that is being expanded, and what hides other names there.
type scope struct {
	source
	terms    terms
	counters map[string]value // which hide terms too
}

// newExpander lets a column hide a built-in name, and a variable hide both.
func newExpander(text source, variables Variables, terms terms, columns []string) *expander {
	x := &expander{
		scope: scope{text, terms, map[string]value{}}, graph: &graph{},
		variables: variables, allTerms: terms, expanded: map[string]value{},
	}
	x.names = map[string]value{
		"pi": x.constant(math.Pi), "π": x.constant(math.Pi), "e": x.constant(math.E), "n": x.constant(float64(variables.dimension())),
	}
	for i, name := range columns {
		x.names[name] = x.column(i)
	}
	for i, name := range variables.Names {
		x.names[name] = x.variable(i)
	}
	return x
}

func (x *expander) spend(e *expr, steps float64) {
	if steps > maxSteps-float64(x.steps) {
		x.fail(e.offset, "a formula has at most %.0f terms once its sums are written out", maxSteps)
	}
	x.steps += int(steps)
}

func (x *expander) expand(e *expr) value {
	x.spend(e, 1)
	switch e.kind {
	case numberExpr:
		return x.constant(e.value)
	case nameExpr:
		return x.name(e)
	case indexExpr:
		return x.element(e)
	case callExpr:
		return x.call(e)
	case negationExpr:
		return x.unary(kernel.OpNeg, x.expand(e.args[0]))
	}
	if e.isRelation() {
		return x.relation(e)
	}
	result := x.expand(e.args[0])
	for i, operator := range e.operators {
		if right := x.expand(e.args[i+1]); operator.text == "^" {
			result = x.power(result, right)
		} else {
			result = x.binary(operators[operator.text], result, right)
		}
	}
	return result
}

// relation is 1 if all of a chain such as a < b <= c holds, and otherwise 0.
func (x *expander) relation(e *expr) value {
	all, left := x.constant(1), x.expand(e.args[0])
	for i, operator := range e.operators {
		if operator.text == "=" {
			x.fail(operator.offset, "a formula is one expression, with no = in it: write == to compare")
		}
		right := x.expand(e.args[i+1])
		if mirror, ok := mirrored[operator.text]; ok {
			all = x.mul(all, x.binary(operators[mirror], right, left))
		} else {
			all = x.mul(all, x.binary(operators[operator.text], left, right))
		}
		left = right
	}
	return all
}

func (x *expander) name(e *expr) value {
	if v, ok := x.counters[e.text]; ok {
		return v
	}
	if i := x.terms.index(e.text); i >= 0 {
		return x.term(i)
	}
	v, ok := x.names[e.text]
	switch {
	case ok:
	case e.text == vectorName && x.variables.Vector > 0:
		x.fail(e.offset, "x is a vector: pick an element, as in x[1]")
	case slices.Contains(functionNames(), e.text):
		x.fail(e.offset, "%s is a function: put its argument in brackets, or declare it as a variable", e.text)
	default:
		known := append(slices.Sorted(maps.Keys(x.names)), slices.Sorted(maps.Keys(x.counters))...)
		x.fail(e.offset, "unknown name %s: %s", e.text, x.allTerms.advise(e.text, known, "declare it as a variable"))
	}
	return v
}

func (x *expander) element(e *expr) value {
	length := x.variables.Vector
	if e.text != vectorName || length == 0 {
		x.fail(e.offset, "%s is not a vector: only x takes an index, once it has been given a dimension", e.text)
	}
	element := func(i int) value { return x.variable(len(x.variables.Names) + i - 1) }

	index := x.expand(e.args[0])
	if i, known := x.asConstant(index); known {
		if i != math.Floor(i) || i < 1 || i > float64(length) {
			x.fail(e.args[0].offset, "this index comes to %v, and must be a whole number from 1 to %d", i, length)
		}
		return element(int(i))
	}
	x.spend(e, 5*float64(length))
	result := x.constant(math.NaN())
	for i := 1; i <= length; i++ {
		result = x.choose(x.binary(kernel.OpEqual, index, x.constant(float64(i))), element(i), result)
	}
	return result
}

func functionNames() []string {
	names := slices.AppendSeq([]string{"pow", "min", "max", "if", "sum", "prod"}, maps.Keys(functions))
	return slices.Sorted(slices.Values(slices.AppendSeq(names, maps.Keys(composites))))
}

func (x *expander) call(e *expr) value {
	if op, ok := functions[e.text]; ok {
		x.wantArguments(e, len(e.args) == 1, "(x)")
		return x.function(op, x.expand(e.args[0]))
	}
	if op, ok := extremes[e.text]; ok {
		x.wantArguments(e, len(e.args) >= 2, "(a, b, ...)")
		result := x.expand(e.args[0])
		for _, arg := range e.args[1:] {
			result = x.binary(op, result, x.expand(arg))
		}
		return result
	}
	if c, ok := composites[e.text]; ok {
		return x.composite(e, c)
	}
	switch e.text {
	case "pow":
		x.wantArguments(e, len(e.args) == 2, "(x, y)")
		return x.power(x.expand(e.args[0]), x.expand(e.args[1]))
	case "if":
		return x.conditional(e)
	case "sum":
		return x.series(e, kernel.OpAdd, 0)
	case "prod":
		return x.series(e, kernel.OpMul, 1)
	}

	hint := suggestFunction(e.text)
	_, isName := x.names[e.text]
	if _, isCounter := x.counters[e.text]; isName || isCounter || x.terms.index(e.text) >= 0 {
		hint = "write * to multiply"
	}
	x.fail(e.offset, "unknown function %s: %s", e.text, hint)
	return 0
}

// composite counts the operations that a call adds towards the formula's limit.
func (x *expander) composite(e *expr, c *composite) value {
	x.wantArguments(e, len(e.args) == len(c.arguments), "("+strings.Join(c.arguments, ", ")+")")
	use := call{composite: c, x: x.expand(e.args[0])}
	use.y = use.x
	if len(e.args) == 2 {
		use.y = x.expand(e.args[1])
	}
	before := len(x.nodes)
	v := x.apply(use)
	x.spend(e, float64(len(x.nodes)-before))
	return v
}

func (x *expander) wantArguments(e *expr, ok bool, form string) {
	if !ok {
		x.fail(e.offset, "write this as %s%s", e.text, form)
	}
}

// conditional leaves out a branch that is known not to be taken, so that a
// condition can guard an index.
func (x *expander) conditional(e *expr) value {
	x.wantArguments(e, len(e.args) == 3, "(condition, a, b)")
	condition := x.expand(e.args[0])
	switch c, known := x.asConstant(condition); {
	case !known:
		return x.choose(condition, x.expand(e.args[1]), x.expand(e.args[2]))
	case c != 0:
		return x.expand(e.args[1])
	}
	return x.expand(e.args[2])
}

func (x *expander) series(e *expr, op kernel.Op, empty float64) value {
	counter, ok := e.counter()
	x.wantArguments(e, ok, "(i, from, to, term)")
	from, to := x.wholeNumber(e.args[1]), x.wholeNumber(e.args[2])
	x.spend(e, max(to-from+1, 0))

	if outer, hidden := x.counters[counter]; hidden {
		defer func() { x.counters[counter] = outer }()
	} else {
		defer delete(x.counters, counter)
	}
	result := x.constant(empty)
	for i := from; i <= to; i++ {
		x.counters[counter] = x.constant(i)
		if term := x.expand(e.args[3]); i == from {
			result = term
		} else {
			result = x.binary(op, result, term)
		}
	}
	return result
}

func (x *expander) wholeNumber(e *expr) float64 {
	c, known := x.asConstant(x.expand(e))
	if !known {
		x.fail(e.offset, "the ends of a sum or a product cannot depend on a variable: use if() in the term")
	}
	if c != math.Floor(c) || math.Abs(c) > 1e15 {
		x.fail(e.offset, "this end comes to %v, and must be a whole number within ±1e15", c)
	}
	return c
}
