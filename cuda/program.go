//go:build cuda

package cuda

import (
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

var busyThreads = 1 << 18 // about as many as the largest GPUs hold at once

const mostScratch = 1 << 25 // values, for one program

// A source is where a program finds an operand.
type source int32

const (
	fromVariable source = iota
	fromDatum
	fromConstant
	fromScratch
	fromOutput
)

// An instruction is laid out like the Instruction in kernels/interpreter.cuh.
type instruction struct {
	op     int32
	source source
	row    int
}

// A program is a spec's, with the banks of a formula and of a fit told apart.
type program struct {
	code      []instruction
	constants []float64
	scratch   int
}

// newProgram takes the number of a fit's parameters, or zero for a formula. A fit's inputs
// are its data, and its first constants are its variables.
func newProgram(from *spec.Program, parameters int) *program {
	p := &program{constants: from.Constants, scratch: from.Scratch}
	for _, in := range from.Code {
		source := fromOutput
		switch {
		case in.Bank == kernel.Inputs && parameters > 0:
			source = fromDatum
		case in.Bank == kernel.Inputs, in.Bank == kernel.Constants && in.Row < parameters:
			source = fromVariable
		case in.Bank == kernel.Constants:
			source = fromConstant
		case in.Bank == kernel.Scratch:
			source = fromScratch
		}
		p.code = append(p.code, instruction{int32(in.Op), source, in.Row})
	}
	return p
}

// A machine runs a program on the device, compiled or by the interpreter. Either way its
// module has the kernels of kernels/program.cuh.
type machine struct {
	module  *module
	state   *buffer // the interpreter's, or nil
	threads int     // the most that may run it at once, in whole blocks
}

// load prepares a program for some kernels, which have work for so many threads.
func (p *program) load(g *gpu, threads int, kernels ...string) machine {
	if p.compiles() {
		return machine{module: g.module(p.compile(returnsOutput, kernels...)), threads: wholeBlocks(threads)}
	}
	return p.interpret(g, threads)
}

func (p *program) interpret(g *gpu, threads int) machine {
	rows := max(p.scratch, 1)
	threads = wholeBlocks(min(threads, busyThreads, ceilDiv(mostScratch, rows)))
	state := g.structure(constant(g, p.code), len(p.code), constant(g, p.constants), reserve[float64](g, rows*threads), threads)
	return machine{g.shipped, state, threads}
}

func loadFormula(g *gpu, formula *spec.Program, n int) machine {
	return newProgram(formula, 0).load(g, n, "evaluateFormula")
}

func wholeBlocks(threads int) int { return ceilDiv(threads, blockThreads) * blockThreads }
