//go:build cuda

package cuda_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/starling-pso/starling/cuda"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

// copying returns a fit whose Jacobian is a given matrix.
func copying(matrix kernel.Matrix) *spec.Fit {
	row := ir.Array{Kind: ir.Input, Type: ir.Float64, Len: matrix.Dim(), Stride: matrix.Dim()}
	b := ir.NewBuilder([]ir.Array{row, row})
	b.Arrays[spec.Results].Kind = ir.Output
	for k := range matrix.Dim() {
		b.Store(spec.Results, b.Int(k), b.Load(spec.Inputs, b.Int(k)))
	}
	jacobian := spec.Program{Program: &b.Program, Work: matrix.Dim()}
	return &spec.Fit{Residual: jacobian, Columns: matrix, Used: matrix, Jacobians: []spec.Program{jacobian}}
}

func sameFactors(t *testing.T, matrix kernel.Matrix) {
	t.Helper()
	rows, width := matrix.Len(), matrix.Dim()
	fit, err := device.Linked.OpenFit(0, copying(matrix), width-1)
	succeed(t, err)
	defer func() { succeed(t, fit.Close()) }()
	height, spans := kernel.Padded(width), (rows-1)/spec.FitSpan+1
	got := kernel.NewMatrix(spans*height, width)
	succeed(t, fit.Factor(0, make([]float64, width-1), got))

	reducer := qr.NewReducer(portable, width)
	for span := range spans {
		want := qr.NewFactor(width)
		for lo := span * spec.FitSpan; lo < min((span+1)*spec.FitSpan, rows); lo += spec.FitBlock {
			reducer.Absorb(want, matrix.Slice(lo, min(lo+spec.FitBlock, rows)))
		}
		for i, row := range want {
			testkit.SameBits(t, fmt.Sprintf("span %d, row %d", span, i), pointOf(got, span*height+i), row)
		}
	}
}

func TestFactorsMatchGo(t *testing.T) {
	lower(t, cuda.MostSpans, 2)
	sameFactors(t, newParticles(2*spec.FitSpan+259, 3, 0).X)
	sameFactors(t, newParticles(300, 64, 0).X)
	sameFactors(t, newParticles(777, 4, 0.002).X)
	for _, scales := range [][]float64{
		{0, 1, 1}, {1e-200, 1e200, 1}, {1e300, 1e300, 0}, {1, 1e-310, 1e-120}, {math.Inf(1), 1, math.NaN()},
	} {
		matrix := newParticles(777, 3, 0).X
		for i := range matrix.Len() {
			for k, scale := range scales {
				matrix.Set(i, k, matrix.At(i, k)*scale)
			}
		}
		sameFactors(t, matrix)
	}
	fading := newParticles(777, 2, 0).X
	testkit.Fill(testkit.Random(), fading.Slice(spec.FitBlock, 777).Data(), 1e-150, 0)
	sameFactors(t, fading)
}

// largeFit is just worth a device, with a model that is long but cheap to interpret.
func largeFit(t *testing.T, equations string) swarm.Problem {
	t.Helper()
	const rows = 1<<14 + 5
	model, err := formula.ParseModel(equations, "", formula.Variables{Names: []string{"a", "b"}})
	succeed(t, err)
	data, random := map[string][]float64{"t": make([]float64, rows), "y": make([]float64, rows)}, testkit.Random()
	testkit.Fill(random, data["t"], 1, 0)
	testkit.Fill(random, data["y"], 1, 0)
	fit, err := model.Fit(data)
	succeed(t, err)
	return swarm.Problem{Objective: fit, Bounds: swarm.Box(2, -3, 3)}
}

const longModel = "y = a + sum(i, 1, 18, abs(b*t - i))"

func TestAShortFitDoesNotWaitForTheDevice(t *testing.T) {
	setOpening(t, time.Hour)
	driver, o := control(t), options("gbest", "", 3)
	before := driver.Launches
	got, err := swarm.Minimize(t.Context(), largeFit(t, longModel), &o)
	if err != nil || got.Backend == "cuda" || driver.Launches != before || got.Warnings != nil {
		t.Errorf("the fit was on %s, with the warnings %q and the error %v", got.Backend, got.Warnings, err)
	}
}

func TestALargeFitChoosesTheDeviceAndGivesTheDigestOfTheCPU(t *testing.T) {
	setOpening(t, 0)
	for _, equations := range []string{longModel, longModel + "; t = a*y - b"} {
		driver, problem, o := control(t), largeFit(t, equations), options("gbest", "polish=true", 3)
		o.Iterations, o.Evaluations = 1, 40
		before := driver.Launches
		got, err := swarm.Minimize(t.Context(), problem, &o)
		succeed(t, err)
		if got.Backend != "cuda" || driver.Launches == before {
			t.Errorf("the fit was on %s", got.Backend)
		}
		sameResult(t, got, minimize(t, problem, o, "portable"), o)
	}
}

func TestAutoGivesTheDigestOfTheCPUOnALargeFit(t *testing.T) {
	problem, o := largeFit(t, longModel), swarm.Options{Particles: 2, Evaluations: 70, Seed: 1}
	sameResult(t, minimize(t, problem, o, "cuda"), minimize(t, problem, o, "portable"), o)
}

func TestALargeFitFallsBackWhenItsTableDoesNotFit(t *testing.T) {
	problem, o := largeFit(t, longModel), options("gbest", "", 3)
	control(t).Memory = 1000
	setOpening(t, 0)
	got, err := swarm.Minimize(t.Context(), problem, &o)
	succeed(t, err)
	if got.Backend == "cuda" {
		t.Error("the fit claims to have been on the device")
	}
	sameResult(t, got, minimize(t, problem, o, "portable"), o)
}

func TestAFailureOfAnyCallOfALargeFitIsReported(t *testing.T) {
	problem, o := withStart(largeFit(t, longModel)), options("gbest", "polish=true", 2)
	o.Backend, o.Iterations, o.Evaluations, o.Threads = "cuda", 1, 14, 1
	control(t).Idle = 1
	failEachCall(t, 2, func() error {
		_, err := swarm.Minimize(t.Context(), problem, &o)
		return err
	})
}
