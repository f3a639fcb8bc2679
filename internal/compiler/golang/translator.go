package golang

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// A translator writes the code of a package's initialisation, and then of one function.
type translator struct {
	*ir.Builder
	*Translation
	frame        *frame
	globals      map[*types.Var]*site
	unfilled     map[*types.Var]bool // tables that were declared for data, and have none
	initialising bool
	loops        []*userLoop // that are open
	stores       map[ir.Value]token.Pos
	at           token.Pos // in the user's source, even while a library's code is inlined
	depth        int       // of Blocks and calls
	visits       int       // that are not yet undone
	spent        int
	functions    int            // that have been given a number
	strings      map[string]int // the number of each
	dispatches   []dispatch     // in the loops that are open
}

// A frame is a call that is being inlined.
type frame struct {
	*Package
	caller        *frame
	body          *ast.BlockStmt
	bindings      map[*types.Var]binding
	typeArguments []resolved
	called        map[ast.Expr]value // the calls of the expression at hand, once they are made
	results       []binding
	exit          ir.Value // the Block that a return leaves
	targets       []target
}

// A binding is what a variable stands for: memory, or else a value.
type binding struct {
	site  *site
	value value
}

func (t *translator) fail(format string, args ...any) { panic(t.source.errorAt(t.at, format, args...)) }

// visit makes a place in the user's source the one that messages name, until it is undone.
func (t *translator) visit(at token.Pos) (undo func()) {
	before, line := t.at, t.Line
	if t.spend(); t.frame.Package == t.source {
		t.at, t.Line = at, int32(t.source.positions.PositionFor(at, false).Line)
	}
	if t.visits++; t.visits > 2*maxDepth { // a call is visited twice
		t.fail(tooDeep, maxDepth)
	}
	return func() { t.at, t.Line, t.visits = before, line, t.visits-1 }
}

func (t *translator) spend() {
	if t.spent++; t.spent > 2*maxCode || len(t.Code) > maxCode {
		t.fail("with its calls inlined, the code is longer than the limit of %d instructions: call a large function from a loop and not from many places, and give large tables as data", maxCode)
	}
}

func (t *translator) deeper() (undo func()) {
	if t.depth++; t.depth > maxBlocks {
		t.fail("statements, cases and calls nest more than %d deep: use a table in place of a long switch or chain of ifs", maxBlocks)
	}
	return func() { t.depth-- }
}

// require ends the run unless a condition holds. The message is a format for up to two Ints.
func (t *translator) require(condition ir.Value, message string, numbers ...ir.Value) {
	if t.Is(condition, 1) {
		return
	}
	t.faults = append(t.faults, fault{at: t.at, message: message, numbers: len(numbers)})
	numbers = append(numbers, t.Int(0), t.Int(0))
	t.Check(condition, len(t.faults)-1, numbers[0], numbers[1])
}

// declare brings a variable into being, with a value or else with zero.
func (t *translator) declare(v *types.Var, initial *value) binding {
	s := t.shapeOf(v.Type())
	var b binding
	switch {
	case t.frame.needsMemory(v):
		b.site = t.newVariable(s, initial)
	case initial == nil:
		b.value = t.zero(s)
	default:
		b.value = t.as(s, *initial)
	}
	t.frame.bindings[v] = b
	return b
}

func (t *translator) newVariable(s *shape, initial *value) *site {
	made := t.allocate(s, t.Int(1))
	if initial == nil {
		t.clear(t.first(made))
	} else {
		t.store(t.first(made), *initial)
	}
	return made
}

// An operand is an expression's memory, or its value if it has none.
type operand struct {
	place
	value value
}

func (o operand) inMemory() bool { return o.region != nil }

func (o operand) shape() *shape {
	if o.inMemory() {
		return o.region.shape
	}
	return o.value.shape
}

func (t *translator) bound(b binding) operand {
	if b.site != nil {
		return operand{place: t.first(b.site)}
	}
	return operand{value: b.value}
}

func (t *translator) read(o operand) value {
	if o.inMemory() {
		return t.load(o.place)
	}
	return o.value
}

func (t *translator) variable(v *types.Var) operand {
	if b, ok := t.frame.bindings[v]; ok {
		return t.bound(b)
	}
	if own := t.request.Own; own != nil && v.Kind() == types.PackageVar && slices.Contains(own.Names, v.Name()) {
		return operand{value: t.own(v)}
	}
	if t.unfilled[v] {
		t.fail("the table %[1]s has no data: give it some, as with --data %[1]s=FILE", v.Name())
	}
	return operand{place: t.first(t.global(v))}
}
