package formula

import (
	"context"

	"github.com/starling-pso/starling/internal/compiler"
	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// A machine is a program with the memory for one goroutine to run it.
type machine struct {
	*program
	backend    kernel.Backend
	runner     *compiler.Runner
	parameters []float64 // of a fit
	results    kernel.Matrix
}

// blockLanes is the most lanes that a machine has room for results in.
const blockLanes = spec.FitBlock

func newMachine(p *program, backend kernel.Backend) *machine {
	m := &machine{program: p, backend: backend, runner: p.Runner(isa.Of(backend))}
	m.parameters = kernel.NewMatrix(1, kernel.Padded(p.variables)/kernel.Lanes).Data() // whole cache lines
	return m
}

func (m *machine) setParameters(x []float64) { copy(m.parameters, x) }

// block returns room for the outputs of up to blockLanes inputs.
func (m *machine) block(n int) kernel.Matrix {
	if m.results.Len() < n {
		m.results = kernel.NewMatrix(min(2*n, blockLanes), m.outputs)
	}
	return m.results.Slice(0, n)
}

// run returns the outputs for a block of inputs, unless the context has ended. They are valid
// until the next call.
func (m *machine) run(ctx context.Context, inputs kernel.Matrix) (kernel.Matrix, error) {
	outputs, err := m.block(inputs.Len()), ctx.Err()
	if err == nil {
		_, err = m.runInto(ctx, outputs, inputs)
	}
	return outputs, err
}

func (m *machine) runInto(ctx context.Context, outputs, inputs kernel.Matrix) (done int, err error) {
	return m.runner.Run(ctx, inputs.Len(), inputs.Data(), outputs.Data(), m.parameters)
}
