package formula

import (
	"math"

	"github.com/starling-pso/starling/kernel"
)

// A program computes some of a graph's values in a few registers.
type program struct {
	setup     []instruction // fills the registers that always hold one constant
	code      []instruction
	registers int
	outputs   []int32 // registers
}

// An instruction sets a register to a constant, an input or an operation.
type instruction struct {
	kind      nodeKind
	op        kernel.Op
	dst, x, y int32
	bits      uint64
}

// pinnedConstants is how many constants keep a register to themselves. Any more
// are filled in when they are needed.
const pinnedConstants = 16

// compile makes the program of some values. Those in given are not computed, but
// read as the columns that it names.
func (g *graph) compile(given map[value]int, outputs ...value) *program {
	c := &compiler{graph: g, given: given, uses: make([]int32, len(g.nodes)), register: map[value]int32{}}
	for _, v := range outputs {
		c.uses[v]++ // and so is never released
	}
	for v := value(len(g.nodes)) - 1; v >= 0; v-- {
		if n := c.node(v); c.uses[v] > 0 && n.kind == operationNode {
			c.uses[n.x]++
			c.uses[n.y]++
		}
	}

	for v := range value(len(g.nodes)) {
		if n := c.node(v); c.uses[v] > 0 && n.kind == operationNode {
			x, y := c.fetch(n.x), c.fetch(n.y)
			c.release(n.x)
			c.release(n.y)
			c.code = append(c.code, instruction{kind: operationNode, op: n.op, dst: c.allocate(v), x: x, y: y})
		}
	}
	for _, v := range outputs {
		c.outputs = append(c.outputs, c.fetch(v))
	}
	return &c.program
}

type compiler struct {
	*graph
	program
	given    map[value]int
	uses     []int32 // that are still to come
	register map[value]int32
	free     []int32
}

func (c *compiler) node(v value) node {
	if column, ok := c.given[v]; ok {
		return node{kind: columnNode, bits: uint64(column)}
	}
	return c.nodes[v]
}

// fetch returns a value's register. An input is only loaded at its first use.
func (c *compiler) fetch(v value) int32 {
	if register, ok := c.register[v]; ok {
		return register
	}
	n := c.node(v)
	if n.kind == constantNode && len(c.setup) < pinnedConstants {
		c.uses[v], c.register[v] = math.MaxInt32, c.newRegister()
		c.setup = append(c.setup, instruction{kind: n.kind, dst: c.register[v], bits: n.bits})
	} else {
		c.code = append(c.code, instruction{kind: n.kind, dst: c.allocate(v), bits: n.bits})
	}
	return c.register[v]
}

func (c *compiler) newRegister() int32 {
	c.registers++
	return int32(c.registers - 1)
}

func (c *compiler) allocate(v value) int32 {
	if last := len(c.free) - 1; last >= 0 {
		c.register[v], c.free = c.free[last], c.free[:last]
	} else {
		c.register[v] = c.newRegister()
	}
	return c.register[v]
}

func (c *compiler) release(v value) {
	if c.uses[v]--; c.uses[v] == 0 {
		c.free = append(c.free, c.register[v])
		delete(c.register, v)
	}
}
