package bench

import (
	"slices"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
)

func timeBlock(b *testing.B, name string, call func()) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			call()
		}
		b.ReportMetric(float64(b.Elapsed())/float64(b.N)/block.coordinates(), "ns/coord")
	})
}

func BenchmarkKernel(b *testing.B) {
	for _, c := range kernelCases() {
		timeBlock(b, "kernel="+c.name+"/backend=plain", c.plain())
		for _, backend := range kernel.Backends() {
			timeBlock(b, "kernel="+c.name+"/backend="+backend.String(), c.on(backend))
		}
	}
}

func BenchmarkFunction(b *testing.B) {
	for _, name := range fitness.Builtins() {
		for _, backend := range kernel.Backends() {
			timeBlock(b, "function="+name+"/backend="+backend.String(), functionCall(backend, name))
		}
	}
}

func TestProbesMatchTheirTwins(t *testing.T) {
	for _, backend := range kernel.Backends() {
		p, arrays := probesFor(backend), make([]float64, 3*24)
		testkit.Fill(testkit.Random(), arrays, 1, 0.1)
		got := testkit.Guarded(t, slices.Clone(arrays), true)
		p.stream(got[:24], got[24:], got[48:])
		streamGo(arrays[:24], arrays[24:], arrays[48:])
		testkit.SameBits(t, backend.String(), slices.Concat(got, []float64{p.multiplyAdd(9, 0.3)}), append(arrays, multiplyAddGo(9, 0.3)))
	}
}

func TestAReportHasEveryFigure(t *testing.T) {
	report, err := Run(t.Context(), Options{Backend: "portable", Sizes: []Size{{9, 3}}, Rounds: 1})
	if err != nil || len(report.Kernels) != len(kernelCases()) || len(report.Iterations) != 1 {
		t.Fatalf("got %+v and %v", report, err)
	}
	if r := report.Iterations[0]; r.Work != "9x3" || r.SpeedUp != r.PlainNanos/r.Nanos || !(r.PeakShare > 0 && r.StreamShare > 0) {
		t.Errorf("got %+v", r)
	}
}
