// Package library defines the elementary functions by the operations that every target has.
//
// The definitions are package elementary's Go, compiled beforehand, so that a program
// which has no Go source of its own does not need the Go front end.
package library

//go:generate go run ./generate

import "github.com/starling-pso/starling/internal/compiler/ir"

// The first arrays of a definition.
const (
	Arguments = iota // an Input
	Result           // an Output
)

// Define returns the program of an elementary function.
func Define(op ir.Op) *ir.Program { return &definitions[op-ir.Round] }

// Inline writes elementary functions out in a program, unless they would make it too long
// for a processor's caches. It leaves the others, and all the slow cases, to be called.
func Inline(p *ir.Program) *ir.Program {
	const tiny, mostAdded = 16, 4096 // instructions
	added := 0
	for i := range p.Code {
		if op := p.Code[i].Op; op.Elementary() && len(Define(op).Code) > tiny {
			added += len(Define(op).Code)
		}
	}
	return InlineIf(p, func(op ir.Op) bool { return added <= mostAdded || len(Define(op).Code) <= tiny })
}

// InlineIf writes out the functions that are wanted, apart from the slow cases.
func InlineIf(p *ir.Program, wanted func(ir.Op) bool) *ir.Program {
	inlines := func(op ir.Op) bool { return op.Elementary() && !op.Rare() && wanted(op) }
	for i := range p.Code {
		if inlines(p.Code[i].Op) {
			b := ir.NewBuilder(p.Arrays)
			b.Copy(p, func(in *ir.Instr) (ir.Value, bool) {
				if !inlines(in.Op) {
					return 0, false
				}
				return expand(b, in), true
			})
			return &b.Program
		}
	}
	return p
}

func expand(b *ir.Builder, call *ir.Instr) (result ir.Value) {
	b.Copy(Define(call.Op), func(in *ir.Instr) (ir.Value, bool) {
		switch in.Op {
		case ir.Load:
			return call.Args[b.Code[in.Args[0]].Imm], true
		case ir.Store:
			result = in.Args[1]
		}
		return 0, in.Op == ir.Store
	})
	return result
}
