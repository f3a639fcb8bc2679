package compiler_test

import (
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/internal/compiler"
	"github.com/starling-pso/starling/internal/compiler/optimise"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/internal/testkit/samples"
)

func TestSamplesAgreeWithGo(t *testing.T) {
	t.Parallel()
	const tolerance = 1e-12 // for the elementary functions
	for _, sample := range slices.Concat(samples.Models(), samples.Corners()) {
		t.Run(sample.Entry, func(t *testing.T) {
			t.Parallel()
			points := randomPoints(testkit.Random(), 43, samples.Dim, 4, 0)
			outcomes := translate(t, sample.Text, sample.Entry, samples.Dim).runEveryWay(points)
			if goFuses(0.1, 10) {
				t.Skip("the ways agree, but this build of Go fuses multiplications with additions")
			}
			for i, got := range outcomes {
				want := sample.Func(slices.Clone(points[i]))
				if got.fault != "" || got.value != want && !(math.Abs(got.value-want) <= tolerance*math.Abs(want)) {
					t.Fatalf("point %d, %v, gives %v, and in Go %v", i, points[i], got, want)
				}
			}
		})
	}
}

//go:noinline
func goFuses(x, y float64) bool { return x*y-1 != 0 }

// BenchmarkModels reports the time for a point, and for each target how many times as fast as
// Go's build that is.
func BenchmarkModels(b *testing.B) {
	const n = 1024
	points := randomPoints(testkit.Random(), n, samples.Dim, 4, 0)
	for _, sample := range samples.Models() {
		var inGo float64
		perPoint := func(b *testing.B) float64 { return float64(b.Elapsed().Nanoseconds()) / float64(b.N*n) }
		b.Run(sample.Entry+"/go", func(b *testing.B) {
			for b.Loop() {
				for _, point := range points {
					sample.Func(point)
				}
			}
			inGo = perPoint(b)
			b.ReportMetric(inGo, "ns/point")
		})
		for _, set := range vectorSets() {
			b.Run(sample.Entry+"/"+set.String(), func(b *testing.B) {
				s := translate(b, sample.Text, sample.Entry, samples.Dim)
				s.run(way{optimise.Usual, compiler.Settings{Set: set}}, points) // which makes room
				runner, input, values := compiler.New(s.program(optimise.Usual).Program).Runner(set), tiled(points), make([]float64, n)
				for b.Loop() {
					if _, err := runner.Run(b.Context(), n, input, values); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(perPoint(b), "ns/point")
				b.ReportMetric(inGo/perPoint(b), "×Go")
			})
		}
	}
}

func TestATableIsNeitherCopiedNorTakenToHoldLocals(t *testing.T) {
	t.Parallel()
	s := translate(t, `package p
var rows = func() (rows [][]float64) { for range 1000 { rows = append(rows, []float64{1}) }; return rows }()
func Objective(x []float64) (sum float64) {
	for _, v := range rows {
		for range 20 { v = []float64{v[0] + x[0]} }
		sum += v[0]
	}
	return sum
}`, "Objective", 1)
	got := s.run(way{Limits: optimise.Usual}, [][]float64{{2}})
	if words := s.program(optimise.Usual).LocalWords(); got[0].value != 41000 || words > 100 {
		t.Errorf("the value is %v, with %d words for each lane", got[0], words)
	}
}
