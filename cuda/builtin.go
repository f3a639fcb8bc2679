//go:build cuda

package cuda

import (
	"fmt"

	"github.com/starling-pso/starling/internal/blueprint"
)

// builtin plans a test function. It has the structure of fitness/vector.go.
func (p *planner) builtin(values, x *buffer, f *blueprint.Function) {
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

func (p *planner) term(values, x *buffer, t blueprint.Term, seed uint64) {
	z := p.steps(x, t.Steps)
	p.call("evaluateForm", p.n, p.dim, values, z, int(t.Form), constant(p.gpu, t.Origin), constant(p.gpu, t.Weights))
	p.release(z, x)
	p.noise(values, x, t.Noise, seed)
}

func (p *planner) blend(values, x *buffer, f *blueprint.Function) {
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
func (p *planner) steps(x *buffer, steps []blueprint.Step) *buffer {
	current := x
	for _, step := range steps {
		next := p.step(current, step)
		p.release(current, x)
		current = next
	}
	return current
}

func (p *planner) step(x *buffer, step blueprint.Step) *buffer {
	switch step := step.(type) {
	case blueprint.Shift:
		return p.transform("shiftPoints", p.n, x, constant(p.gpu, step.Origin), step.Scale, step.Offset)
	case blueprint.Rotate:
		panels := ceilDiv(p.dim, blueprint.PanelWidth)
		return p.transform("rotatePoints", panels*p.n, x, p.n, constant(p.gpu, step.Panels))
	case blueprint.Map:
		return p.transform("mapPoints", p.n, x, int(step.Op))
	case blueprint.Clamp:
		return p.transform("clampPoints", p.n, x, step.Lower, step.Upper)
	case blueprint.Round:
		return p.transform("roundPoints", p.n, x, constant(p.gpu, step.Centre))
	case blueprint.Sum:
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
