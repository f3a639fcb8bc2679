package formula

import "math"

// A preview works out fixed values while the formula is compiled, for each value of their counters.
type preview struct {
	*graph
	counters [deepestLoop]float64
	budget   int
	inexact  bool // a number was so large that whole numbers no longer add up exactly
}

// A finding is the outcome of a preview.
type finding int

const (
	held finding = iota
	failed
	undecided // since there was too much to look at
)

// everywhere tests something in every turn of some of the open loops.
func (x *expander) everywhere(over counters, holds func(p *preview) bool) finding {
	const mostAtOnce, mostInAll = 1 << 24, 1 << 26 // values that are worked out
	budget := min(mostAtOnce, mostInAll-x.previewed)
	p := &preview{graph: x.graph, budget: budget}
	ok := p.each(x.open, over, holds)
	switch x.previewed += budget - max(p.budget, 0); {
	case p.budget < 0:
		return undecided
	case !ok:
		return failed
	case p.inexact:
		return undecided
	}
	return held
}

func (p *preview) each(open []value, over counters, holds func(p *preview) bool) bool {
	switch {
	case len(open) == 0:
		return holds(p)
	case over&(1<<p.nodes[open[0]].bits) == 0:
		return p.each(open[1:], over, holds)
	}
	return p.turn(open[0], func() bool { return p.each(open[1:], over, holds) })
}

// turn runs a body for each value of a counter, until it gives false.
func (p *preview) turn(counter value, body func() bool) bool {
	n := &p.nodes[counter]
	i, outer := &p.counters[n.bits], p.counters[n.bits]
	defer func() { *i = outer }()
	first, last := p.valueOf(n.x), p.valueOf(n.y)
	for *i = first; *i <= last; *i++ {
		if p.budget--; p.budget < 0 || !body() {
			return false
		}
	}
	return true
}

func (p *preview) valueOf(v value) (c float64) {
	if p.budget--; p.budget < 0 {
		return math.NaN()
	}
	switch n := &p.nodes[v]; n.kind {
	case constantNode:
		return math.Float64frombits(n.bits)
	case counterNode:
		return p.counters[n.bits]
	case datumNode:
		table, row, column := p.tables[n.bits], p.valueOf(n.x), p.valueOf(n.y)
		if !isWhole(row, 1, float64(len(table))) || !isWhole(column, 1, float64(len(table[0]))) {
			return math.NaN()
		}
		return table[int(row)-1][int(column)-1]
	case seriesNode:
		total := startOf(n.op)
		c = total + 0
		p.turn(n.y, func() bool {
			total = n.op.Of(total, p.valueOf(n.x))
			c = total
			return true
		})
	default:
		x := p.valueOf(n.x)
		if n.x == n.y {
			c = n.op.Of(x, x)
		} else {
			c = n.op.Of(x, p.valueOf(n.y))
		}
	}
	p.inexact = p.inexact || math.Abs(c) >= 0x1p53
	return c
}

func isWhole(c, least, most float64) bool { return c == math.Floor(c) && c >= least && c <= most }

// wholeNumber checks a fixed value that should be a whole number in some range, and calls
// refuse with any that is sure not to be. It returns the value, as a constant if it is one, and
// whether it is in range even in the turns that an inner series or a condition passes over.
func (x *expander) wholeNumber(v value, least, most float64, refuse func(c float64)) (_ value, safe bool) {
	var c float64
	inRange := func(p *preview) bool {
		c = p.valueOf(v)
		return isWhole(c, least, most)
	}
	switch x.everywhere(x.nodes[v].counters, inRange) {
	case held:
		if x.nodes[v].counters == 0 {
			v = x.constant(c)
		}
		return v, true
	case failed:
		if x.guards == 0 && x.everywhere(math.MaxUint32, inRange) == failed {
			refuse(c)
		}
	}
	return v, false
}
