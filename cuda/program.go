//go:build cuda

package cuda

import (
	"github.com/starling-pso/starling/internal/blueprint"
	"github.com/starling-pso/starling/kernel"
)

const (
	busyThreads = 1 << 18 // about as many as the largest GPUs hold at once
	mostScratch = 1 << 25 // values, for one program
)

// A source is where the interpreter finds an operand.
type source int32

const (
	fromVariable source = iota
	fromDatum
	fromConstant
	fromScratch
	fromOutput
)

// An instruction is laid out like the Instruction in kernels/program.cuh.
type instruction struct {
	op     int32
	source source
	row    int
}

func formulaSource(in kernel.Instruction) source {
	switch in.Bank {
	case kernel.Inputs:
		return fromVariable
	case kernel.Constants:
		return fromConstant
	case kernel.Scratch:
		return fromScratch
	default:
		return fromOutput
	}
}

// fitSource differs since a fit's inputs are its data, and its first constants are
// its variables.
func (p *planner) fitSource(in kernel.Instruction) source {
	switch {
	case in.Bank == kernel.Inputs:
		return fromDatum
	case in.Bank == kernel.Constants && in.Row < p.dim:
		return fromVariable
	default:
		return formulaSource(in)
	}
}

// A machine is a program on the device, with scratch for a number of threads.
type machine struct {
	code, constants, scratch *buffer
	length, threads          int
}

// machine loads a program that is to run on a number of items at a time.
func (p *planner) machine(program *blueprint.Program, items int, sourceOf func(kernel.Instruction) source) machine {
	code := make([]instruction, len(program.Code))
	for i, in := range program.Code {
		code[i] = instruction{int32(in.Op), sourceOf(in), in.Row}
	}
	rows := max(program.Scratch, 1)
	threads := min(items, busyThreads, ceilDiv(mostScratch, rows))
	return machine{
		code: constant(p.gpu, code), constants: constant(p.gpu, program.Constants),
		scratch: reserve[float64](p.gpu, rows*threads), length: len(code), threads: threads,
	}
}

// interpret calls one of the kernels that run a machine.
func (p *planner) interpret(kernel string, m machine, rest ...any) {
	p.call(kernel, m.threads, append([]any{m.code, m.length, m.constants, m.scratch, p.n, p.dim}, rest...)...)
}

func (p *planner) formula(values, points *buffer, program *blueprint.Program) {
	p.interpret("evaluateFormula", p.machine(program, p.n, formulaSource), values, points)
}

// fit takes as many blocks of rows at a time as keep the device busy. A small swarm
// thus fills it too, and a long table makes no launch long.
func (p *planner) fit(values, points *buffer, f *blueprint.Fit) {
	rows, columns := f.Columns.Len(), f.Columns.Dim()
	blocks := ceilDiv(rows, blueprint.FitBlock)
	batch := min(blocks, ceilDiv(busyThreads, p.n))

	m := p.machine(&f.Residual, batch*p.n, p.fitSource)
	table, sums := constant(p.gpu, f.Columns.Data()), reserve[float64](p.gpu, batch*p.n)
	for first := 0; first < blocks; first += batch {
		count := min(batch, blocks-first)
		p.interpret("sumSquares", m, sums, points, table, rows, columns, first, count)
		p.call("addBlocks", p.n, values, sums, first, count)
	}
}
