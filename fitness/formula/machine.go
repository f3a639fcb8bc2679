package formula

import (
	"math"

	"github.com/starling-pso/starling/kernel"
)

// A machine runs a program on many lanes at once. Each instruction is one call
// of a vector kernel, whose cost the lanes share.
type machine struct {
	*program
	backend kernel.Backend
	width   int       // lanes in a register
	storage []float64 // register after register
}

// inputs supplies the lanes of a variable or a column.
type inputs interface {
	load(dst []float64, kind nodeKind, number int)
}

// maxWidth makes a call's overhead small, and leaves room in the first-level
// cache for a usual program's registers.
const maxWidth = 256

func newMachine(p *program, backend kernel.Backend, leastWidth int) *machine {
	const mostValues = 1 << 17 // in all the registers of an unusual program
	width := max(kernel.Padded(min(mostValues/p.registers, maxWidth)), leastWidth)
	m := &machine{p, backend, width, kernel.NewMatrix(width, p.registers).Data()}
	for _, in := range p.setup {
		broadcast(m.register(in.dst, width), math.Float64frombits(in.bits))
	}
	return m
}

func (m *machine) register(number int32, lanes int) []float64 {
	return m.storage[int(number)*m.width:][:lanes]
}

// run takes a multiple of kernel.Lanes, up to the width.
func (m *machine) run(lanes int, from inputs) {
	for i := range m.code {
		in := &m.code[i]
		switch dst := m.register(in.dst, lanes); in.kind {
		case operationNode:
			m.backend.Apply(in.op, dst, m.register(in.x, lanes), m.register(in.y, lanes))
		case constantNode:
			broadcast(dst, math.Float64frombits(in.bits))
		default:
			from.load(dst, in.kind, int(in.bits))
		}
	}
}

func (m *machine) output(i, lanes int) []float64 { return m.register(m.outputs[i], lanes) }

type row = [kernel.Lanes]float64

func broadcast(dst []float64, value float64) {
	filled := row{value, value, value, value, value, value, value, value}
	for ; len(dst) >= kernel.Lanes; dst = dst[kernel.Lanes:] {
		*(*row)(dst) = filled
	}
}
