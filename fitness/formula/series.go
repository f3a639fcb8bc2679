package formula

import (
	"math"
	"math/bits"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// A fold is how a series joins its terms.
type fold struct {
	op    ir.Op
	empty float64
}

var folds = map[string]fold{"sum": {ir.Add, 0}, "prod": {ir.Mul, 1}, "minof": {ir.Least, math.Inf(1)}, "maxof": {ir.Most, math.Inf(-1)}}

// counters is a set of the loops that are open, with a bit for each depth.
type counters uint32

// innermost returns the set of just that counter, or else the empty set.
func (c counters) innermost() counters { return 1 << bits.Len32(uint32(c)) >> 1 }

// A nest is the loops around the part of a formula that is being expanded.
type nest struct {
	open   []value  // their counters
	guards int      // conditions around it that are fixed, but not constant
	wishes counters // that would serve it better as constants

	steps int     // the size of the code so far
	turns float64 // how often that part runs, at most
	work  float64 // the sum of that over all steps
}

func (x *expander) spend(e *expr) {
	if x.steps, x.work = x.steps+1, x.work+x.turns; x.steps > maxSteps {
		x.fail(e.offset, "a formula has at most %.0f terms, counting each turn of a series of under %d", maxSteps, shortestLoop)
	}
}

// preferConstant asks for the series that a value depends on to be written out, if that would
// make it a constant. The rules for constants round differently, and are faster.
func (x *expander) preferConstant(v value) {
	if n := &x.nodes[v]; n.needs == 0 {
		x.wishes |= n.counters
	}
}

// preferConstantFactors does so for the factors of an angle that might turn out to hold π.
func (x *expander) preferConstantFactors(angle value) {
	for pending, left := []value{angle}, 64; len(pending) > 0 && left > 0; pending, left = pending[1:], left-1 {
		switch n := x.nodes[pending[0]]; {
		case n.kind != operationNode:
		case n.needs == 0 && x.hasFraction(pending[0], 8):
			x.preferConstant(pending[0])
		case n.op == ir.Mul || n.op == ir.Div:
			pending = append(pending, n.x, n.y)
		}
	}
}

func (g *graph) hasFraction(v value, depth int) bool {
	if c, known := g.asConstant(v); known {
		return c != math.Floor(c)
	}
	n := g.nodes[v]
	return n.kind == operationNode && (depth == 0 || g.hasFraction(n.x, depth-1) || g.hasFraction(n.y, depth-1))
}

// guardedBy notes a condition that may be what keeps an index in range.
func (x *expander) guardedBy(condition value) (undo func()) {
	before := x.guards
	if x.fixed(condition) {
		x.guards++
	}
	return func() { x.guards = before }
}

const (
	shortestLoop  = 8 // turns
	deepestLoop   = 30
	mostForWishes = maxSteps / 2
)

// series stays a loop, unless it is short, or its term wishes otherwise and there is room.
func (x *expander) series(e *expr, f fold) value {
	name, ok := e.counter()
	x.wantArguments(e, ok, "(i, from, to, term)")
	from, to := x.end(e.args[1]), x.end(e.args[2])
	if outer, hidden := x.counters[name]; hidden {
		defer func() { x.counters[name] = outer }()
	} else {
		defer delete(x.counters, name)
	}
	first, firstKnown := x.asConstant(from)
	last, lastKnown := x.asConstant(to)
	constantEnds := firstKnown && lastKnown

	if before := x.nest; !constantEnds || last-first+1 >= shortestLoop {
		looped, wished := x.loop(e, name, f, from, to)
		if wished {
			x.wishes |= x.nodes[from].counters | x.nodes[to].counters
		}
		if !wished || !constantEnds || float64(x.steps-before.steps)*(last-first+1) > mostForWishes-float64(before.steps) {
			return looped
		}
		x.nest = before
	}
	result := x.constant(f.empty)
	for i := first; i <= last; i++ {
		x.counters[name] = x.constant(i)
		if term := x.expand(e.args[3]); i == first {
			result = term
		} else {
			result = x.binary(f.op, result, term)
		}
	}
	return result
}

// loop also reports whether it had better be written out.
func (x *expander) loop(e *expr, name string, f fold, from, to value) (v value, wished bool) {
	depth, turns := len(x.open), x.turns
	if depth == deepestLoop {
		x.fail(e.offset, "series nest at most %d deep", deepestLoop)
	}
	own := counters(1) << depth
	counter := x.derive(node{kind: counterNode, counters: own, x: from, y: to, bits: uint64(depth)})
	x.counters[name], x.turns = counter, turns*x.mostTurns(from, to)
	x.open = append(x.open[:depth:depth], counter)
	v = x.fold(f.op, x.expand(e.args[3]), counter)
	wished = x.wishes&own != 0 || x.nodes[v].needs == 0
	x.open, x.turns, x.wishes = x.open[:depth], turns, x.wishes&^own
	return v, wished
}

func (g *graph) fold(op ir.Op, term, counter value) value {
	return g.derive(node{kind: seriesNode, op: op, x: term, y: counter})
}

func (x *expander) mostTurns(from, to value) float64 {
	most, length := 0.0, x.sub(to, from)
	if x.everywhere(x.nodes[length].counters, func(p *preview) bool {
		most = max(most, p.valueOf(length)+1)
		return true
	}) != held {
		return math.Inf(1)
	}
	return max(most, 1)
}

// end returns one of a series.
func (x *expander) end(e *expr) value {
	const limit = 1e15
	v := x.expand(e)
	if !x.fixed(v) {
		x.fail(e.offset, "the ends of a series cannot depend on a variable: use if() in the term")
	}
	v, _ = x.wholeNumber(v, -limit, limit, func(c float64) {
		x.fail(e.offset, "this end comes to %v, and must be a whole number within ±1e15", c)
	})
	return v
}
