package formula

import (
	"maps"
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/compiler"
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/spec"
)

// A program computes some of a graph's values, as the rows of its outputs.
type program struct {
	*compiler.Kernel
	variables, outputs int
}

// spec takes the work of the value that the program computes or differentiates.
func (p *program) spec(work float64) spec.Program {
	return spec.Program{Program: p.Program, Work: int(work)}
}

// A layout says where a program finds what it does not compute.
type layout struct {
	// With columns, the lanes are rows of data, and the variables are the same in all of
	// them. Otherwise the lanes are points.
	columns int

	// Values that have been worked out beforehand, and the columns that hold them.
	given map[value]int
}

// results say what a program's outputs are: the values of some rows, and 0 in the others,
// plus whatever is deposited there.
type results struct {
	count    int
	rows     map[int]value
	deposits []value
}

func (g *graph) compile(l layout, outputs ...value) *program {
	return g.compileResults(l, results{count: len(outputs), rows: maps.Collect(slices.All(outputs))})
}

// An emitter writes a graph as IR.
type emitter struct {
	*graph
	layout
	*ir.Builder
	variables int         // their array
	arrays    map[int]int // of the tables, by number
	emitted   []ir.Value  // each value, in the loops that are open; a counter as an Int
	visits    []int32     // when each was last seen
	visit     int32
}

func (g *graph) compileResults(l layout, r results) *program {
	floats := func(kind ir.Kind, n int) ir.Array { return ir.Array{Kind: kind, Type: ir.Float64, Len: n, Stride: n} }
	e := &emitter{graph: g, layout: l, arrays: map[int]int{}, emitted: make([]ir.Value, len(g.nodes)), visits: make([]int32, len(g.nodes))}
	e.Builder = ir.NewBuilder([]ir.Array{spec.Inputs: floats(ir.Input, g.named+g.vector), spec.Results: floats(ir.Output, r.count)})
	if l.columns > 0 {
		e.variables, e.Arrays[spec.Inputs] = spec.Parameters, floats(ir.Input, l.columns)
		e.Arrays = append(e.Arrays, ir.Array{Kind: ir.Shared, Type: ir.Float64, Len: g.named + g.vector})
	}
	if len(r.rows) < r.count || len(r.deposits) > 0 {
		e.Count(e.Int(0), e.Int(r.count), nil, func(row ir.Value, _ []ir.Value) []ir.Value {
			e.Store(spec.Results, row, e.Float(0))
			return nil
		})
	}

	// An output is stored as soon as it is known, so that it holds no register.
	rowsOf, roots := map[value][]int{}, slices.Clone(r.deposits)
	for _, row := range slices.Sorted(maps.Keys(r.rows)) {
		rowsOf[r.rows[row]], roots = append(rowsOf[r.rows[row]], row), append(roots, r.rows[row])
	}
	e.emitLevel(roots, 0, func(v value) {
		for _, row := range rowsOf[v] {
			if len(r.deposits) > 0 && row >= g.named && row < g.named+g.vector {
				e.addTo(e.Int(row), e.float(v))
			} else {
				e.Store(spec.Results, e.Int(row), e.float(v))
			}
		}
	})
	return &program{compiler.New(&e.Program), g.named + g.vector, r.count}
}

// emitLevel emits all that some roots need of one level: the values whose innermost counter
// is the one given, or that have none. So nothing is computed in a loop that it does not depend on.
func (e *emitter) emitLevel(roots []value, level counters, done func(v value)) {
	values := e.reach(roots, level)
	var series []value
	for _, v := range values {
		if e.nodes[v].kind == seriesNode && !e.isGiven(v) {
			series = append(series, v)
		}
	}
	for _, v := range values {
		switch n := &e.nodes[v]; {
		case !n.hasOperands() || n.kind == counterNode || e.isGiven(v):
		case n.kind != seriesNode:
			e.emitted[v] = e.emit(n)
		case len(series) > 0 && series[0] == v:
			// One loop serves the series that come next with the same counter, if their terms do not need this one.
			together := 1
			for together < len(series) && e.nodes[series[together]].y == n.y && e.nodes[series[together]].x < v {
				together++
			}
			e.emitLoop(series[:together])
			series = series[together:]
		}
		done(v)
	}
}

// reach lists, in order, the values of a level that some roots need.
func (e *emitter) reach(roots []value, level counters) (values []value) {
	e.visit++
	for pending := slices.Clone(roots); len(pending) > 0; {
		v := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		n := &e.nodes[v]
		if e.visits[v] == e.visit || n.counters.innermost() < level {
			continue
		}
		if e.visits[v] = e.visit; n.counters.innermost() == level {
			values = append(values, v)
		}
		if n.hasOperands() && !e.isGiven(v) {
			pending = append(pending, n.x, n.y)
		}
	}
	slices.Sort(values)
	return values
}

func (e *emitter) isGiven(v value) bool {
	_, given := e.given[v]
	return given
}

func (e *emitter) emitLoop(series []value) {
	counter := e.nodes[series[0]].y
	n := &e.nodes[counter]
	first, end := e.whole(n.x), e.Do(ir.Add, e.whole(n.y), e.Int(1))
	var terms []value
	var starts []ir.Value
	for _, v := range series {
		start := startOf(e.nodes[v].op)
		terms = append(terms, e.nodes[v].x)
		starts = append(starts, e.Do(ir.Select, e.Do(ir.Less, first, end), e.Float(start), e.Float(start+0))) // an empty sum is not -0
	}
	totals := e.Count(first, end, starts, func(i ir.Value, totals []ir.Value) (next []ir.Value) {
		e.emitted[counter] = i
		e.emitLevel(terms, 1<<n.bits, func(value) {})
		for k, v := range series {
			next = append(next, e.Do(e.nodes[v].op, totals[k], e.float(terms[k])))
		}
		return next
	})
	for k, v := range series {
		e.emitted[v] = totals[k]
	}
}

// startOf returns the number that leaves the first term of a series as it is.
func startOf(op ir.Op) float64 {
	return map[ir.Op]float64{ir.Add: math.Copysign(0, -1), ir.Mul: 1, ir.Least: math.Inf(1), ir.Most: math.Inf(-1)}[op]
}
