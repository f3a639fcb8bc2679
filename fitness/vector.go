package fitness

import (
	"context"

	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// assembly is this package's kernels at one vector width. Each takes at least
// one tile, and out or dst sets how many.
type assembly struct {
	// A form gives up on an angle that only the Go code can reduce.
	forms  [formCount]func(out, x, origin, weights []float64) (ok bool)
	shift  func(dst, x, origin []float64, scale, offset float64)
	rotate func(dst, x, panels []float64, dim int)
}

// A workspace runs this package's kernels on one back end, for one goroutine.
type workspace struct {
	kernel.Backend
	assembly *assembly // nil for portable Go
	dim      int
	block    int // the most particles that a stage is given at once
	point    []float64
}

func newWorkspace(dim int, backend kernel.Backend) *workspace {
	// A block and its transformed copies should fit the first-level cache.
	const blockCoordinates = 1024
	return &workspace{
		Backend: backend, assembly: assemblyFor(backend),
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
		if w.assembly != nil && w.assembly.forms[t.Form](out, x.Data()[:len(out)*w.dim], t.Origin[:w.dim], t.Weights) {
			return
		}
		for i := range x.Len() {
			for d, o := range t.Origin {
				w.point[d] = x.At(i, d) - o
			}
			out[i] = portableForms[t.Form](w.point, t.Weights)
		}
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
