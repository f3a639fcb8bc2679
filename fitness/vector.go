package fitness

import (
	"context"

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

// stage returns the stage that evaluates a form.
func (w *workspace) stage(f form) stage { return w.shifted(f, make([]float64, w.dim), 0) }

// shifted returns the stage of form(x - origin + offset).
func (w *workspace) shifted(f form, origin []float64, offset float64) stage {
	if offset != 0 {
		return w.stage(f).after(w.shift(origin, 1, offset))
	}
	origin, weights := origin[:w.dim], f.weights(w.dim)
	return func(out []float64, x kernel.Matrix) {
		if w.assembly != nil && w.assembly.forms[f](out, x.Data()[:len(out)*w.dim], origin, weights) {
			return
		}
		for i := range x.Len() {
			for d, o := range origin {
				w.point[d] = x.At(i, d) - o
			}
			out[i] = portableForms[f](w.point, weights)
		}
	}
}

// stageEvaluator feeds a stage one block at a time.
type stageEvaluator struct {
	run    stage
	padded []float64 // one block's values
}

func (*stageEvaluator) Grain() int { return kernel.Lanes }

func (e *stageEvaluator) Evaluate(_ context.Context, points kernel.Matrix, values []float64) (int, error) {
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
