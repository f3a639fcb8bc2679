package swarm_test

import (
	"math"
	"strings"
	"testing"

	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/internal/testkit/objectives"
	"github.com/starling-pso/starling/swarm"
)

// Fits of generated data, each with a box that runs from zero to far beyond the truth. The
// first six are rebuilt from problems of NIST's, with their models and rounded parameters.
func TestAutoFitsAwkwardModels(t *testing.T) {
	for _, c := range []struct {
		name, model     string
		truth, slack    []float64 // the box ends at their product
		from, to, noise float64
		rows            int
	}{
		{"like Bennett5", "a*(b + t)^(-1/c)", []float64{-2400, 45, 0.9}, []float64{10, 11, 11}, 7, 12, 2e-3, 150},
		{"like Hahn1", "(a + b*t + c*t^2 + d*t^3)/(1 + f*t + g*t^2 + h*t^3)",
			[]float64{1.1, -0.12, 4e-3, -1.4e-6, -5.8e-3, 2.4e-4, -1.2e-7}, []float64{90, 80, 120, 70, 90, 40, 80}, 14, 850, 0.08, 230},
		{"like MGH17", "a + b*exp(-t*d) + c*exp(-t*f)", []float64{0.4, 1.9, -1.5, 0.013, 0.022}, []float64{1300, 800, 700, 800, 900}, 0, 320, 1.4e-3, 33},
		{"like Roszman1", "a - b*t - atan(c/(t - d))/pi", []float64{0.2, -6e-6, 1200, -180}, []float64{10, 16, 10, 10}, -4900, -460, 5e-3, 25},
		{"like Rat43", "a/(1 + exp(b - c*t))^(1/d)", []float64{700, 5.3, 0.76, 1.3}, []float64{10, 19, 13, 10}, 1, 15, 28, 15},
		{"like Gauss3", "a*exp(-b*t) + c*exp(-((t - d)/f)^2) + g*exp(-((t - h)/k)^2)",
			[]float64{99, 0.011, 100, 112, 23, 74, 148, 20}, []float64{10, 10, 10, 10, 11, 11, 10, 10}, 1, 250, 2.3, 250},
		{"arrhenius", "a*exp(-b/t)", []float64{3e7, 6000}, []float64{1e5, 100}, 280, 400, 0.02, 20},
		{"damped wave", "a*exp(-b*t)*sin(c*t + d)", []float64{2, 0.2, 7, 1}, []float64{50, 50, 10, 6}, 0, 10, 0.05, 300},
	} {
		t.Run(c.name, func(t *testing.T) {
			names, problem := strings.Fields("a b c d f g h k")[:len(c.truth)], swarm.Problem{}
			for j, value := range c.truth {
				problem.Bounds = append(problem.Bounds, swarm.Range{Lower: min(value*c.slack[j], 0), Upper: max(value*c.slack[j], 0)})
			}
			curve, err := formula.Compile(c.model, formula.Variables{Names: append([]string{"t"}, names...)})
			if err != nil {
				t.Fatal(err)
			}
			data, random := map[string][]float64{}, testkit.Random()
			for i := range c.rows {
				time := c.from + (c.to-c.from)*float64(i)/float64(c.rows-1)
				y := objectives.Evaluate(t, curve, append([]float64{time}, c.truth...))[0] + c.noise*random.NormFloat64()
				data["t"], data["y"] = append(data["t"], time), append(data["y"], y)
			}
			problem.Objective = newFit(t, "y = "+c.model, names, data)

			fromTruth := problem
			fromTruth.Start = [][]float64{c.truth}
			want := minimize(t, fromTruth, swarm.Options{Iterations: 300}).F
			if got := minimize(t, problem, swarm.Options{Seed: 1}).F; got > want*(1+1e-6) {
				t.Errorf("reached %v, and %v from the truth", got, want)
			}
		})
	}
}

