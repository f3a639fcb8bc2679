// Package interpret runs a program in portable Go. It is the specification of the other
// targets, and stands in where there is none.
//
// It takes each instruction through several lanes at a time, which pays for the dispatch, and
// works out only once what happens to be the same in all of them.
package interpret

import (
	"context"
	"math/bits"
	"unsafe"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// Width is the most lanes that run at a time.
const Width = 4 * ir.Lanes

// A mask has a bit for each lane.
type mask uint32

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
	m.rows[0].set(0) // which stands for the arguments that are not there
	running, turns := all, 0
	for v := ir.Value(1); int(v) < len(m.Program.Code); v++ {
		switch in := &m.Program.Code[v]; in.Op {
		case ir.Nop, ir.Phi:
		case ir.Block:
			m.waiting[m.depths[v]] = 0
		case ir.Loop:
			m.carry(v, v+1)
		case ir.Break:
			if leaving := m.holds(in.Args[0]) & running; leaving != 0 {
				m.leave(v, in.Partner(), leaving)
				running &^= leaving
			}
		case ir.End:
			if start := in.Partner(); m.Program.Code[start].Op == ir.Block {
				running = m.waiting[m.depths[start]] & m.alive
			} else if running != 0 {
				m.carry(v, start+1)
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
			m.store(&m.arrays[in.Imm], m.row(in.Args[0]), m.words(m.row(in.Args[1])), running)
		case ir.Const:
			m.row(v).set(in.Imm)
		default:
			m.compute(m.row(v), in)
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

func (m *Machine) holds(condition ir.Value) (lanes mask) {
	r := m.row(condition)
	if r.uniform {
		return -mask(r.words[0])
	}
	for l, truth := range m.words(r) {
		lanes |= mask(truth&1) << (l & (Width - 1))
	}
	return lanes
}

// carry gives the values of an edge to the Phis from one on.
func (m *Machine) carry(edge, first ir.Value) {
	values := m.edges[edge]
	if len(m.carried) < len(values) {
		m.carried = make([]row, len(values))
	}
	for i, v := range values { // since a Phi may be among them
		m.carried[i].copy(m.row(v))
	}
	for i := range values {
		m.row(first + ir.Value(i)).copy(&m.carried[i])
	}
}

// leave makes some lanes wait at the End of a Block.
func (m *Machine) leave(edge, block ir.Value, lanes mask) {
	first, waiting := m.Program.Code[block].Partner()+1, &m.waiting[m.depths[block]]
	for i, v := range m.edges[edge] {
		phi := m.row(first + ir.Value(i))
		if *waiting == 0 { // the lanes that come later will overwrite theirs
			phi.copy(m.row(v))
			continue
		}
		to, from := m.words(phi), m.words(m.row(v))
		for l := range lanes.each {
			to[l] = from[l]
		}
		phi.uniform = false
	}
	*waiting |= lanes
}

func (m *Machine) check(in *ir.Instr, running mask) {
	if failing := running &^ m.holds(in.Args[0]); failing != 0 {
		l := bits.TrailingZeros32(uint32(failing))
		m.fault = Fault{l, int(in.Imm), int64(m.words(m.row(in.Args[1]))[l]), int64(m.words(m.row(in.Args[2]))[l])}
		m.alive = 1<<l - 1
	}
}

func (m *Machine) load(to *row, a *array, index *row, running mask) {
	switch at := int(index.words[0]) * a.step; {
	case index.uniform && a.step == 1:
		to.set(a.words[at])
	case index.uniform:
		for l, words := 0, m.vary(to); l < len(words); l += ir.Lanes {
			copy(words[l:min(l+ir.Lanes, len(words))], a.words[at+a.starts[l]:])
		}
	default:
		words := m.vary(to)
		for l := range running.each {
			words[l] = a.words[int(index.words[l])*a.step+a.starts[l]]
		}
	}
}

func (m *Machine) store(a *array, index *row, values []uint64, running mask) {
	if at := int(index.words[0]) * a.step; index.uniform && running == 1<<m.lanes-1 {
		for l := 0; l < len(values); l += ir.Lanes {
			copy(a.words[at+a.starts[l]:], values[l:min(l+ir.Lanes, len(values))])
		}
		return
	}
	indices := m.words(index)
	for l := range running.each {
		a.words[int(indices[l])*a.step+a.starts[l]] = values[l]
	}
}

func (lanes mask) each(yield func(lane int) bool) {
	for lanes != 0 && yield(bits.TrailingZeros32(uint32(lanes))) {
		lanes &= lanes - 1
	}
}
