//go:build cuda

package cuda

import (
	_ "embed"
	"fmt"
	"strings"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/internal/spec"
)

//go:embed kernels/fused.ptx
var fusedPTX string

// planAdvanceTerm specialises the kernel of kernels/fused.cu for a run. It returns nil unless
// the function can be evaluated as its coordinates are moved.
func planAdvanceTerm(s *swarm, setup *device.Setup, f *spec.Function) advance {
	t := f.Terms[0]
	before, shift, clamp := splitSteps(t.Steps)
	startsAtEnd := t.Form == spec.ExpandedSchaffer || t.Form == spec.GriewankRosenbrock
	if f.Blend != nil || len(f.Steps) > 0 || f.Noise != 0 || len(before) > 0 || t.Noise != 0 || startsAtEnd {
		return nil
	}
	g := s.gpu
	m := g.module(specialise(fusedPTX, map[string]any{
		"form": int(t.Form), "shifts": shift != nil, "clamps": clamp != nil,
		"boundary": int(setup.Boundary), "sparse": spreadBlock(s.n) < blockThreads,
	}))
	term, origin := describeTerm(g, t, f.Bias), constant(g, t.Origin)
	return func(p *pulls, inertia float64, keeps bool) bool {
		if p.socials != nil || p.pushes != nil || p.attractor != nil {
			return false
		}
		g.spreadFrom(m, "advanceTerm", s.n, s.state, inertia, p.leaders, keeps, term,
			s.dim, s.x, s.v, s.best, s.limits, setup.Cognitive, setup.Social, origin)
		return true
	}
}

// specialise writes a value, which is like a kernel's argument, into each CHOICE of some PTX.
func specialise(ptx string, choices map[string]any) string {
	for name, value := range choices {
		marker := "; // choice: " + name + "\n"
		if !strings.Contains(ptx, " 0"+marker) {
			panic("cuda: the PTX has no choice of " + name)
		}
		ptx = strings.ReplaceAll(ptx, " 0"+marker, fmt.Sprint(" ", wordOf(value), marker))
	}
	return ptx
}
