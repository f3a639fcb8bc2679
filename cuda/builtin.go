//go:build cuda

package cuda

import (
	"fmt"
	"math"

	"github.com/starling-pso/starling/internal/spec"
)

// builtin plans a test function. It has the structure of fitness/vector.go.
func (p *planner) builtin(values, x *buffer, f *spec.Function) {
	z := p.steps(x, f.Steps)
	if f.Blend != nil {
		p.blend(values, z, f)
	} else {
		p.term(values, z, f.Terms[0], f.Seed)
	}
	p.release(z, x)
	p.noise(values, x, f.Noise, f.Seed)
	if f.Bias != 0 {
		p.call("addBias", p.n, values, f.Bias)
	}
}

// splitSteps takes a last shift and clamp from some steps, if they are there. A term's
// kernel does those itself.
func splitSteps(steps []spec.Step) (before []spec.Step, shift *spec.Shift, clamp *spec.Clamp) {
	before, clamp = cutLast[spec.Clamp](steps)
	before, shift = cutLast[spec.Shift](before)
	return before, shift, clamp
}

func cutLast[T spec.Step](steps []spec.Step) ([]spec.Step, *T) {
	if len(steps) > 0 {
		if last, ok := steps[len(steps)-1].(T); ok {
			return steps[:len(steps)-1], &last
		}
	}
	return steps, nil
}

// describeTerm returns a Term of kernels/forms.cuh.
func describeTerm(g *gpu, t spec.Term, bias float64) *buffer {
	_, shift, clamp := splitSteps(t.Steps)
	var from *buffer
	var scale, offset, lower, upper float64
	if shift != nil {
		from, scale, offset = constant(g, shift.Origin), shift.Scale, shift.Offset
	}
	if clamp != nil {
		lower, upper = clamp.Lower, clamp.Upper
	}
	origin, weights := constant(g, t.Origin), constant(g, t.Weights)
	return g.structure(int(t.Form), origin, weights, shift != nil, from, scale, offset, clamp != nil, lower, upper, bias)
}

func (p *planner) term(values, x *buffer, t spec.Term, seed uint64) {
	before, _, _ := splitSteps(t.Steps)
	z := p.steps(x, before)
	p.call("evaluateTerm", p.n, p.dim, values, z, describeTerm(p.gpu, t, noBias))
	p.release(z, x)
	p.noise(values, x, t.Noise, seed)
}

// noBias is -0, which leaves the sign of a zero as it is.
var noBias = math.Copysign(0, -1)

func (p *planner) blend(values, x *buffer, f *spec.Function) {
	count := len(f.Blend)
	components, weights := reserve[float64](p.gpu, count*p.n), reserve[float64](p.gpu, count*p.n)
	for k, c := range f.Blend {
		p.term(values, x, f.Terms[k], f.Seed)
		p.call("weighComponent", p.n, p.dim, components, weights, k, values, x,
			constant(p.gpu, c.Centre), c.Falloff, c.Factor, c.Terrace)
	}
	p.call("mixComponents", p.n, values, components, weights, count)
}

func (p *planner) noise(values, x *buffer, level float64, seed uint64) {
	if level != 0 {
		p.call("addNoise", p.n, p.dim, values, x, level, seed)
	}
}

// steps returns what some steps make of x, which they leave as it is.
func (p *planner) steps(x *buffer, steps []spec.Step) *buffer {
	current := x
	for _, step := range steps {
		next := p.step(current, step)
		p.release(current, x)
		current = next
	}
	return current
}

func (p *planner) step(x *buffer, step spec.Step) *buffer {
	switch step := step.(type) {
	case spec.Shift:
		return p.transform("shiftPoints", p.n, x, constant(p.gpu, step.Origin), step.Scale, step.Offset)
	case spec.Rotate:
		panels := ceilDiv(p.dim, spec.PanelWidth)
		return p.transform("rotatePoints", panels*p.n, x, p.n, constant(p.gpu, step.Panels))
	case spec.Map:
		return p.transform("mapPoints", p.n, x, int(step.Op))
	case spec.Clamp:
		return p.transform("clampPoints", p.n, x, step.Lower, step.Upper)
	case spec.Round:
		return p.transform("roundPoints", p.n, x, constant(p.gpu, step.Centre))
	case spec.Sum:
		left, right := p.steps(x, step.Left), p.steps(x, step.Right)
		z := p.transform("addPoints", p.n, left, right)
		p.release(left, x)
		p.release(right, x)
		return z
	}
	panic(fmt.Sprintf("cuda: unknown step %T", step))
}

// transform calls one of the kernels in kernels/steps.cuh, and returns what that fills.
func (p *planner) transform(kernel string, threads int, x *buffer, rest ...any) *buffer {
	z := p.takeMatrix()
	p.call(kernel, threads, append([]any{p.dim, z, x}, rest...)...)
	return z
}