// tabulated returns the fit of a model to rows of a curve with noise, at t from 0 to 1.
func tabulated(t *testing.T, model, names, bounds string, rows int, noise float64, curve func(t float64) float64) swarm.Problem {
	data, random := map[string][]float64{}, testkit.Random()
	for i := range rows {
		time := float64(i) / float64(rows)
		data["t"], data["y"] = append(data["t"], time), append(data["y"], curve(time)+float64(noise*random.NormFloat64()))
	}
	return swarm.Problem{Objective: newFit(t, "y = "+model, strings.Fields(names), data), Bounds: ranges(bounds), Names: strings.Fields(names)}
}

func sampledFit(t *testing.T) swarm.Problem {
	return tabulated(t, "a + b*t", "a b", "0:100 0:100", 9000, 0.1, func(t float64) float64 { return 2 + float64(3*t) })
}

func TestARateFarBelowItsBoundIsFound(t *testing.T) {
	for _, bounds := range []string{"0:1e3 0:1e3 0:1", "0:1e20 0:1e20 0:1e20", "0:inf 0:inf 0:inf"} {
		problem := tabulated(t, "a + b*exp(-t*k*1e18)", "a b k", bounds, 40, 0, func(t float64) float64 { return 5 + 20*math.Exp(-3*t) })
		for seed := range uint64(3) {
			result := minimize(t, problem, swarm.Options{Seed: seed})
			if wantPoint(t, result, 1e-9, 5, 20, 3e-18); result.Stop != swarm.StopConverged || len(result.Warnings) > 0 {
				t.Errorf("%s: stopped by %s, with the warnings %q", bounds, result.Stop, result.Warnings)
			}
		}
	}
}

func TestAFitOnAPlateauSaysSo(t *testing.T) {
	problem := tabulated(t, "a + b*exp(-t*k)", "a b k", "0:100 0:100 1e5:1e6", 40, 0.1, func(t float64) float64 { return 5 + 20*math.Exp(-3*t) })
	result := minimize(t, problem, swarm.Options{})
	if wantWarning(t, result, "flat region", "changing k makes"); result.Stop != swarm.StopStall {
		t.Errorf("stopped by %s", result.Stop)
	}
}

func TestOfFitsThatAreEquallyGoodTheSmoothestIsChosen(t *testing.T) {
	wave := func(t float64) float64 { return 2 * math.Cos(2*math.Pi*3.3*t) }
	for model, want := range map[string]float64{"a*cos(2*pi*f*t)": 3.3, "a*cos(2*pi*t*100/f)": 100 / 3.3} {
		for seed := range uint64(12) {
			options := swarm.Options{Seed: seed, Evaluations: int64(seed%2) * 150_000}
			result := minimize(t, tabulated(t, model, "a f", "0:10 0.5:150", 30, 0.1, wave), options)
			wantPoint(t, result, 0.03, 2, want)
			wantWarning(t, result, "equally good", "f = ")
		}
	}
}

func TestTheSmoothestFitIsChosenOnALogScaleToo(t *testing.T) {
	problem := tabulated(t, "a*cos(60*pi*f*t)", "a f", "0:10 0.01:3", 30, 0.1, func(t float64) float64 { return 2 * math.Cos(60*math.Pi*0.11*t) })
	problem.Bounds[1].Kind = swarm.Log
	wantPoint(t, minimize(t, problem, swarm.Options{}), 0.03, 2, 0.11)
}

func TestFitsThatRoundAlikeAreOneFit(t *testing.T) {
	problem := tabulated(t, "a*(1 + t)^k", "a k", "-inf:inf -9:9:int", 20, 0.01, func(t float64) float64 { return 2.5 * (1 + t) * (1 + t) })
	result := minimize(t, problem, swarm.Options{})
	if wantPoint(t, result, 0.01, 2.5, 2); len(result.Warnings) > 0 {
		t.Errorf("warned %q", result.Warnings)
	}
}

