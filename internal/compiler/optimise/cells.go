package optimise

import "github.com/starling-pso/starling/internal/compiler/ir"

// A cell is an element of a Local array whose indices are all constant. It needs no memory:
// a Load is the value that was last stored.
type cell struct {
	array uint64
	value ir.Value // in the new program; 0 while it is undefined
}

// findCells returns the cell that each Load and Store names, or nil.
func findCells(p *ir.Program, live []bool) []*cell {
	inMemory := make([]bool, len(p.Arrays))
	accesses := func(v int) bool { return live[v] && (p.Code[v].Op == ir.Load || p.Code[v].Op == ir.Store) }
	for v, in := range p.Code {
		if accesses(v) && (p.Arrays[in.Imm].Kind != ir.Local || p.Code[in.Args[0]].Op != ir.Const) {
			inMemory[in.Imm] = true
		}
	}
	cells, byPlace := make([]*cell, len(p.Code)), map[[2]uint64]*cell{}
	for v, in := range p.Code {
		if accesses(v) && !inMemory[in.Imm] {
			place := [2]uint64{in.Imm, p.Code[in.Args[0]].Imm}
			if byPlace[place] == nil {
				byPlace[place] = &cell{array: in.Imm}
			}
			cells[v] = byPlace[place]
		}
	}
	return cells
}

// storedIn returns the cells that a Block or a Loop changes: those whose values matter
// outside it, and those that are its own.
func (r *rewriter) storedIn(scope ir.Value) (carried, own []*cell) {
	seen := map[*cell]bool{}
	for v := scope; v < r.from.Code[scope].Partner(); v++ {
		c := r.cells[v]
		if c == nil || r.from.Code[v].Op != ir.Store || seen[c] {
			continue
		}
		if seen[c] = true; r.extents[c.array].Within(r.from, scope) {
			own = append(own, c)
		} else {
			carried = append(carried, c)
		}
	}
	return carried, own
}

func (r *rewriter) read(c *cell) ir.Value {
	if c.value == 0 {
		return r.Const(r.Arrays[c.array].Type, 0)
	}
	return c.value
}

func forget(cells []*cell) {
	for _, c := range cells {
		c.value = 0
	}
}
