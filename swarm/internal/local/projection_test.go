package local

import (
	"slices"
	"testing"

	"github.com/starling-pso/starling/internal/kernels/linalg"
	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
)

func TestAProjectionIsWhatTheExactProgramFinds(t *testing.T) {
	k, source := linalg.For(kernel.Backends()[0]), testkit.Random()
	for trial := range 300 {
		n, m := 5+source.IntN(40), 1+source.IntN(4)
		h := newLimitedCurvature(k, n)
		h.reset()
		p, feasible := newQuadraticProgram(k, h, n, m), normals(source, n)
		for i, row := range p.rows {
			copy(row, normals(source, n))
			qr.Scale(row, 1/qr.Norm(row))
			p.lower[i], p.upper[i] = qr.Dot(row, feasible)-float64(i%2), qr.Dot(row, feasible)
		}
		for d, x := range feasible {
			p.lower[m+d], p.upper[m+d] = x-source.Float64(), x+source.Float64()
		}
		pull := normals(source, n)
		qr.Scale(pull, float64(1+trial%20))
		solved, want := p.solve(pull), slices.Clone(p.step)
		if !solved || !newProjector(p, h).solve(pull) || !near(p.step, want, 1e-5) {
			t.Fatalf("trial %d: got %v, want %v", trial, p.step, want)
		}
	}
}