func TestFitsThatOnlyExchangeTheirTermsAreNoNews(t *testing.T) {
	problem := tabulated(t, "a*exp(-b*t) + c*exp(-d*t)", "a b c d", "0:50 0:50 0:50 0:50", 60, 0.01, func(t float64) float64 {
		return 3*math.Exp(-t) + 7*math.Exp(-12*t)
	})
	if result := minimize(t, problem, swarm.Options{}); len(result.Warnings) > 0 || result.Stop != swarm.StopConverged {
		t.Errorf("stopped by %s, with the warnings %q", result.Stop, result.Warnings)
	}
}

func TestALongTableIsSearchedOnASampleAndFinishedOnAllRows(t *testing.T) {
	const rows = 100_000
	for name, c := range map[string]struct {
		problem swarm.Problem
		truth   []float64
	}{
		"a decay": {tabulated(t, "a + b*exp(-t/c)", "a b c", "0:100 0:1000 0:100", rows, 1, func(t float64) float64 {
			return 20 + 70*math.Exp(-t/0.2)
		}), []float64{20, 70, 0.2}},
		"a peak on one row in a thousand": {tabulated(t, "a + b*exp(-((t - c)/d)^2)", "a b c d", "0:10 0:100 0:1 0:1", rows, 0.5, func(t float64) float64 {
			z := (t - 0.637) / 0.0003
			return 1 + 5*math.Exp(-z*z)
		}), []float64{1, 5, 0.637, 0.0003}},
		"a frequency above the sample's": {tabulated(t, "a*sin(2*pi*f*t)", "a f", "0:10 0:5000", rows, 1, func(t float64) float64 {
			return 2 * math.Sin(2*math.Pi*3210.5*t)
		}), []float64{2, 3210.5}},
	} {
		t.Run(name, func(t *testing.T) {
			fromTruth := c.problem
			fromTruth.Start = [][]float64{c.truth}
			want := minimize(t, fromTruth, swarm.Options{Algorithm: "ring", Particles: 1, Iterations: 1, Settings: map[string]string{"polish": "true"}})
			got := minimize(t, c.problem, swarm.Options{})
			if math.Abs(got.F/want.F-1) > 1e-12 || got.F != objectives.Evaluate(t, c.problem.Objective, got.X)[0] || len(got.Warnings) > 0 {
				t.Errorf("found %v at %v, want %v at %v; warnings %q", got.F, got.X, want.F, want.X, got.Warnings)
			}
		})
	}
}

func TestANarrowPeakFarFromZeroIsFoundWithNoBounds(t *testing.T) {
	const centre, width = 6.8e9, 2e4
	data := map[string][]float64{}
	for i := range 100 {
		at := centre + float64(1e4*float64(i-40))
		off := (at - centre) / width
		data["t"], data["y"] = append(data["t"], at), append(data["y"], 1+30/(1+off*off))
	}
	fit := newFit(t, "y = a + b/(1 + ((t - c)/d)^2)", strings.Fields("a b c d"), data)
	for seed := range uint64(4) {
		result := minimize(t, swarm.Problem{Objective: fit, Bounds: ranges("-inf:inf -inf:inf -inf:inf 0:inf")}, swarm.Options{Seed: seed})
		wantPoint(t, result, 1e-7, 1, 30, centre, width)
	}
}

func TestACycleOfHoursIsFoundInAWeekOfUnevenUnixTimes(t *testing.T) {
	const rows, noise, frequency = 60, 0.1, 2 * math.Pi / 21600
	data, random := map[string][]float64{}, testkit.Random()
	for range rows {
		at := 1.7e9 + float64(6e5*random.Float64())
		data["t"], data["y"] = append(data["t"], at), append(data["y"], 20+3*math.Sin(frequency*at)+noise*random.NormFloat64())
	}
	fit := newFit(t, "y = a + b*sin(w*t + p)", strings.Fields("a b w p"), data)
	for seed := range uint64(6) {
		result := minimize(t, swarm.Problem{Objective: fit, Bounds: ranges("-inf:inf -inf:inf 0:inf -inf:inf")}, swarm.Options{Seed: seed})
		if result.F > 2*rows*noise*noise || math.Abs(result.X[2]/frequency-1) > 0.01 {
			t.Errorf("seed %d: found %v at %v", seed, result.F, result.X)
		}
	}
}
