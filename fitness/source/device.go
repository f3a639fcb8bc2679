package source

import (
	"cmp"
	"context"
	"errors"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// describe returns what describes a build of values to a GPU, or nil if it must stay on the
// host. A device cannot stop to be given more room, so that includes code that may need some.
func (b *build) describe() func() spec.Objective {
	program := b.latest.Load().program
	if program.MayGrow() || !spec.Suits(program.Program) {
		return nil
	}
	return func() spec.Objective {
		return spec.Objective{Compiled: &spec.Program{Program: program.Program, Explain: b.explain}}
	}
}

// explain finds a device's fault again, by the interpreter, unless its cause is known.
func (b *build) explain(x []float64, cause error) error {
	if cause != nil {
		return &fitness.PointError{Point: x, Err: cause}
	}
	point := kernel.NewMatrix(1, len(x))
	point.Store(0, x)
	_, err := (&runner{build: b}).run(context.Background(), point, kernel.NewMatrix(1, 1))
	return cmp.Or[error](err, &fitness.PointError{Point: x, Err: errors.New("it fails on the GPU but not on the CPU: report this as a fault in Starling")})
}
