package compiler

import (
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/compiler/library"
	"github.com/starling-pso/starling/internal/isa"
)

// Settings force what a kernel and its runner otherwise choose for themselves.
type Settings struct {
	Set   isa.Set
	Tiles int   // or 0 for the usual number
	Calls bool  // to elementary functions, none of which is inlined
	Fuel  int64 // or 0 for the usual amount
}

// RunnerWith returns a runner of a new kernel.
func RunnerWith(p *ir.Program, s Settings) *Runner {
	k := New(p)
	if s.Calls {
		k.inlined = func() *ir.Program { return library.InlineIf(p, func(ir.Op) bool { return false }) }
	}
	r := k.Runner(s.Set)
	if s.Tiles > 0 {
		r.tiles = s.Tiles
	}
	if s.Fuel > 0 {
		r.fuel = s.Fuel
	}
	return r
}

// HasInterpreted reports whether the interpreter has run, as it does after a failed check.
func (r *Runner) HasInterpreted() bool { return r.interpreter != nil }
