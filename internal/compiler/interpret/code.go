package interpret

import "github.com/starling-pso/starling/internal/compiler/ir"

// Code is a program that has been prepared for interpreting. Machines may share it.
type Code struct {
	*ir.Program
	edges    [][]ir.Value
	places   []int32    // the row of each value
	nextEnds []ir.Value // of the innermost Block that is open after each instruction
	depths   []int32    // of each Block
	rowCount int
	deepest  int
}

// Prepare finds where a program's values live, and where lanes go that have nothing to do.
func Prepare(p *ir.Program) *Code {
	n := len(p.Code)
	c := &Code{Program: p, edges: make([][]ir.Value, n), places: make([]int32, n), nextEnds: make([]ir.Value, n), depths: make([]int32, n)}
	for v, values := range p.Edges {
		c.edges[v] = values
	}
	ends := []ir.Value{ir.Value(n)}
	for v, in := range p.Code {
		switch {
		case in.Op == ir.Block:
			c.depths[v], c.deepest = int32(len(ends)), max(c.deepest, len(ends))
			ends = append(ends, in.Partner())
		case in.Op == ir.End && p.Code[in.Partner()].Op == ir.Block:
			ends = ends[:len(ends)-1]
		}
		c.nextEnds[v] = ends[len(ends)-1]
	}
	c.assignRows()
	return c
}

// assignRows lets values share a row if they are never needed at the same time.
func (c *Code) assignRows() {
	code, lastUses := c.Code, c.lastUses()
	var free []int32
	ending, next := make([]ir.Value, len(code)), make([]ir.Value, len(code)) // lists of values, by their last use
	c.rowCount = 1                                                           // for the arguments that are not there
	assign := func(v ir.Value) {
		if len(free) == 0 {
			free, c.rowCount = append(free, int32(c.rowCount)), c.rowCount+1
		}
		c.places[v], free = free[len(free)-1], free[:len(free)-1]
		last := max(lastUses[v], v)
		next[v], ending[last] = ending[last], v
	}
	for v := range ir.Value(len(code)) {
		switch in := &code[v]; {
		case in.Op == ir.Block || in.Op == ir.Loop: // whose Phis are written before they are reached
			for phi, end := c.Phis(v); phi < end; phi++ {
				if in.Op == ir.Loop {
					lastUses[phi] = in.Partner()
				}
				assign(phi)
			}
		case in.Type != ir.Void && in.Op != ir.Phi:
			assign(v)
		}
		for done := ending[v]; done != 0; done = next[done] {
			free = append(free, c.places[done])
		}
	}
}

// lastUses takes a value that a Loop uses from outside to be needed until its End.
func (c *Code) lastUses() []ir.Value {
	code := c.Code
	last, loops := make([]ir.Value, len(code)), []ir.Value{}
	for v := range ir.Value(len(code)) {
		in := &code[v]
		for _, used := range [...][]ir.Value{in.Operands(), c.edges[v]} {
			for _, operand := range used {
				last[operand] = max(last[operand], v)
				for i := len(loops) - 1; i >= 0 && loops[i] > operand; i-- {
					last[operand] = max(last[operand], code[loops[i]].Partner())
				}
			}
		}
		if in.Op == ir.Loop {
			loops = append(loops, v)
		} else if in.Op == ir.End && code[in.Partner()].Op == ir.Loop {
			loops = loops[:len(loops)-1]
		}
	}
	return last
}
