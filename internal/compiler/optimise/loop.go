package optimise

import (
	"slices"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

func (r *rewriter) loop(v ir.Value) {
	j, own := r.newJunction(v)
	defer forget(own)
	_, body := r.from.Phis(v)
	end := r.from.Code[v].Partner()
	r.receive(&j, r.carry(&j, v))
	if r.isShort(v) {
		for r.reshaped = true; r.span(body, end); {
			r.receive(&j, r.carry(&j, end))
		}
		return
	}

	j.phis = slices.DeleteFunc(j.phis, func(phi ir.Value) bool {
		next := r.from.Edges[end][phi-j.first]
		word, known := r.from.Constant(next)
		return next == phi || known && r.Is(r.copies[phi], word)
	})
	entry := r.carry(&j, v)
	r.hoist(v)
	defer clear(r.hoisted[v:end])
	phis := r.Loop(entry...)
	r.receive(&j, phis)
	for i, phi := range j.phis {
		r.noteCounter(phi, r.from.Edges[end][phi-j.first], entry[i])
	}
	if r.span(body, end) {
		phis = r.carry(&j, end)
	}
	r.End(phis...)
}

// hoist copies, ahead of a Loop, what each of its turns would work out again. It leaves the
// inner scopes, which a turn may pass over, and conditions, which have few registers to wait in.
func (r *rewriter) hoist(loop ir.Value) {
	changes := func(operand ir.Value) bool { return operand > loop && !r.hoisted[operand] }
	for v := loop + 1; v < r.from.Code[loop].Partner(); v++ {
		switch in := &r.from.Code[v]; {
		case in.Op == ir.Block || in.Op == ir.Loop:
			v = in.Partner()
		case !r.live[v] || in.Type == ir.Bool || slices.ContainsFunc(in.Operands(), changes):
		case in.Op.Pure() || in.Op == ir.Load && r.isSafe(in):
			r.instruction(v)
			r.hoisted[v] = true
		}
	}
}

// isSafe reports whether an old Load may be made at any time from now on.
func (r *rewriter) isSafe(load *ir.Instr) bool {
	array, index := &r.Arrays[load.Imm], r.intervalOf(r.copies[load.Args[0]], 0)
	return array.Kind.ReadOnly() && index.lo >= 0 && index.hi < int64(array.Len)
}

// isShort reports whether a Loop is sure to end within a few turns, and so can be unrolled.
func (r *rewriter) isShort(loop ir.Value) bool {
	const largestProgram = 1 << 15 // beyond which nothing more is unrolled
	first, test := r.from.Phis(loop)
	body, end := test, r.from.Code[loop].Partner()
	for r.from.Code[test].Op != ir.Break {
		if op := r.from.Code[test].Op; op == ir.Block || op == ir.Loop || op == ir.End {
			return false
		}
		test++
	}
	t := trial{r, loop, map[ir.Value]uint64{}}
	for phi := first; phi < body; phi++ {
		if word, known := r.Constant(r.copies[phi]); known && r.live[phi] {
			t.phis[phi] = word
		}
	}
	mostTurns := min(r.limits.Turns, max(r.limits.Unrolled/r.turnCost(loop), 1))
	for turn := 0; turn <= mostTurns && len(r.Code) < largestProgram; turn++ {
		if ends, known := t.evaluate(r.from.Code[test].Args[0], 0); !known || ends != 0 {
			return known
		}
		next := map[ir.Value]uint64{}
		for phi := range t.phis {
			if word, known := t.evaluate(r.from.Edges[end][phi-first], 0); known {
				next[phi] = word
			}
		}
		t.phis = next
	}
	return false
}

// turnCost takes an inner Loop to turn a few times.
func (r *rewriter) turnCost(loop ir.Value) int {
	const innerTurns = 4
	total := 1
	for v := loop + 1; v < r.from.Code[loop].Partner() && total <= r.limits.Unrolled; v++ {
		if in := &r.from.Code[v]; in.Op == ir.Loop {
			total, v = total+innerTurns*r.turnCost(v), in.Partner()
		} else if r.live[v] && in.Op != ir.Block && in.Op != ir.End {
			total += cost(in)
		}
	}
	return total
}

// A trial follows a Loop's counters through its turns, without copying it.
type trial struct {
	*rewriter
	loop ir.Value
	phis map[ir.Value]uint64 // those that are known in this turn
}

func (t *trial) evaluate(v ir.Value, depth int) (word uint64, known bool) {
	const deepest = 6
	in := &t.from.Code[v]
	switch {
	case in.Op == ir.Const:
		return in.Imm, true
	case v < t.loop:
		return t.Constant(t.copies[v])
	case !in.Op.Pure() || depth > deepest:
		word, known = t.phis[v]
		return word, known
	}
	var args [3]uint64
	var last ir.Type
	for i, operand := range in.Operands() {
		if args[i], known = t.evaluate(operand, depth+1); !known {
			return 0, false
		}
		last = t.from.Code[operand].Type
	}
	return ir.Eval(in.Op, last, args[0], args[1], args[2]), true
}
