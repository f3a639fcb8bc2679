package formula

import (
	"math"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// A sweep differentiates one value of a graph in reverse mode, so that all its
// derivatives together cost a few evaluations.
//
// It builds a new graph, and copies a value there only when a derivative needs
// it. Each term of a sum is thus worked out and differentiated before the next
// is begun, and few values are live at once.
type sweep struct {
	*graph
	from     *graph        // which is only read
	copies   []value       // of from's values, or -1
	rows     map[int]value // the derivatives by the variables that have been reached
	deposits uint64        // made so far
	open     counters      // of the loops being gone back through, in each turn of which a deposit is made

	// careful makes zero times infinity zero everywhere, and not just in a branch
	// that is not taken. A table often has such a row: t = 0 in (t/c)^b.
	careful bool
}

func newSweep(from *graph) *sweep {
	s := &sweep{graph: &graph{tables: from.tables, named: from.named, vector: from.vector}, from: from, copies: make([]value, len(from.nodes))}
	for v := range s.copies {
		s.copies[v] = -1
	}
	return s
}

// copy returns a value of the old graph as one of the new.
func (s *sweep) copy(v value) value {
	for stack := []value{v}; len(stack) > 0; { // a sum is too deep for recursion
		top := stack[len(stack)-1]
		switch n := s.from.nodes[top]; {
		case s.copies[top] >= 0:
			stack = stack[:len(stack)-1]
		case !n.hasOperands():
			s.copies[top] = s.intern(n)
		case s.copies[n.x] < 0:
			stack = append(stack, n.x)
		case s.copies[n.y] < 0:
			stack = append(stack, n.y)
		case n.kind == operationNode:
			s.copies[top] = s.binary(n.op, s.copies[n.x], s.copies[n.y])
		default:
			n.x, n.y = s.copies[n.x], s.copies[n.y]
			s.copies[top] = s.intern(n)
		}
	}
	return s.copies[v]
}

// gradient returns the derivatives of a value of the old graph, with a row for each variable.
func (s *sweep) gradient(of value) results {
	s.rows = map[int]value{}
	_, deposits := s.back(of, slope{factor: 1, value: s.constant(1), guarded: s.careful}, 0)
	return results{count: s.named + s.vector, rows: s.rows, deposits: deposits}
}

// A part is a share of the slope by some value.
type part struct {
	by value
	slope
}

// back takes a slope back through the values of one level: those whose innermost counter is
// the one given, or that have none. It returns the parts that reach the levels outside, and
// the values that make the deposits for the elements of the vector.
func (s *sweep) back(from value, whole slope, level counters) (outside []part, deposits []value) {
	awaited, slopes := s.from.countPaths(from, level), map[value]slope{from: whole}
	for ready := []value{from}; len(ready) > 0; {
		v := ready[len(ready)-1]
		ready = ready[:len(ready)-1]
		whole := slopes[v]
		delete(slopes, v)
		pass := func(p part) {
			if earlier, ok := slopes[p.by]; ok {
				p.slope = s.sum(earlier, p.slope)
			}
			slopes[p.by] = p.slope
			if awaited[p.by]--; awaited[p.by] == 0 {
				ready = append(ready, p.by)
			}
		}

		switch n := s.from.nodes[v]; {
		case !s.from.varies(v):
		case n.counters.innermost() != level:
			outside = append(outside, part{v, whole})
		case n.kind == variableNode:
			s.rows[int(n.bits)] = s.multiplied(whole)
		case n.kind == elementNode:
			s.deposits++ // which keeps two that are alike from being merged
			deposits = append(deposits, s.derive(node{kind: depositNode, safe: n.safe, counters: s.open, x: s.copy(n.x), y: s.multiplied(whole), bits: s.deposits}))
		case n.kind == seriesNode:
			parts, made := s.backThroughSeries(v, whole)
			deposits = append(deposits, made...)
			for _, p := range parts {
				pass(p)
			}
		default:
			for side, operand := range s.from.operands(v) {
				pass(part{operand, s.chain(whole, v, side)})
			}
		}
	}
	return outside, deposits
}

// backThroughSeries runs the series' loop again, and sums in it what each turn passes outside.
func (s *sweep) backThroughSeries(v value, whole slope) (parts []part, deposits []value) {
	n := s.from.nodes[v]
	counter, outer := s.copy(n.y), s.open
	s.open |= s.nodes[counter].counters
	parts, deposits = s.back(n.x, s.byTerm(v, whole), 1<<s.nodes[counter].bits)
	s.open = outer
	for i, p := range parts {
		parts[i].value = s.fold(ir.Add, p.value, counter)
	}
	if len(deposits) > 0 {
		all := deposits[0]
		for _, deposit := range deposits[1:] {
			all = s.add(all, deposit)
		}
		deposits = []value{s.fold(ir.Add, all, counter)}
	}
	return parts, deposits
}

// byTerm multiplies the slope by a series with the derivative of that by one of its terms.
func (s *sweep) byTerm(v value, a slope) slope {
	n := s.from.nodes[v]
	if n.op == ir.Add {
		return a
	}
	total, term, counter, one := s.copy(v), s.copy(n.x), s.copy(n.y), s.constant(1)
	if n.op == ir.Mul { // the product of the other terms, which is no quotient where this one is 0
		isZero := s.binary(ir.Equal, term, s.constant(0))
		isSoleZero := s.binary(ir.Equal, s.fold(ir.Add, isZero, counter), one)
		others := s.binary(ir.OnlyIf, isSoleZero, s.fold(ir.Mul, s.add(term, isZero), counter))
		return s.product(a, s.choose(isZero, others, s.div(total, term)))
	}
	first := s.fold(ir.Least, s.choose(s.binary(ir.Equal, term, total), counter, s.constant(math.Inf(1))), counter)
	return s.branch(a, ir.OnlyIf, s.binary(ir.Equal, counter, first))
}

// countPaths returns how many slopes each value receives on the way back through one level.
func (g *graph) countPaths(from value, level counters) map[value]int32 {
	paths := map[value]int32{}
	for pending := []value{from}; len(pending) > 0; {
		v := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		reach := func(operand value) {
			if paths[operand]++; paths[operand] == 1 {
				pending = append(pending, operand)
			}
		}
		switch n := g.nodes[v]; {
		case !g.varies(v) || n.counters.innermost() != level:
		case n.kind == seriesNode:
			for _, operand := range g.outsideOf(n) {
				reach(operand)
			}
		default:
			for _, operand := range g.operands(v) {
				reach(operand)
			}
		}
	}
	return paths
}

// outsideOf returns the values from outside a series' loop through which variables move its term.
func (g *graph) outsideOf(series node) (outside []value) {
	level := counters(1) << g.nodes[series.y].bits
	reached := g.countPaths(series.x, level)
	reached[series.x] = 1
	for v := range reached {
		if g.varies(v) && g.nodes[v].counters.innermost() != level {
			outside = append(outside, v)
		}
	}
	return outside
}
