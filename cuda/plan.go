//go:build cuda

package cuda

import (
	"slices"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/internal/spec"
)

// A function is an objective or a constraint, as the launches that evaluate it.
type function struct {
	calls  []func()
	values *buffer // where they leave the result
}

func (f *function) evaluate() {
	for _, call := range f.calls {
		call()
	}
}

// A planner turns specs into calls, and reserves the memory that those need.
type planner struct {
	gpu    *gpu
	n, dim int
	calls  []func()
	spare  []*buffer // matrices whose contents no later call reads
}

func planFunctions(s *swarm, setup *device.Setup) []function {
	if len(setup.Functions) == 0 {
		return nil
	}
	p := &planner{gpu: s.gpu, n: s.n, dim: s.dim}
	points := p.decode(s.x, setup.Mappings)
	decoding := p.calls

	functions := make([]function, len(setup.Functions))
	for i, source := range setup.Functions {
		values := s.values
		if i > 0 { // the objective's must last until they are kept
			values = s.numbers
		}
		p.calls = slices.Clone(decoding)
		p.objective(values, points, source)
		functions[i] = function{p.calls, values}
	}
	return functions
}

func (p *planner) objective(values, points *buffer, source spec.Objective) {
	switch {
	case source.Function != nil:
		p.builtin(values, points, source.Function)
	case source.Compiled != nil:
		g, n, dim, code := p.gpu, p.n, p.dim, p.gpu.compile(source.Compiled, returnsResult, "evaluateFormula")
		p.calls = append(p.calls, func() { g.launchFrom(code.module, "evaluateFormula", n, code.memory, dim, values, points) })
	default:
		n, sum := p.n, newSummation(p.gpu, &source.Fit.Residual, source.Fit.Columns, p.n, p.dim)
		p.calls = append(p.calls, func() { sum.launch(values, points, n) })
	}
}

func (p *planner) call(kernel string, threads int, arguments ...any) {
	g := p.gpu
	p.calls = append(p.calls, func() { g.launch(kernel, threads, arguments...) })
}

// takeMatrix returns storage for a point per particle.
func (p *planner) takeMatrix() *buffer {
	if len(p.spare) == 0 {
		return reserveMatrix(p.gpu, p.n, p.dim)
	}
	matrix := p.spare[0]
	p.spare = p.spare[1:]
	return matrix
}

// release lets later calls overwrite a matrix that was derived from an input, unless
// it is that input itself.
func (p *planner) release(derived, input *buffer) {
	if derived != input {
		p.spare = append(p.spare, derived)
	}
}

// A mapping is laid out like the Mapping in kernels/steps.cuh.
type mapping struct {
	dim, op          int
	lower, upper     float64
	firstKey, endKey int
}

// decode returns the points that the functions see.
func (p *planner) decode(positions *buffer, mappings []device.Mapping) *buffer {
	if len(mappings) == 0 {
		return positions
	}
	var table []mapping
	var keys, values []float64
	for _, m := range mappings {
		table = append(table, mapping{m.Dim, int(m.Op), m.Lower, m.Upper, len(keys), len(keys) + len(m.Keys)})
		keys, values = append(keys, m.Keys...), append(values, m.Values...)
	}
	g, points := p.gpu, p.takeMatrix()
	p.call("decodePoints", p.n, p.dim, points, positions, constant(g, table), len(table), constant(g, keys), constant(g, values))
	return points
}
