package fitness

import (
	"fmt"
	"slices"

	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// A transform maps a block of points into storage of its own.
type transform func(x kernel.Matrix) kernel.Matrix

// after returns the stage that takes some steps, and then evaluates s.
func (w *workspace) after(steps []spec.Step, s stage) stage {
	if len(steps) == 0 {
		return s
	}
	transform := w.steps(steps...)
	return func(out []float64, x kernel.Matrix) { s(out, transform(x)) }
}

func (w *workspace) steps(steps ...spec.Step) transform {
	fills, storage := make([]func(z, x kernel.Matrix), len(steps)), make([]kernel.Matrix, len(steps))
	for i, step := range steps {
		fills[i], storage[i] = w.step(step), kernel.NewMatrix(w.block, w.dim)
	}
	return func(x kernel.Matrix) kernel.Matrix {
		for i, fill := range fills {
			z := storage[i].Slice(0, x.Len())
			fill(z, x)
			x = z
		}
		return x
	}
}

// step returns the function that fills z from x.
func (w *workspace) step(step spec.Step) func(z, x kernel.Matrix) {
	switch step := step.(type) {
	case spec.Shift:
		return func(z, x kernel.Matrix) { w.forms.Shift(z, x, &step) }
	case spec.Rotate:
		return func(z, x kernel.Matrix) { w.forms.Rotate(z, x, step) }
	case spec.Map:
		return func(z, x kernel.Matrix) { w.Apply(step.Op, z.Data(), x.Data(), x.Data()) }
	case spec.Clamp:
		lower, upper := w.constant(step.Lower), w.constant(step.Upper)
		return func(z, x kernel.Matrix) {
			w.Apply(kernel.OpMax, z.Data(), x.Data(), lower)
			w.Apply(kernel.OpMin, z.Data(), z.Data(), upper)
		}
	case spec.Round:
		return w.round(step.Centre)
	case spec.Sum:
		left, right := w.steps(step.Left...), w.steps(step.Right...)
		return func(z, x kernel.Matrix) { w.Apply(kernel.OpAdd, z.Data(), left(x).Data(), right(x).Data()) }
	}
	panic(fmt.Sprintf("fitness: unknown step %T", step))
}

// constant returns the data of a block that has one value throughout.
func (w *workspace) constant(value float64) []float64 {
	return slices.Repeat([]float64{value}, w.block*w.dim)
}

func newRotation(rows [][]float64) spec.Rotate {
	const width = spec.PanelWidth
	dim := len(rows)
	panels := make([]float64, (dim+width-1)/width*width*dim)
	for row := range dim {
		for column := range dim {
			panels[spec.PanelIndex(row, column, dim)] = rows[row][column]
		}
	}
	return spec.Rotate{Panels: panels}
}

func (w *workspace) round(centre []float64) func(z, x kernel.Matrix) {
	offsets, half := w.steps(shift(centre)), w.constant(0.5)
	return func(result, points kernel.Matrix) {
		z, x, near := result.Data(), points.Data(), offsets(points).Data()
		w.Apply(kernel.OpAbs, near, near, near)
		w.Apply(kernel.OpLess, near, near, half)
		w.Apply(kernel.OpAdd, z, x, x)
		w.Apply(kernel.OpRound, z, z, z)
		w.Apply(kernel.OpMul, z, z, half)
		w.Apply(kernel.OpUnless, z, near, z)
		w.Apply(kernel.OpIf, near, near, x)
		w.Apply(kernel.OpAdd, z, z, near)
	}
}
