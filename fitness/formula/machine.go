package formula

import (
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// A machine is a program with the memory for one goroutine to run it.
type machine struct {
	*program
	backend kernel.Backend
	memory  kernel.Memory
	results kernel.Matrix
}

// blockLanes is the most lanes that a machine runs in one call.
const blockLanes = spec.FitBlock

func newMachine(p *program, backend kernel.Backend) *machine {
	m := &machine{program: p, backend: backend}
	m.memory.Constants, m.memory.Scratch = kernel.NewMatrix(kernel.Lanes, len(p.constants)), kernel.NewMatrix(kernel.GroupLanes, p.scratch)
	for row, constant := range p.constants {
		m.setConstant(row, constant)
	}
	return m
}

func (m *machine) setConstant(row int, c float64) {
	// An array literal would be built on the stack and copied, which stalls.
	r := (*[kernel.Lanes]float64)(m.memory.Constants.Data()[row*kernel.Lanes:])
	r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7] = c, c, c, c, c, c, c, c
}

func (m *machine) setParameters(x []float64) {
	for d, parameter := range x {
		m.setConstant(d, parameter)
	}
}

// run returns the outputs for up to blockLanes inputs. They are valid until the
// next call.
func (m *machine) run(inputs kernel.Matrix) kernel.Matrix {
	if m.results.Len() < inputs.Len() {
		m.results = kernel.NewMatrix(min(2*inputs.Len(), blockLanes), m.outputs)
	}
	m.runInto(m.results.Slice(0, inputs.Len()), inputs)
	return m.memory.Outputs
}

func (m *machine) runInto(outputs, inputs kernel.Matrix) {
	m.memory.Inputs, m.memory.Outputs = inputs, outputs
	m.backend.Run(m.Program, &m.memory)
}
