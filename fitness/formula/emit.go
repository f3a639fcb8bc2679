package formula

import (
	"math"

	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/spec"
)

// emit returns the IR of a node. Arithmetic on counters is left until it is used, as a float
// or as an Int.
func (e *emitter) emit(n *node) ir.Value {
	switch n.kind {
	case elementNode:
		index, valid := e.offset(n.x, e.vector, n.safe)
		return e.Do(ir.Select, valid, e.Load(e.variables, e.Do(ir.Add, index, e.Int(e.named))), e.Float(math.NaN()))
	case depositNode:
		index, valid := e.offset(n.x, e.vector, n.safe)
		e.addTo(e.Do(ir.Add, index, e.Int(e.named)), e.Do(ir.Select, valid, e.float(n.y), e.Float(0)))
		return e.Float(0)
	case datumNode:
		table := e.tables[n.bits]
		row, rowValid := e.offset(n.x, len(table), n.safe)
		column, columnValid := e.offset(n.y, len(table[0]), n.safe)
		datum := e.Load(e.array(int(n.bits)), e.Do(ir.Add, e.Do(ir.Mul, row, e.Int(len(table[0]))), column))
		return e.Do(ir.Select, e.Do(ir.And, rowValid, columnValid), datum, e.Float(math.NaN()))
	}
	if e.isCounting(n, deepestCounting) {
		return 0
	}
	return e.Of(n.op, e.float(n.x), e.float(n.y))
}

const deepestCounting = 6

// isCounting reports whether a node only adds and multiplies counters and whole numbers.
func (e *emitter) isCounting(n *node, depth int) bool {
	switch {
	case n.kind == constantNode:
		return isWhole(math.Float64frombits(n.bits), -0x1p53, 0x1p53)
	case n.kind != operationNode || n.needs != 0 || depth == 0:
		return n.kind == counterNode
	}
	counts := n.op == ir.Add || n.op == ir.Sub || n.op == ir.Mul
	return counts && e.isCounting(&e.nodes[n.x], depth-1) && e.isCounting(&e.nodes[n.y], depth-1)
}

// float returns a value that has been emitted. An input is loaded again for each use.
func (e *emitter) float(v value) ir.Value {
	if column, given := e.given[v]; given {
		return e.Load(spec.Inputs, e.Int(column))
	}
	switch n := &e.nodes[v]; {
	case n.kind == constantNode:
		return e.Const(ir.Float64, n.bits)
	case n.kind == variableNode:
		return e.Load(e.variables, e.Int(int(n.bits)))
	case n.kind == columnNode:
		return e.Load(spec.Inputs, e.Int(int(n.bits)))
	case n.kind == counterNode:
		return e.Do(ir.ToFloat, e.emitted[v])
	case e.emitted[v] == 0:
		return e.Do(n.op, e.float(n.x), e.float(n.y))
	}
	return e.emitted[v]
}

// whole returns as an Int a value that is known to be one.
func (e *emitter) whole(v value) ir.Value {
	switch n := &e.nodes[v]; {
	case n.kind == counterNode:
		return e.emitted[v]
	case n.kind == operationNode && e.isCounting(n, deepestCounting):
		return e.Do(n.op, e.whole(n.x), e.whole(n.y))
	}
	return e.Do(ir.ToInt, e.float(v))
}

// offset returns an index that counts from 0, and whether that is in range. If not, it is 0.
func (e *emitter) offset(index value, length int, safe bool) (offset, valid ir.Value) {
	if safe {
		return e.Do(ir.Sub, e.whole(index), e.Int(1)), e.Bool(true)
	}
	c := e.float(index)
	offset = e.Do(ir.Sub, e.Do(ir.ToInt, c), e.Int(1))
	valid = e.Do(ir.And, e.Do(ir.Below, offset, e.Int(length)), e.Do(ir.Equal, c, e.Do(ir.Floor, c)))
	return e.Do(ir.Select, valid, offset, e.Int(0)), valid
}

func (e *emitter) addTo(row, amount ir.Value) {
	e.Store(spec.Results, row, e.Do(ir.Add, e.Load(spec.Results, row), amount))
}

// array returns that of a table.
func (e *emitter) array(table int) int {
	if _, made := e.arrays[table]; !made {
		rows := e.tables[table]
		words := make([]uint64, 0, len(rows)*len(rows[0]))
		for _, row := range rows {
			for _, c := range row {
				words = append(words, ir.Word(c))
			}
		}
		e.arrays[table], e.Arrays = len(e.Arrays), append(e.Arrays, ir.Array{Kind: ir.Table, Type: ir.Float64, Len: len(words), Data: words})
	}
	return e.arrays[table]
}
