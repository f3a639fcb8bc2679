// Package optimise rewrites a program into one that gives the same bits sooner.
//
// Each round copies the program through an [ir.Builder], which folds constants. On the way
// it drops what is not needed, turns arrays whose indices are all constant into values,
// unrolls short loops, hoists what a loop does not change, drops the checks that are sure to pass,
// and turns cheap branches into selects. Each of those opens the way for
// the others, so rounds repeat until nothing changes.
package optimise

import "github.com/starling-pso/starling/internal/compiler/ir"

// Limits say how far to trade size for speed. Costs are in simple instructions.
type Limits struct {
	Turns    int // of a loop that is unrolled
	Unrolled int // the cost of all those turns
	Flat     int // the cost of a branch that all lanes run, whether they take it or not

	// Off leaves a program as it is. Tests compare that with the optimised one.
	Off bool
}

// Usual suits an objective.
var Usual = Limits{Turns: 16, Unrolled: 256, Flat: 24}

// Optimise returns the better program.
func Optimise(p *ir.Program, limits Limits) *ir.Program {
	const mostRounds = 16
	for round := 0; round < mostRounds && !limits.Off; round++ {
		r := newRewriter(p, limits)
		if r.span(1, ir.Value(len(p.Code))); r.isOverwhelmed() {
			break
		}
		settled := !r.reshaped && len(r.Code) == len(p.Code)
		if p = new(r.Program); settled {
			break
		}
	}
	return p
}

// cost estimates how many simple instructions an instruction is worth.
func cost(in *ir.Instr) int {
	switch op := in.Op; {
	case op == ir.Const || op == ir.Nop || op == ir.Phi:
		return 0
	case op.Rare():
		return 1 << 20
	case op > ir.Unless || in.Type == ir.Int && (op == ir.Div || op == ir.Rem):
		return 30
	case op.Elementary() || op == ir.Div || op == ir.Sqrt:
		return 4
	}
	return 1
}
