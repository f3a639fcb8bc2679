//go:build cuda

package cuda_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/starling-pso/starling/cuda"
	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/fitness/source"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/internal/testkit/programs"
	"github.com/starling-pso/starling/swarm"
)

func sourceProblem(t *testing.T, body string, data map[string]any) swarm.Problem {
	t.Helper()
	objective, err := source.Compile(t.Context(), "package p\nimport \"math\"\nvar _ = math.Pi\n"+body, &source.Options{Name: "p.go", Data: data})
	succeed(t, err)
	return swarm.Problem{Objective: objective, Bounds: swarm.Box(4, -3, 3)}
}

// histogram has data, a local array with indices that differ, and a loop that some lanes leave early.
const histogram = `
var rows [][]float64
func Objective(x []float64) float64 {
	var bins [20]float64
	for _, row := range rows {
		height := math.Sin(row[0]*x[0]) + row[1]*x[1]
		if height > 4 {
			break
		}
		bins[int(math.Abs(height)*7)%len(bins)] += x[2] - height
	}
	cost := x[3] * x[3]
	for _, bin := range bins {
		cost += bin * bin
	}
	return cost
}`

var histogramData = map[string]any{"rows": [][]float64{{1, 0.5}, {2, -1}, {1e13, 1.5}, {0.3, 2}, {5, -0.25}}}

func TestASourceKeepsItsParticlesOnTheDevice(t *testing.T) {
	problem := sourceProblem(t, histogram, histogramData)
	sameRun(t, problem, options("ring", "", 300))
	bytes, launches := steady(t, problem, options("ring", "", 700), 5)
	wantLittleTraffic(t, "a source", bytes, launches)
}

func TestASourceThatMayNeedMoreRoomIsEvaluatedOnTheHost(t *testing.T) {
	sameRun(t, sourceProblem(t, `func Objective(x []float64) float64 {
		var steps []float64
		for v := x[0]; v < 9; v += 0.25 { steps = append(steps, v*x[1]) }
		return steps[len(steps)/2]
	}`, nil), options("ring", "", 40))
}

func TestAFaultOnTheDeviceNamesItsLineAndItsPoint(t *testing.T) {
	lower(t, cuda.MostTurns, 1000)
	for body, want := range map[string]string{
		"return x[int(x[1]+3)]":                     "p.go:5:9: index out of range",
		"for x[1] >= 1 { x[0]++ }\n return x[0]":    "turned 1000 times",
		"return float64(7 / int(min(x[1]-2, 0)/9))": "divide by zero",
	} {
		for _, settings := range []string{"", "boundary=fly"} { // fused, and stage by stage
			o := options("ring", settings, 200)
			o.Backend = "cuda"
			_, err := swarm.Minimize(t.Context(), sourceProblem(t, "func Objective(x []float64) float64 {\n"+body+"\n}", nil), &o)
			wantError(t, err, want)
			if at, ok := errors.AsType[*fitness.PointError](err); !ok || want != "divide by zero" && at.Point[1] < 1 {
				t.Errorf("%s: the point of %v does not fail", body, err)
			}
		}
	}
}

func TestAFormulaWithLoopsAndDataMatchesGo(t *testing.T) {
	variables := formula.Variables{Vector: 12, Data: map[string][][]float64{"d": {{3, 0.5}, {12, -2}, {1, 7}}}}
	objective, err := formula.Compile("maxof(i, 1, n, sum(j, i, n, x[i]*x[j]*d[1 + mod(j, 3), 2])) + x[d[round(x[1]), 1]]", variables)
	succeed(t, err)
	sameValues(t, objective, 150, 12)
}

func TestRandomProgramsMatchGo(t *testing.T) {
	const n, wanted = 24, 25
	compared := 0
	for seed := uint64(0); compared < wanted; seed++ {
		if seed > 40*wanted {
			t.Fatalf("only %d programs suit a device", compared)
		}
		objective, err := source.Compile(t.Context(), programs.Source(seed), nil)
		succeed(t, err)
		evaluator, err := objective.Evaluator(programs.Dim, portable)
		succeed(t, err)
		describe := ability.Of(evaluator).Spec
		if describe == nil {
			continue
		}
		p, got, want := newParticles(n, programs.Dim, 0), make([]float64, n), make([]float64, n)
		_, onHost := evaluator.Evaluate(t.Context(), p.X, want)
		onDevice := open(t, newSetup(n, programs.Dim, describe()), p).Evaluate(0, got)
		if (onHost == nil) != (onDevice == nil) {
			t.Errorf("seed %d: the host gives %v, and the device %v", seed, onHost, onDevice)
		} else if onHost == nil {
			testkit.SameBits(t, fmt.Sprint("seed ", seed), got, want)
			compared++
		}
	}
}
