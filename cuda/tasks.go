//go:build cuda

package cuda

import (
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// tasks implements [device.Tasks].
type tasks struct {
	gpu             *gpu
	program         *program
	inputs, results *buffer
}

func (driver) OpenTasks(index int, source *spec.Program, lanes int) (device.Tasks, error) {
	g := newGPU()
	t := &tasks{
		gpu: g, program: g.compile(source, storesResults, "runTasks"),
		inputs: reserveMatrix(g, lanes, source.Arrays[spec.Inputs].Len), results: reserveMatrix(g, lanes, source.Arrays[spec.Results].Len),
	}
	if err := g.open(index); err != nil {
		return nil, err
	}
	return t, nil
}

func (t *tasks) Run(inputs, results kernel.Matrix) error {
	g := t.gpu
	return g.evaluate(func() {
		upload(g, t.inputs, inputs.Data())
		g.launchFrom(t.program.module, "runTasks", inputs.Len(), t.program.memory, t.inputs, inputs.Dim(), t.results, results.Dim())
		download(g, results.Data(), t.results)
	})
}

func (t *tasks) Close() error { return t.gpu.close() }
