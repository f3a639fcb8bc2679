package swarm_test

import (
	"strings"
	"testing"

	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/internal/testkit/objectives"
	"github.com/starling-pso/starling/swarm"
)

// Synthetic fits, each with a box that runs from zero to far beyond the truth.
func TestAutoFitsAwkwardModels(t *testing.T) {
	for _, c := range []struct {
		name, model     string
		truth, slack    []float64 // the box ends at their product
		from, to, noise float64
		rows            int
	}{
		{"narrow valley", "a*(b + t)^(-1/c)", []float64{-2400, 45, 0.9}, []float64{10, 11, 11}, 7, 12, 2e-3, 150},
		{"wide rational", "(a + b*t + c*t^2 + d*t^3)/(1 + f*t + g*t^2 + h*t^3)",
			[]float64{1.1, -0.12, 4e-3, -1.4e-6, -5.8e-3, 2.4e-4, -1.2e-7}, []float64{90, 80, 120, 70, 90, 40, 80}, 14, 850, 0.08, 230},
		{"two decays", "a + b*exp(-t*d) + c*exp(-t*f)", []float64{0.4, 1.9, -1.5, 0.013, 0.022}, []float64{1300, 800, 700, 800, 900}, 0, 320, 1.4e-3, 33},
		{"arctangent", "a - b*t - atan(c/(t - d))/pi", []float64{0.2, -6e-6, 1200, -180}, []float64{10, 16, 10, 10}, -4900, -460, 5e-3, 25},
		{"growth", "a/(1 + exp(b - c*t))^(1/d)", []float64{700, 5.3, 0.76, 1.3}, []float64{10, 19, 13, 10}, 1, 15, 28, 15},
		{"blended peaks", "a*exp(-b*t) + c*exp(-((t - d)/f)^2) + g*exp(-((t - h)/k)^2)",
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
