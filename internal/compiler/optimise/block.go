package optimise

import (
	"slices"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// A block is a Block that is being copied.
type block struct {
	junction
	start ir.Value // the new Block
	exits []exit
	stays ir.Value // if it is flattened: whether a lane has taken none of the exits so far
}

// An exit is a Break to a block.
type exit struct {
	at, condition ir.Value
	values        []ir.Value
}

func (r *rewriter) block(v ir.Value) (passable bool) {
	j, own := r.newJunction(v)
	b := &block{junction: j}
	if r.blocks[v] = b; r.isCheap(v) {
		r.flat, b.stays = b, r.Bool(true)
	} else {
		b.start = r.Block()
	}
	r.span(v+1, r.from.Code[v].Partner())
	r.flat = nil
	forget(own)

	last := len(b.exits) - 1
	switch {
	case b.start == 0:
	case last < 0:
		r.Dissolve()
	case last == 0 && int(b.exits[0].at) == len(r.Code)-1 && r.Is(b.exits[0].condition, 1):
		r.Code[b.exits[0].at] = ir.Instr{}
		r.Dissolve()
	default:
		r.End()
		r.receive(&b.junction, r.join(b))
		return true
	}
	if r.reshaped = true; last >= 0 {
		r.receive(&b.junction, r.choose(b.exits))
	}
	return last >= 0
}

// isCheap reports whether all lanes may as well run all of a Block.
func (r *rewriter) isCheap(block ir.Value) bool {
	total := 0
	for v := block + 1; v < r.from.Code[block].Partner() && total <= r.limits.Flat; v++ {
		switch in := &r.from.Code[v]; {
		case !r.live[v] || r.cells[v] != nil:
		case in.Op.Pure() || in.Op == ir.Break || in.Op == ir.Load && r.isInRange(in):
			total += cost(in)
		default:
			return false
		}
	}
	return total <= r.limits.Flat
}

func (r *rewriter) isInRange(load *ir.Instr) bool {
	index, known := r.from.Constant(load.Args[0])
	return known && index < uint64(r.Arrays[load.Imm].Len)
}

// leave copies a Break.
func (r *rewriter) leave(v, condition ir.Value) {
	if r.Is(condition, 0) {
		return
	}
	b := r.blocks[r.from.Code[v].Partner()]
	e := exit{condition: condition, values: r.carry(&b.junction, v)}
	if b == r.flat {
		b.stays = r.Do(ir.And, b.stays, r.Do(ir.Not, condition))
	} else {
		if r.flat != nil {
			e.condition = r.Do(ir.And, r.flat.stays, condition)
		}
		e.at = r.Break(b.start, e.condition)
	}
	b.exits = append(b.exits, e)
}

// choose returns the values of the first exit that a lane takes.
func (r *rewriter) choose(exits []exit) []ir.Value {
	values := exits[len(exits)-1].values
	for _, e := range slices.Backward(exits[:len(exits)-1]) {
		for i := range values {
			values[i] = r.Do(ir.Select, e.condition, e.values[i], values[i])
		}
	}
	return values
}

// join gives a Phi to each value that the exits of a block disagree on.
func (r *rewriter) join(b *block) []ir.Value {
	values := slices.Clone(b.exits[0].values)
	for i, v := range values {
		differs := func(e exit) bool {
			if word, known := r.Constant(v); known {
				return !r.Is(e.values[i], word)
			}
			return e.values[i] != v || v >= b.start // which is out of scope after the block
		}
		if slices.ContainsFunc(b.exits, differs) {
			values[i] = r.Phi(r.Code[v].Type)
			for _, e := range b.exits {
				r.Edges[e.at] = append(r.Edges[e.at], e.values[i])
			}
		}
	}
	for i, v := range values {
		if in := r.Code[v]; in.Op == ir.Const { // which may have stood inside the block
			values[i] = r.Const(in.Type, in.Imm)
		}
	}
	return values
}
