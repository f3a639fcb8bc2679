package formula

import (
	"slices"

	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// A program computes some of a graph's values, as the rows of its outputs.
type program struct {
	*kernel.Program
	code      []kernel.Instruction
	constants []float64 // the first rows are left for parameters
	scratch   int       // rows
	outputs   int
}

func (p *program) spec() spec.Program {
	return spec.Program{Code: p.code, Constants: p.constants, Scratch: p.scratch}
}

// A layout says where a program finds what it does not compute.
type layout struct {
	// With parameters, the lanes are rows of data: variables are the same in all
	// of them, and columns are the inputs. Otherwise variables are.
	parameters int

	// Values that have been worked out beforehand, and the columns that hold them.
	given map[value]int
}

// reversals swap an operation's operands.
var reversals = map[kernel.Op]kernel.Op{
	kernel.OpAdd: kernel.OpAdd, kernel.OpMul: kernel.OpMul, kernel.OpSub: kernel.OpSubFrom, kernel.OpDiv: kernel.OpDivInto,
}

type compiler struct {
	*graph
	layout
	program
	uses   []int32                      // that are still to come
	places map[value]kernel.Instruction // where each value is, as an operand
	free   []int                        // rows of scratch
	held   value                        // in the accumulator, or -1
}

func (g *graph) compile(l layout, outputs ...value) *program {
	c := &compiler{graph: g, layout: l, uses: g.countUses(l.given, outputs...), places: map[value]kernel.Instruction{}, held: -1}
	c.constants, c.outputs = make([]float64, l.parameters), len(outputs)

	// An output is stored as soon as it is known, so that it needs no scratch.
	rows := map[value][]int{}
	for row, v := range outputs {
		rows[v] = append(rows[v], row)
	}
	for v := range value(len(g.nodes)) {
		if c.computes(v) {
			c.compute(v)
		}
		for _, row := range rows[v] {
			c.output(v, row)
		}
	}
	c.Program = kernel.NewProgram(c.code)
	return new(c.program)
}

// countUses returns how often each value is needed on the way to some outputs.
func (g *graph) countUses(given map[value]int, outputs ...value) []int32 {
	uses := make([]int32, len(g.nodes))
	for _, v := range outputs {
		uses[v]++
	}
	for v, n := range slices.Backward(g.nodes) {
		if _, isGiven := given[value(v)]; uses[v] > 0 && n.kind == operationNode && !isGiven {
			uses[n.x]++
			uses[n.y]++
		}
	}
	return uses
}

func (c *compiler) computes(v value) bool {
	_, given := c.given[v]
	return c.uses[v] > 0 && c.nodes[v].kind == operationNode && !given
}

func (c *compiler) compute(v value) {
	n := c.nodes[v]
	op, x, y := n.op, n.x, n.y
	if reversed, ok := reversals[op]; ok && c.held == y && x != y {
		op, x, y = reversed, y, x
	}
	if c.use(x); op.Unary() {
		c.use(y)
	}
	c.take(x)
	if op.Unary() {
		c.code = append(c.code, kernel.Instruction{Op: op})
	} else {
		c.emit(op, y)
		c.use(y)
	}
	c.release(x)
	c.release(y)
	c.held = v
}

func (c *compiler) output(v value, row int) {
	c.use(v)
	if c.held != v {
		c.take(v)
	}
	c.code = append(c.code, kernel.Instruction{Op: kernel.OpStore, Bank: kernel.Outputs, Row: row})
}

func (c *compiler) use(v value) { c.uses[v]-- }

// take puts a value in the accumulator, which is about to be overwritten. What
// that holds is stored first, if it will be needed again and has no place yet.
func (c *compiler) take(v value) {
	if c.held >= 0 && c.computes(c.held) {
		if _, placed := c.places[c.held]; !placed {
			c.places[c.held] = kernel.Instruction{Bank: kernel.Scratch, Row: c.allocate()}
			c.emit(kernel.OpStore, c.held)
		}
	}
	if c.held != v {
		c.emit(kernel.OpLoad, v)
		c.held = v
	}
}

func (c *compiler) emit(op kernel.Op, operand value) {
	in := c.place(operand)
	in.Op = op
	c.code = append(c.code, in)
}

func (c *compiler) place(v value) kernel.Instruction {
	if place, ok := c.places[v]; ok {
		return place
	}
	if column, ok := c.given[v]; ok {
		return kernel.Instruction{Bank: kernel.Inputs, Row: column}
	}
	if constant, ok := c.asConstant(v); ok {
		c.places[v] = kernel.Instruction{Bank: kernel.Constants, Row: len(c.constants)}
		c.constants = append(c.constants, constant)
		return c.places[v]
	}
	n := c.nodes[v]
	if n.kind == variableNode && c.parameters > 0 {
		return kernel.Instruction{Bank: kernel.Constants, Row: int(n.bits)}
	}
	return kernel.Instruction{Bank: kernel.Inputs, Row: int(n.bits)}
}

func (c *compiler) allocate() (row int) {
	if last := len(c.free) - 1; last >= 0 {
		row, c.free = c.free[last], c.free[:last]
		return row
	}
	c.scratch++
	return c.scratch - 1
}

func (c *compiler) release(v value) {
	if place, ok := c.places[v]; ok && place.Bank == kernel.Scratch && c.uses[v] == 0 {
		c.free = append(c.free, place.Row)
		delete(c.places, v)
	}
}
