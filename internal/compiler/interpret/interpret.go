// Package interpret runs a program in portable Go. It is the specification of the other
// targets, and stands in where there is none.
//
// It takes each instruction through several lanes at a time, which pays for the dispatch.
package interpret

import (
	"context"
	"math/bits"
	"unsafe"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// Width is the most lanes that run at a time.
const Width = 4 * ir.Lanes

type (
	row  [Width]uint64
	mask uint32 // a bit for each lane
)

// A Fault is a Check that has failed.
type Fault struct {
	Lane int
	ID   int   // the Check's
	X, Y int64 // its further arguments
}

// A Machine is a program with the memory for one goroutine to run it.
type Machine struct {
	*Code
	rows    []row
	arrays  []array
	waiting []mask // at the End of each open Block, by its depth
	carried []row  // on the way round a Loop
	room    int    // lanes in the Local arrays
	lanes   int
	alive   mask // the lanes before the first that has failed
	fault   Fault
}

// An array has lane l's element i at words[i*step + starts[l]].
type array struct {
	words  []uint64
	step   int
	starts [Width]int
}

// NewMachine returns a machine for some code.
func NewMachine(c *Code) *Machine {
	m := &Machine{Code: c, rows: make([]row, c.rowCount), arrays: make([]array, len(c.Arrays)), waiting: make([]mask, c.deepest+1)}
	for i, a := range c.Arrays {
		m.arrays[i] = array{words: a.Data, step: 1}
		if a.Data == nil && (a.Kind == ir.Input || a.Kind == ir.Output) {
			m.arrays[i].step = ir.Lanes
			for l := range Width {
				m.arrays[i].starts[l] = l/ir.Lanes*a.Stride*ir.Lanes + l%ir.Lanes
			}
		}
	}
	return m
}

// widen makes room in the Local arrays for some lanes.
func (m *Machine) widen(lanes int) {
	for i, extent := range m.Extents() {
		if a := &m.arrays[i]; m.Arrays[i].Kind == ir.Local && extent.First != 0 {
			a.words, a.step = make([]uint64, m.Arrays[i].Len*lanes), lanes
			for l := range lanes {
				a.starts[l] = l
			}
		}
	}
	m.room = lanes
}

// Supply gives an array its memory, which starts with the tile of the first lane.
func (m *Machine) Supply(array int, memory []float64) {
	m.arrays[array].words = unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(memory))), len(memory))
}

// Run runs the program in some lanes. If any fail, it returns the fault of the first, and
// the lanes before that have finished.
func (m *Machine) Run(ctx context.Context, lanes int) (*Fault, error) {
	const turnsBetweenLooks = 256
	if lanes > m.room {
		m.widen(lanes)
	}
	all := mask(1<<lanes - 1)
	m.lanes, m.alive = lanes, all
	running, turns := all, 0
	for v := ir.Value(1); int(v) < len(m.Program.Code); v++ {
		switch in := &m.Program.Code[v]; in.Op {
		case ir.Nop, ir.Phi:
		case ir.Block:
			m.waiting[m.depths[v]] = 0
		case ir.Loop:
			m.carry(v, v+1, all)
		case ir.Break:
			leaving := m.holds(in.Args[0]) & running
			m.carry(v, m.Program.Code[in.Partner()].Partner()+1, leaving)
			m.waiting[m.depths[in.Partner()]] |= leaving
			running &^= leaving
		case ir.End:
			if start := in.Partner(); m.Program.Code[start].Op == ir.Block {
				running = m.waiting[m.depths[start]] & m.alive
			} else if running != 0 {
				m.carry(v, start+1, all)
				if v, turns = start, turns+1; turns%turnsBetweenLooks == 0 && ctx.Err() != nil {
					return nil, ctx.Err()
				}
			}
		case ir.Check:
			m.check(in, running)
			running &= m.alive
		case ir.Load:
			m.load(m.row(v), &m.arrays[in.Imm], m.row(in.Args[0]), running)
		case ir.Store:
			m.store(&m.arrays[in.Imm], m.row(in.Args[0]), m.row(in.Args[1]), running)
		default:
			m.compute(v, in)
		}
		if running == 0 {
			v = m.nextEnds[v] - 1
		}
	}
	if m.alive != all {
		return new(m.fault), nil
	}
	return nil, nil
}

func (m *Machine) row(v ir.Value) []uint64 { return m.rows[m.places[v]][:m.lanes] }

func (m *Machine) holds(condition ir.Value) (lanes mask) {
	for l, truth := range m.row(condition) {
		lanes |= mask(truth&1) << (l & (Width - 1))
	}
	return lanes
}

// carry gives the values of an edge to the Phis from one on, in some lanes.
func (m *Machine) carry(edge, first ir.Value, lanes mask) {
	if lanes == 0 {
		return
	}
	values := m.edges[edge]
	m.carried = m.carried[:0]
	for _, v := range values { // since a Phi may be among them
		m.carried = append(m.carried, m.rows[m.places[v]])
	}
	for i := range values {
		phi := &m.rows[m.places[int(first)+i]]
		if lanes == 1<<m.lanes-1 {
			*phi = m.carried[i]
			continue
		}
		for l := range lanes.each {
			phi[l] = m.carried[i][l]
		}
	}
}

func (m *Machine) check(in *ir.Instr, running mask) {
	if failing := running &^ m.holds(in.Args[0]); failing != 0 {
		l := bits.TrailingZeros32(uint32(failing))
		m.fault = Fault{l, int(in.Imm), int64(m.row(in.Args[1])[l]), int64(m.row(in.Args[2])[l])}
		m.alive = 1<<l - 1
	}
}

func (m *Machine) load(to []uint64, a *array, indices []uint64, running mask) {
	for l := range running.each {
		to[l] = a.words[int(indices[l])*a.step+a.starts[l]]
	}
}

func (m *Machine) store(a *array, indices, values []uint64, running mask) {
	for l := range running.each {
		a.words[int(indices[l])*a.step+a.starts[l]] = values[l]
	}
}

func (lanes mask) each(yield func(lane int) bool) {
	for ; lanes != 0 && yield(bits.TrailingZeros32(uint32(lanes))); lanes &= lanes - 1 {
	}
}

// compute spares the commonest operations a call of [ir.Eval] for each lane.
func (m *Machine) compute(v ir.Value, in *ir.Instr) {
	to := m.row(v)
	x, y, z := m.row(in.Args[0])[:len(to)], m.row(in.Args[1])[:len(to)], m.row(in.Args[2])[:len(to)]
	switch floats := in.Type == ir.Float64; {
	case in.Op == ir.Const:
		for l := range to {
			to[l] = in.Imm
		}
	case in.Op == ir.Add && floats:
		for l := range to {
			to[l] = ir.Word(ir.Float(x[l]) + ir.Float(y[l]))
		}
	case in.Op == ir.Sub && floats:
		for l := range to {
			to[l] = ir.Word(ir.Float(x[l]) - ir.Float(y[l]))
		}
	case in.Op == ir.Mul && floats:
		for l := range to {
			to[l] = ir.Word(ir.Float(x[l]) * ir.Float(y[l]))
		}
	default:
		op, t := in.Op, m.Program.Code[in.Args[in.Op.Arity()-1]].Type
		for l := range to {
			to[l] = ir.Eval(op, t, x[l], y[l], z[l])
		}
	}
}
