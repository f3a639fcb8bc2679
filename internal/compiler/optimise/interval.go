package optimise

import (
	"math"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// An interval holds all that an Int can be. Most checks of an index are settled by one.
type interval struct{ lo, hi int64 }

var anything = interval{math.MinInt64, math.MaxInt64}

// small reports whether sums and products of such numbers cannot wrap.
func (i interval) small() bool { return i.lo >= math.MinInt32 && i.hi <= math.MaxInt32 }

// intervalOf returns that of a new value, at the point that has been reached.
func (r *rewriter) intervalOf(v ir.Value, depth int) interval {
	const deepest = 6
	in := &r.Code[v]
	if fact, known := r.facts[v]; known {
		return fact
	} else if in.Op == ir.Const {
		return interval{int64(in.Imm), int64(in.Imm)}
	} else if depth > deepest || in.Op < ir.Add || in.Op > ir.ShiftSigned || in.Type != ir.Int {
		return anything
	}
	x, y := r.intervalOf(in.Args[0], depth+1), r.intervalOf(in.Args[1], depth+1)
	if in.Op == ir.ShiftLeft && y.lo == y.hi && y.lo >= 0 && y.lo < 31 {
		return product(x, interval{1 << y.lo, 1 << y.lo})
	}
	switch {
	case in.Op == ir.And && y.lo >= 0:
		return interval{0, y.hi}
	case in.Op == ir.Rem && x.lo >= 0 && y.lo > 0:
		return interval{0, y.hi - 1}
	case in.Op == ir.Mul:
		return product(x, y)
	case in.Op == ir.Add && x.small() && y.small():
		return interval{x.lo + y.lo, x.hi + y.hi}
	case in.Op == ir.Sub && x.small() && y.small():
		return interval{x.lo - y.hi, x.hi - y.lo}
	}
	return anything
}

func product(x, y interval) interval {
	if !x.small() || !y.small() {
		return anything
	}
	a, b, c, d := x.lo*y.lo, x.lo*y.hi, x.hi*y.lo, x.hi*y.hi
	return interval{min(a, b, c, d), max(a, b, c, d)}
}

// countless is further than a counter with a small step can get in years.
const countless = 1 << 62

// noteCounter learns from the step of an old Phi which way its new one can go from its start.
func (r *rewriter) noteCounter(old, next, start ir.Value) {
	const longestStep = 16
	base, step := r.from.Split(next)
	switch from := r.intervalOf(start, 0); {
	case r.from.Code[old].Type != ir.Int || base != old || !from.small():
	case step > 0 && step <= longestStep:
		r.facts[r.copies[old]] = interval{from.lo, countless}
	case step < 0 && step >= -longestStep:
		r.facts[r.copies[old]] = interval{-countless, from.hi}
	}
}

// learn takes a condition that holds, or fails, in all that follows in the innermost scope. It
// only narrows that scope's own values, whose facts cannot outlive it.
func (r *rewriter) learn(condition ir.Value, holds bool) {
	in := r.Code[condition]
	if in.Op == ir.Not {
		r.learn(in.Args[0], !holds)
	}
	if r.flat != nil || in.Op != ir.Less || r.Code[in.Args[0]].Type != ir.Int {
		return
	}
	less, more, gap := in.Args[0], in.Args[1], int64(1)
	if !holds {
		less, more, gap = more, less, 0
	}
	x, y := r.intervalOf(less, 0), r.intervalOf(more, 0)
	if less > r.Scope() && y.hi > math.MinInt64 {
		r.facts[less] = interval{x.lo, min(x.hi, y.hi-gap)}
	}
	if more > r.Scope() && x.lo < math.MaxInt64 {
		r.facts[more] = interval{max(y.lo, x.lo+gap), y.hi}
	}
}

// isSure reports whether the condition of a Check holds here, whatever the inputs.
func (r *rewriter) isSure(condition ir.Value) bool {
	in, least := r.Code[condition], int64(1)
	if in.Op == ir.Not { // of y < x, which is x <= y
		in, least = r.Code[in.Args[0]], 0
		in.Args[0], in.Args[1] = in.Args[1], in.Args[0]
	}
	if in.Op != ir.Below {
		return false
	}
	x, y := r.intervalOf(in.Args[0], 0), r.intervalOf(in.Args[1], 0)
	return x.lo >= 0 && x.hi < math.MaxInt64 && x.hi+least <= y.lo
}
