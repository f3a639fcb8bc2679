package compiler_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"runtime/pprof"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/starling-pso/starling/internal/compiler"
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/compiler/optimise"
	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/internal/testkit/samples"
)

func withBody(body string) string {
	return "package p\nvar table = []float64{1, 2, 3}\nfunc Objective(x []float64) float64 {\n" + body + "\n}"
}

func TestAWildIndexTouchesNothing(t *testing.T) {
	t.Parallel()
	indices := []float64{0, 1, 2, 3, -1, 2, 512, 0, -512, 1 << 28, 1, 1 << 32, 1<<32 + 1, 1 << 58, 1 << 61, -1 << 63, 1e300, 2, 1}
	var points [][]float64
	for _, index := range indices {
		points = append(points, []float64{index, 0, 0})
	}
	for _, access := range []string{"v = x[i]", "v = table[i]", "var a [3]float64; a[i] = 1; v = a[1]", "v = x[i:][0]", "x[i] = 1; v = x[1]"} {
		for _, guarded := range []bool{false, true} {
			body := fmt.Sprintf("i, v := int(x[0]), 0.0; if !%t || uint(i) < 3 { %s }; return v", guarded, access)
			for i, got := range translate(t, withBody(body), "Objective", 3).runEveryWay(points) {
				if wild := indices[i] < 0 || indices[i] > 2; strings.Contains(got.fault, "out of range") != (wild && !guarded) {
					t.Errorf("%s: the index %v gives %v", body, indices[i], got)
				}
			}
		}
	}
}

func TestAnEndlessLoopEndsWithItsContext(t *testing.T) {
	t.Parallel()
	for _, body := range []string{"for {}", "for x[0] > 0 {}; return 0", "for { for range int(x[0]) {} }"} {
		p := translate(t, withBody(body), "Objective", 1).program(optimise.Usual)
		for _, set := range append(vectorSets(), isa.Portable) {
			ctx, cancel := context.WithTimeout(t.Context(), 2*time.Millisecond)
			_, err := compiler.New(p.Program).Runner(set).Run(ctx, 2, tiled([][]float64{{0}, {3}}), make([]float64, ir.Lanes))
			if cancel(); !errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("%s on %v: the error is %v", body, set, err)
			}
		}
	}
}

func TestSpareLanesKeepNoLoopGoing(t *testing.T) {
	t.Parallel()
	s := translate(t, withBody("n := 0.0; for n != x[0] { n++ }; return n"), "Objective", 1)
	if got := s.runEveryWay([][]float64{{3}, {0}, {5}}); !slices.Equal(got, []outcome{{value: 3}, {value: 0}, {value: 5}}) {
		t.Errorf("the outcomes are %v", got)
	}
}

// Each goroutine makes and drops code, and runs it with frequent pauses on a stack that grows
// and shrinks, while the collector and the profiler interrupt.
func TestGoroutinesSurviveTheCollectorAndTheProfiler(t *testing.T) {
	if pprof.StartCPUProfile(io.Discard) == nil { // or go test is profiling already
		defer pprof.StopCPUProfile()
	}
	ctx, cancel := context.WithTimeout(t.Context(), 400*time.Millisecond)
	defer cancel()
	var group sync.WaitGroup
	points := randomPoints(testkit.Random(), 37, samples.Dim, 4, 0)
	for i, sample := range samples.Models()[2:8] {
		s := translate(t, sample.Text, sample.Entry, samples.Dim)
		want := s.run(way{Limits: optimise.Usual}, points)
		p := s.program(optimise.Usual).Program
		for _, set := range vectorSets() {
			group.Go(func() {
				for round := 0; round == 0 || ctx.Err() == nil; round++ {
					runner, values := compiler.RunnerWith(p, compiler.Settings{Set: set, Fuel: 1 << (3 * i)}), make([]float64, wholeTiles(len(points)))
					deepIn(round%7*300, func() {
						for range 10 {
							if _, err := runner.Run(t.Context(), len(points), tiled(points), values); err != nil {
								t.Error(err)
							}
						}
					})
					if !slices.EqualFunc(values[:len(want)], want, func(v float64, o outcome) bool { return o.same(outcome{value: v}) }) {
						t.Errorf("%s on %v gives %v, want %v", sample.Entry, set, values, want)
						return
					}
				}
			})
		}
	}
	for ctx.Err() == nil {
		runtime.GC()
	}
	group.Wait()
}

func deepIn(calls int, f func()) {
	if calls == 0 {
		f()
		return
	}
	deepIn(calls-1, f)
}
