package bench

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/starling-pso/starling/bench/internal/catalogue"
	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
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

func BenchmarkCatalogue(b *testing.B) {
	for _, backend := range kernel.Backends() {
		for _, k := range catalogue.For(backend) {
			b.Run("kernel="+strings.Replace(k.Name, "/", ".", 1)+"/backend="+backend.String(), func(b *testing.B) {
				for b.Loop() {
					k.Call()
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*k.Values), "ns/value")
			})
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
	if got, want := len(report.AllKernels), len(catalogue.For(kernel.Backend{})); got != want {
		t.Errorf("got %d of %d kernels", got, want)
	}
	checkTimings(t, report.AllKernels)
	checkAlgorithms(t, report)
}

func checkTimings(t *testing.T, timings []Timing) {
	t.Helper()
	for _, timing := range timings {
		if !(timing.Nanos > 0 && timing.Nanos < 1e9 && timing.Speed > 0) {
			t.Errorf("got %+v", timing)
		}
	}
}

func checkAlgorithms(t *testing.T, report *Report) {
	t.Helper()
	var names []string
	for _, timing := range report.Algorithms {
		names = append(names, strings.Fields(timing.Work)[0])
	}
	if !slices.Equal(slices.Sorted(slices.Values(names)), slices.Sorted(slices.Values(swarm.Algorithms()))) || names[0] != "ring" {
		t.Errorf("timed %v", names)
	}
	checkTimings(t, report.Algorithms)
}

func TestEveryKernelRunsOnEveryBackEnd(t *testing.T) {
	timings := timeCatalogue(t.Context(), kernel.Backends(), 1)
	if want := len(catalogue.For(kernel.Backend{})) * len(kernel.Backends()); len(timings) != want {
		t.Errorf("got %d of %d timings", len(timings), want)
	}
	checkTimings(t, timings)
}

func TestAProblemOfOnesOwnIsMeasuredInsideItsBounds(t *testing.T) {
	problem := &swarm.Problem{Bounds: swarm.Box(3, 2, 3), Objective: fitness.Func(func(x []float64) float64 {
		if slices.Min(x) < 2 || slices.Max(x) > 3 {
			t.Errorf("evaluated %v", x)
		}
		return x[0]
	})}
	report, err := Run(t.Context(), Options{Backend: "portable", Sizes: []Size{{Particles: 9}}, Rounds: 1, Problem: problem})
	if err != nil || len(report.Objective) != 2 || report.Objective[1].Work != "ring 9x3" || report.Kernels != nil {
		t.Fatalf("got %+v and %v", report, err)
	}
	checkTimings(t, report.Objective)
	checkAlgorithms(t, report)
}

func TestAnObjectiveThatFailsEndsTheMeasurement(t *testing.T) {
	errBroken := errors.New("broken")
	broken := fitness.Fallible(func([]float64) (float64, error) { return 0, errBroken })
	problem := &swarm.Problem{Bounds: swarm.Box(3, 2, 3), Objective: broken}
	if _, err := Run(t.Context(), Options{Problem: problem}); !errors.Is(err, errBroken) {
		t.Errorf("got %v", err)
	}
}
