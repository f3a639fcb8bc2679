package fitness

import (
	"context"

	"github.com/starling-pso/starling/internal/kernels/forms"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// A workspace runs a built-in function on one back end, for one goroutine.
type workspace struct {
	kernel.Backend
	forms *forms.Kernels
	dim   int
	block int // the most particles that a stage is given at once
	point []float64
}

func newWorkspace(dim int, backend kernel.Backend) *workspace {
	// A block and its transformed copies should fit the first-level cache.
	const blockCoordinates = 1024
	return &workspace{
		Backend: backend, forms: forms.For(backend),
		dim: dim, block: kernel.Padded(max(blockCoordinates/dim, 1)), point: make([]float64, dim),
	}
}

// A stage evaluates a block of points. The length of out includes the padding.
type stage func(out []float64, x kernel.Matrix)

func (w *workspace) function(f *spec.Function) stage {
	body := w.term(f.Terms[0], f.Seed)
	if f.Blend != nil {
		body = w.blend(f)
	}
	body = w.after(f.Steps, body).noisy(f.Noise, f.Seed)
	if f.Bias == 0 {
		return body
	}
	return func(out []float64, x kernel.Matrix) {
		body(out, x)
		for i := range out {
			out[i] += f.Bias
		}
	}
}

func (w *workspace) term(t spec.Term, seed uint64) stage {
	return w.after(t.Steps, func(out []float64, x kernel.Matrix) {
		w.forms.Evaluate(out, x, &t, w.point)
	}).noisy(t.Noise, seed)
}

// stageEvaluator feeds a stage one block at a time.
type stageEvaluator struct {
	run    stage
	padded []float64 // one block's values
}

func (e *stageEvaluator) evaluate(_ context.Context, points kernel.Matrix, values []float64) (int, error) {
	for lo := 0; lo < len(values); lo += len(e.padded) {
		hi := min(lo+len(e.padded), len(values))
		if hi%kernel.Lanes == 0 {
			e.run(values[lo:hi], points.Slice(lo, hi))
		} else {
			e.run(e.padded[:kernel.Padded(hi-lo)], points.Slice(lo, hi))
			copy(values[lo:hi], e.padded)
		}
	}
	return len(values), nil
}
