package swarm_test

import (
	"encoding/json"
	"flag"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/swarm"
)

func readColumns(t *testing.T, path string) map[string][]float64 {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	lines, columns := strings.Fields(string(text)), map[string][]float64{}
	for _, line := range lines[1:] {
		for j, name := range strings.Split(lines[0], ",") {
			value, err := strconv.ParseFloat(strings.Split(line, ",")[j], 64)
			if err != nil {
				t.Fatal(err)
			}
			columns[name] = append(columns[name], value)
		}
	}
	return columns
}

func newFit(t *testing.T, equation string, names []string, data map[string][]float64) *formula.Fit {
	t.Helper()
	model, err := formula.ParseModel(equation, "", formula.Variables{Names: names})
	if err != nil {
		t.Fatal(err)
	}
	fit, err := model.Fit(data)
	if err != nil {
		t.Fatal(err)
	}
	return fit
}

type nistCase struct {
	Model  string
	RSS    float64
	Params map[string]struct {
		Bounds [2]float64
		SD     float64
	}
}

func nistCases(t *testing.T) (cases map[string]nistCase) {
	text, err := os.ReadFile(testkit.Data(t, "nist", "cases.json"))
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text, &cases); err != nil {
		t.Fatal(err)
	}
	return cases
}

func TestNISTProblemsAreSolvedFromTheirBoxes(t *testing.T) {
	cases := nistCases(t)
	for _, name := range slices.Sorted(maps.Keys(cases)) {
		t.Run(name, func(t *testing.T) { cases[name].solve(t, name) })
	}
}

func TestNISTProblemsAreSolvedWithNoBounds(t *testing.T) {
	cases := nistCases(t)
	for seed := range uint64(*nistSeeds) {
		var missed []string
		for name, c := range cases {
			names := slices.Sorted(maps.Keys(c.Params))
			fit := newFit(t, c.Model, names, readColumns(t, testkit.Data(t, "nist", name+".csv")))
			result := minimize(t, swarm.Problem{Objective: fit, Bounds: swarm.Box(len(names), math.Inf(-1), math.Inf(1))}, swarm.Options{Seed: seed})
			if !c.isSolvedBy(result) {
				missed = append(missed, name+" "+string(result.Stop))
			}
		}
		if t.Logf("seed %d missed %q", seed, missed); len(missed) > 1 {
			t.Fail()
		}
	}
}

var nistSeeds = flag.Int("nist-seeds", 1, "how many seeds to try NIST's problems with, without bounds")

func (c nistCase) isSolvedBy(result swarm.Result) bool { return result.F <= c.RSS*(1+1e-6)+1e-20 }

func (c nistCase) solve(t *testing.T, name string) {
	const seeds = 10
	names := slices.Sorted(maps.Keys(c.Params))
	fit := newFit(t, c.Model, names, readColumns(t, testkit.Data(t, "nist", name+".csv")))
	problem, certified := swarm.Problem{Objective: fit}, []float64{}
	for _, name := range names {
		p := c.Params[name]
		problem.Bounds, certified = append(problem.Bounds, swarm.Range{Lower: p.Bounds[0], Upper: p.Bounds[1]}), append(certified, p.SD)
	}
	slices.Sort(certified) // a sum of like terms may come out in any order

	solved, times, evaluations := 0, []time.Duration{}, int64(0)
	for seed := range uint64(seeds) {
		result := minimize(t, problem, swarm.Options{Seed: seed})
		times, evaluations = append(times, result.Elapsed), evaluations+result.Evaluations/int64(seeds)
		if !c.isSolvedBy(result) {
			continue
		}
		solved++
		errors, err := fit.StandardErrors(result.X, nil)
		if err != nil {
			t.Fatal(err)
		}
		slices.Sort(errors)
		for j, want := range certified {
			if !(math.Abs(errors[j]/want-1) < 5e-4) && name != "Lanczos1" { // whose residuals are mere rounding
				t.Errorf("seed %d: the standard errors are %v, want %v", seed, errors, certified)
				break
			}
		}
	}
	slices.Sort(times)
	t.Logf("solved %d of %d, in a median of %v and a mean of %d evaluations", solved, seeds, times[seeds/2], evaluations)
	if 10*solved < 9*seeds {
		t.Fail()
	}
}
