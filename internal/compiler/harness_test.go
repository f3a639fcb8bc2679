package compiler_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/starling-pso/starling/internal/compiler"
	"github.com/starling-pso/starling/internal/compiler/golang"
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/compiler/optimise"
	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
)

// A way is one way to compile and run a source.
type way struct {
	optimise.Limits
	compiler.Settings
}

// reference is the way that the others are held to.
var reference = way{Limits: optimise.Limits{Off: true}}

// vectorSets returns the instruction sets of this machine for which there is a target.
func vectorSets() (sets []isa.Set) {
	for _, backend := range kernel.Backends() {
		if set := isa.Of(backend); (set == isa.AVX2 || set == isa.AVX512) && compiler.Refusal() == nil {
			sets = append(sets, set)
		}
	}
	return sets
}

// allWays returns all but the reference. With a fuel of 1, every turn of every loop pauses.
func allWays() []way {
	eager := optimise.Limits{Turns: 32, Unrolled: 1024, Flat: 1024}
	ways := []way{{Limits: optimise.Usual}}
	for _, set := range vectorSets() {
		for tiles := 1; tiles <= 4; tiles++ {
			ways = append(ways, way{optimise.Usual, compiler.Settings{Set: set, Tiles: tiles, Calls: tiles == 3}})
		}
		for _, limits := range []optimise.Limits{reference.Limits, {}, eager} {
			ways = append(ways, way{limits, compiler.Settings{Set: set, Tiles: 2, Fuel: 1}})
		}
	}
	return ways
}

// A subject is a function of a source, ready to be run in any way.
type subject struct {
	*golang.Translation
	tb       testing.TB
	programs map[optimise.Limits]*golang.Program
}

func translate(tb testing.TB, text, entry string, dim int) *subject {
	tb.Helper()
	source, err := golang.Parse(golang.File{Name: "source.go", Text: text})
	if err != nil {
		tb.Fatal(err)
	}
	translation, err := source.Translate(golang.Request{Entry: entry, Dim: dim})
	if err != nil {
		tb.Fatal(err)
	}
	return &subject{translation, tb, map[optimise.Limits]*golang.Program{}}
}

func (s *subject) program(limits optimise.Limits) *golang.Program {
	s.tb.Helper()
	if s.programs[limits] == nil {
		p, err := s.Program(s.tb.Context(), limits)
		if err != nil {
			s.tb.Fatal(err)
		}
		s.programs[limits] = p
	}
	return s.programs[limits]
}

// An outcome is the value at a point, or the message of its fault.
type outcome struct {
	value float64
	fault string
}

func (o outcome) same(other outcome) bool {
	return o.fault == other.fault && (ir.Word(o.value) == ir.Word(other.value) || math.IsNaN(o.value) && math.IsNaN(other.value))
}

// run evaluates some points between guard pages. After a fault it goes on with the next point.
func (s *subject) run(w way, points [][]float64) (outcomes []outcome) {
	s.tb.Helper()
	var runner *compiler.Runner
	for faulted := false; len(points) > 0; {
		p := s.program(w.Limits)
		if runner == nil {
			runner = compiler.RunnerWith(p.Program, w.Settings)
		}
		atEnd := len(points)%2 == 1
		values := testkit.Guarded(s.tb, make([]float64, wholeTiles(len(points))), atEnd)
		done, err := runner.Run(s.tb.Context(), len(points), testkit.Guarded(s.tb, tiled(points), atEnd), values)
		for _, value := range values[:done] {
			outcomes = append(outcomes, outcome{value: value})
		}
		points = points[done:]
		switch fault, failed := errors.AsType[*compiler.Fault](err); {
		case failed && s.Grow(p, &fault.Fault):
			clear(s.programs)
			runner = nil
		case failed:
			outcomes, points, faulted = append(outcomes, outcome{fault: p.Explain(&fault.Fault).Error()}), points[1:], true
		case err != nil:
			s.tb.Fatal(err)
		case w.Set != isa.Portable && runner.HasInterpreted() && !faulted:
			s.tb.Fatalf("%+v: the machine code has failed a check that the interpreter passes", w)
		}
	}
	return outcomes
}

// runEveryWay returns the outcomes, once all the ways have agreed on them.
func (s *subject) runEveryWay(points [][]float64) []outcome {
	s.tb.Helper()
	want := s.run(reference, points)
	for _, w := range allWays() {
		for i, got := range s.run(w, points) {
			if !got.same(want[i]) {
				s.tb.Fatalf("%+v: point %d, %v, gives %v, and without the optimiser %v", w, i, points[i], got, want[i])
			}
		}
	}
	return want
}

func (o outcome) String() string {
	if o.fault != "" {
		return o.fault
	}
	return fmt.Sprint(o.value)
}

func wholeTiles(lanes int) int { return (lanes + ir.Lanes - 1) / ir.Lanes * ir.Lanes }

// tiled lays points out as an Input, with NaN in the spare lanes.
func tiled(points [][]float64) []float64 {
	dim := len(points[0])
	words := slices.Repeat([]float64{math.NaN()}, wholeTiles(len(points))*dim)
	for lane, point := range points {
		for row, x := range point {
			words[(lane/ir.Lanes*dim+row)*ir.Lanes+lane%ir.Lanes] = x
		}
	}
	return words
}

func randomPoints(random *rand.Rand, n, dim int, scale, specialShare float64) (points [][]float64) {
	for range n {
		points = append(points, make([]float64, dim))
		testkit.Fill(random, points[len(points)-1], scale, specialShare)
	}
	return points
}
