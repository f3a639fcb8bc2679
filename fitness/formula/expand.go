package formula

import (
	"maps"
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

var (
	functions = map[string]ir.Op{
		"sin": ir.Sin, "cos": ir.Cos, "tan": ir.Tan, "atan": ir.Atan, "tanh": ir.Tanh,
		"exp": ir.Exp, "log": ir.Log, "ln": ir.Log, "log10": ir.Log10, "sqrt": ir.Sqrt,
		"abs": ir.Abs, "floor": ir.Floor, "round": ir.Round, "ceil": ir.Ceil, "sign": ir.Sign,
		"sinh": ir.Sinh, "cosh": ir.Cosh, "asin": ir.Asin, "acos": ir.Acos, "log2": ir.Log2, "log1p": ir.Log1p, "expm1": ir.Expm1,
		"erf": ir.Erf, "erfc": ir.Erfc,
	}
	extremes = map[string]ir.Op{"min": ir.Least, "max": ir.Most}

	operators = map[string]ir.Op{
		"+": ir.Add, "-": ir.Sub, "*": ir.Mul, "/": ir.Div,
		"<": ir.Less, "<=": ir.LessOrEqual, "==": ir.Equal, "!=": ir.NotEqual,
	}
	mirrored = map[string]string{">": "<", ">=": "<="}
)

// An expander turns a syntax tree into a graph.
type expander struct {
	scope
	*graph
	variables Variables
	allTerms  terms
	names     map[string]value // of constants, columns and variables
	expanded  map[string]value // the terms that have been used
	used      []string         // the names of the graph's tables
	previewed int              // values, in checking ends and indices
	nest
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
		scope: scope{text, terms, map[string]value{}}, graph: &graph{named: len(variables.Names), vector: variables.Vector},
		variables: variables, allTerms: terms, expanded: map[string]value{}, nest: nest{turns: 1},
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

func (x *expander) expand(e *expr) value {
	x.spend(e)
	v := x.valueOf(e)
	if n := &x.nodes[v]; n.kind == seriesNode || n.kind == operationNode && n.op > ir.FlooredMod { // which is dear
		x.preferConstant(v)
	}
	return v
}

func (x *expander) valueOf(e *expr) value {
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
		return x.unary(ir.Neg, x.expand(e.args[0]))
	}
	if e.isRelation() {
		return x.relation(e)
	}
	result := x.expand(e.args[0])
	for i, operator := range e.operators {
		if right := x.expand(e.args[i+1]); operator.text == "^" {
			result = x.raise(result, right)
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
	case x.variables.Data[e.text] != nil:
		x.fail(e.offset, "%[1]s is a table: pick a number, as in %[1]s[1] or %[1]s[1, 2]", e.text)
	case slices.Contains(functionNames(), e.text) && e.text != "rows" && e.text != "columns":
		x.fail(e.offset, "%s is a function: put its argument in brackets, or declare it as a variable", e.text)
	default:
		known := append(slices.Sorted(maps.Keys(x.names)), slices.Sorted(maps.Keys(x.counters))...)
		x.fail(e.offset, "unknown name %s: %s", e.text, x.allTerms.advise(e.text, known, "declare it as a variable"))
	}
	return v
}

func functionNames() []string {
	names := slices.AppendSeq([]string{"pow", "atan2", "mod", "min", "max", "if", "rows", "columns"}, maps.Keys(functions))
	return slices.Sorted(slices.Values(slices.AppendSeq(names, maps.Keys(folds))))
}

func (x *expander) call(e *expr) value {
	if op, ok := functions[e.text]; ok {
		x.wantArguments(e, len(e.args) == 1, "(x)")
		argument := x.expand(e.args[0])
		if op == ir.Sin || op == ir.Cos {
			x.preferConstantFactors(argument)
		}
		return x.function(op, argument)
	}
	if op, ok := extremes[e.text]; ok {
		x.wantArguments(e, len(e.args) >= 2, "(a, b, ...)")
		result := x.expand(e.args[0])
		for _, arg := range e.args[1:] {
			result = x.binary(op, result, x.expand(arg))
		}
		return result
	}
	if f, ok := folds[e.text]; ok {
		return x.series(e, f)
	}
	switch e.text {
	case "pow":
		x.wantArguments(e, len(e.args) == 2, "(x, y)")
		return x.raise(x.expand(e.args[0]), x.expand(e.args[1]))
	case "if":
		return x.conditional(e)
	case "atan2":
		x.wantArguments(e, len(e.args) == 2, "(y, x)")
		return x.binary(ir.Atan2, x.expand(e.args[0]), x.expand(e.args[1]))
	case "mod":
		x.wantArguments(e, len(e.args) == 2, "(x, y)")
		return x.binary(ir.FlooredMod, x.expand(e.args[0]), x.expand(e.args[1]))
	case "rows", "columns":
		return x.measure(e)
	}

	hint := suggestFunction(e.text)
	_, isName := x.names[e.text]
	if _, isCounter := x.counters[e.text]; isName || isCounter || x.terms.index(e.text) >= 0 {
		hint = "write * to multiply"
	}
	x.fail(e.offset, "unknown function %s: %s", e.text, hint)
	return 0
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
		x.preferConstant(condition)
		defer x.guardedBy(condition)()
		return x.choose(condition, x.expand(e.args[1]), x.expand(e.args[2]))
	case c != 0:
		return x.expand(e.args[1])
	}
	return x.expand(e.args[2])
}

// raise is power, whose rules look for constants.
func (x *expander) raise(base, exponent value) value {
	x.preferConstant(base)
	x.preferConstant(exponent)
	return x.power(base, exponent)
}
