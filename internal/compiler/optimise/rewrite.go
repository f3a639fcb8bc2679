package optimise

import "github.com/starling-pso/starling/internal/compiler/ir"

// A rewriter makes one round.
type rewriter struct {
	*ir.Builder
	limits   Limits
	from     *ir.Program
	live     []bool
	cells    []*cell
	extents  []ir.Extent
	copies   []ir.Value            // of the old values
	hoisted  []bool                // marks those that were copied before their loop
	facts    map[ir.Value]interval // about new values
	blocks   map[ir.Value]*block   // that are open, by their old values
	flat     *block                // the innermost, if it is being flattened
	reshaped bool                  // so another round may find more
	carried  int                   // values along all edges so far
}

func newRewriter(p *ir.Program, limits Limits) *rewriter {
	live := findLive(p)
	return &rewriter{
		Builder: ir.NewBuilder(p.Arrays), limits: limits, from: p, live: live, cells: findCells(p, live), extents: p.Extents(),
		copies: make([]ir.Value, len(p.Code)), blocks: map[ir.Value]*block{},
		hoisted: make([]bool, len(p.Code)), facts: map[ir.Value]interval{},
	}
}

// span copies some instructions, and reports whether a lane can get to the end of them.
func (r *rewriter) span(lo, hi ir.Value) (passable bool) {
	for v := lo; v < hi; v++ {
		if !r.live[v] || r.hoisted[v] {
			continue
		}
		if r.isOverwhelmed() || !r.instruction(v) {
			return false
		}
		if r.from.Code[v].Op == ir.Block {
			_, end := r.from.Phis(v)
			v = end - 1
		}
	}
	return true
}

// isOverwhelmed reports whether the round is given up. Thousands of variables, each carried along
// thousands of edges, are better left in memory.
func (r *rewriter) isOverwhelmed() bool { return r.carried > 1<<21 }

func (r *rewriter) instruction(v ir.Value) (passable bool) {
	in := r.from.Code[v]
	args := in.Operands()
	for i, arg := range args {
		args[i] = r.copies[arg]
	}
	r.Line = in.Line
	switch c := r.cells[v]; {
	case in.Op == ir.Const:
		r.copies[v] = r.Const(in.Type, in.Imm)
	case in.Op.Pure():
		r.copies[v] = r.Do(in.Op, args...)
	case c != nil && in.Op == ir.Load:
		r.copies[v], r.reshaped = r.read(c), true
	case c != nil:
		c.value = args[1]
	case in.Op == ir.Load:
		r.copies[v] = r.Load(int(in.Imm), args[0])
	case in.Op == ir.Store:
		r.Store(int(in.Imm), args[0], args[1])
	case in.Op == ir.Check && r.isSure(args[0]):
	case in.Op == ir.Check:
		r.Check(args[0], int(in.Imm), args[1], args[2])
		return !r.Is(args[0], 0)
	case in.Op == ir.Break:
		r.leave(v, args[0])
		r.learn(args[0], false)
		return !r.Is(args[0], 1)
	case in.Op == ir.Block:
		return r.block(v)
	case in.Op == ir.Loop:
		r.loop(v)
		return false
	}
	return true
}

// A junction is all that the edges into a Block's End, or into a Loop, must carry.
type junction struct {
	first ir.Value   // of the old Phis
	phis  []ir.Value // those that are still needed
	cells []*cell
}

// carry returns what an old edge carries, as new values.
func (r *rewriter) carry(j *junction, edge ir.Value) []ir.Value {
	values := make([]ir.Value, 0, len(j.phis)+len(j.cells))
	r.carried += cap(values)
	for _, phi := range j.phis {
		values = append(values, r.copies[r.from.Edges[edge][phi-j.first]])
	}
	for _, c := range j.cells {
		values = append(values, r.read(c))
	}
	return values
}

// receive makes some new values stand for those of a junction.
func (r *rewriter) receive(j *junction, values []ir.Value) {
	for i, phi := range j.phis {
		r.copies[phi] = values[i]
	}
	for i, c := range j.cells {
		c.value = values[len(j.phis)+i]
	}
}

func (r *rewriter) newJunction(scope ir.Value) (j junction, own []*cell) {
	first, end := r.from.Phis(scope)
	for phi := first; phi < end; phi++ {
		if r.live[phi] {
			j.phis = append(j.phis, phi)
		}
	}
	j.first = first
	j.cells, own = r.storedIn(scope)
	return j, own
}
