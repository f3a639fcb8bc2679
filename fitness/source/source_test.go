package source_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/source"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

// preamble takes one line, so that the first line of a test's code is line 2.
const preamble = `package p; import "math"; var _ = math.Pi` + "\n"

func compile(t *testing.T, code string, options *source.Options) *source.Objective {
	t.Helper()
	objective, err := source.Compile(t.Context(), preamble+code, options)
	if err != nil {
		t.Fatal(err)
	}
	return objective
}

func minimize(t *testing.T, problem swarm.Problem, options swarm.Options) swarm.Result {
	t.Helper()
	result, err := swarm.Minimize(t.Context(), problem, &options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func evaluate(ctx context.Context, objective fitness.Objective, backend kernel.Backend, rows ...[]float64) ([]float64, error) {
	points, values := kernel.NewMatrix(len(rows), len(rows[0])), make([]float64, len(rows))
	for i, row := range rows {
		points.Store(i, row)
	}
	evaluator, err := objective.Evaluator(points.Dim(), backend)
	if err != nil {
		return nil, err
	}
	done, err := evaluator.Evaluate(ctx, points, values)
	return values[:done], err
}

// wantTheDigestsOf runs a source on every back end and several numbers of threads, beside
// a twin that Go has compiled. Each run compiles it afresh.
func wantTheDigestsOf(t *testing.T, twin swarm.Problem, code string, options *source.Options) {
	t.Helper()
	for _, algorithm := range []string{"ring", "auto"} {
		search := swarm.Options{Algorithm: algorithm, Particles: 203, Evaluations: 3000, Seed: 1, Threads: 1}
		want := minimize(t, twin, search)
		for _, backend := range kernel.Backends() {
			for _, threads := range []int{1, 2, 5} {
				problem := twin
				problem.Objective, search.Backend, search.Threads = compile(t, code, options), backend.String(), threads
				if got := minimize(t, problem, search); got.Digest != want.Digest || got.Evaluations != want.Evaluations {
					t.Errorf("%s on %v with %d threads found %v, want %v", algorithm, backend, threads, got.F, want.F)
				}
			}
		}
	}
}

func TestDataAndBranchesGiveGosDigest(t *testing.T) {
	t.Parallel()
	prices, ragged := []float64{3, 1, 4, 1, 5}, [][]float64{{1, 2}, {}, {-3}, {0.5, 0.25, 2}}
	twin := fitness.Func(func(x []float64) (sum float64) {
		for _, row := range ragged {
			for d, centre := range row {
				if x[d] > centre {
					break
				}
				sum += float64((centre - x[d]) * prices[int(x[d]+5)/3])
			}
		}
		return sum + math.Abs(x[0]+x[1]+x[2])
	})
	wantTheDigestsOf(t, swarm.Problem{Objective: twin, Bounds: swarm.Box(3, -5, 5)}, `
var prices []float64
var ragged [][]float64
func Objective(x []float64) (sum float64) {
	for _, row := range ragged {
		for d, centre := range row {
			if x[d] > centre {
				break
			}
			sum += (centre - x[d]) * prices[int(x[d]+5)/3]
		}
	}
	return sum + math.Abs(x[0]+x[1]+x[2])
}`, &source.Options{Data: map[string]any{"prices": prices, "ragged": ragged}})
}

func TestOutputsGiveTheDigestOfASimulation(t *testing.T) {
	t.Parallel()
	twin := fitness.Simulation(func(_ context.Context, x, outputs []float64) (float64, error) {
		outputs[0], outputs[1] = 4-float64(x[0]*x[1]), x[0]-3
		return x[0] + x[1], nil
	})
	constraints := []fitness.Constraint{{Function: fitness.Output(0)}, {Function: fitness.Output(1), Equality: true, Tolerance: 0.5}}
	wantTheDigestsOf(t, swarm.Problem{Objective: twin, Bounds: swarm.Box(2, 0, 5), Constraints: constraints}, `
func Objective(x, outputs []float64) float64 {
	outputs[0], outputs[1] = 4-x[0]*x[1], x[0]-3
	return x[0] + x[1]
}`, nil)
}

func TestAnOutputThatIsLeftUnsetIsNotMet(t *testing.T) {
	objective := compile(t, "func Objective(x, outputs []float64) float64 { if x[0] > 0.5 { outputs[0] = 0 }; return x[0] }", nil)
	problem := swarm.Problem{Objective: objective, Bounds: swarm.Box(1, 0, 1), Constraints: []fitness.Constraint{{Function: fitness.Output(0)}}}
	if got := minimize(t, problem, swarm.Options{Evaluations: 2000}); got.F <= 0.5 || got.F > 0.51 {
		t.Errorf("found %v", got.F)
	}
}

// The swarm moves towards longer slices, so that the code is renewed while other threads run it.
func TestMakeAndAppendGrowUnderThreads(t *testing.T) {
	t.Parallel()
	twin := fitness.Func(func(x []float64) float64 {
		n := int(x[0] * x[1])
		return -float64(n*(n-1)/2 + 2*n)
	})
	wantTheDigestsOf(t, swarm.Problem{Objective: twin, Bounds: swarm.Box(2, 0, 15), Init: swarm.Box(2, 0, 2)}, `
func Objective(x []float64) float64 {
	var steps []int
	for i := range int(x[0] * x[1]) {
		steps = append(steps, i)
	}
	copies := make([]int, 2*len(steps))
	copy(copies[len(steps):], steps)
	sum := len(copies)
	for _, c := range copies {
		sum += c
	}
	return -float64(sum)
}`, nil)
}

func TestDataIsCopiedAndComesBeforeInitialisers(t *testing.T) {
	data := []float64{2, 3}
	objective := compile(t, `
var first = data[0]
var data = []float64{100}
func Objective(x []float64) float64 { return 0 }
func Other(x []float64) float64 { return first + data[1]*x[0] }`, &source.Options{Entry: "Other", Data: map[string]any{"data": data}})
	clear(data)
	if got, err := evaluate(t.Context(), objective, kernel.Backend{}, []float64{10}); err != nil || got[0] != 32 {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestIdentityCoversCodeAndDataButNotComments(t *testing.T) {
	const code = "var a [][]float64\nfunc Objective(x []float64) float64 { return a[0][0] + x[0] }\n" +
		"func Residuals(x, r []float64) { r[0] = x[0] }"
	with := func(rows ...[]float64) *source.Options { return &source.Options{Data: map[string]any{"a": rows}} }
	model := func(options source.Options) *source.Options {
		options.Entry, options.Data = "Residuals", with([]float64{1, 2}).Data
		return &options
	}
	first := compile(t, code, with([]float64{1, 2})).Identity()
	if again := compile(t, "// Hello.\n"+strings.ReplaceAll(code, " + ", "+ /* x */"), with([]float64{1, 2})).Identity(); again != first {
		t.Errorf("a comment has changed %q to %q", first, again)
	}
	seen := map[string]bool{first: true}
	for change, objective := range map[string]*source.Objective{
		"code":    compile(t, strings.ReplaceAll(code, "+", "-"), with([]float64{1, 2})),
		"a cell":  compile(t, code, with([]float64{1, 3})),
		"shape":   compile(t, code, with([]float64{1}, []float64{2})),
		"entry":   compile(t, code, model(source.Options{})),
		"rows":    compile(t, code, model(source.Options{Rows: 2})),
		"weights": compile(t, code, model(source.Options{Weights: []float64{4}})),
		"sigmas":  compile(t, code, model(source.Options{Sigmas: []float64{4}})),
	} {
		if seen[objective.Identity()] {
			t.Errorf("it does not cover the %s", change)
		}
		seen[objective.Identity()] = true
	}
}

func TestAMistakeHasItsPlace(t *testing.T) {
	for code, want := range map[string]string{
		"func Objective(x []float64) float64 { return y }":                          "f.go:2:46: undefined: y",
		"func Objective(x []float64) float64 { return Objective(x) }":               "f.go:2:46: Objective calls itself",
		"func Objective(x float64) float64 { return x }":                            "f.go:2:6: Objective must be",
		"var a []float64\nfunc Objective(x []float64) float64 { return a[0] }":      "f.go:3:46: the table a has no data",
		"var n int\nvar m = 1/n\nfunc Objective([]float64) float64 { return 0 }":    "f.go:3:",
		"var n float64\nfunc Objective(x []float64) float64 { n += 1; return x[0]}": "f.go:3:39: a package-level variable cannot change",
	} {
		_, err := source.Compile(t.Context(), preamble+code, &source.Options{Name: "f.go"})
		if _, placed := errors.AsType[*source.Error](err); !placed || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", code, err, want)
		}
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	const code = "var a, b []float64\nfunc Objective(x []float64) float64 { return 0 }\nfunc Model(x, r []float64) {}"
	one, two := []float64{1}, []float64{1, 2}
	for want, options := range map[string]source.Options{
		"no function Absent":   {Entry: "Absent"},
		"no package-level var": {Data: map[string]any{"c": one}},
		"its data is a []int":  {Data: map[string]any{"a": []int{1}}},
		"gives no residuals":   {Weights: one},
		"set Rows":             {Entry: "Model", Data: map[string]any{"a": one, "b": two}},
		"not both":             {Entry: "Model", Weights: one, Sigmas: one},
		"for 3 residuals":      {Entry: "Model", Rows: 3, Weights: two},
		"weight is NaN":        {Entry: "Model", Weights: []float64{math.NaN()}},
		"-1 in data row 2":     {Entry: "Model", Weights: []float64{0, -1}},
		"deviation is 0":       {Entry: "Model", Sigmas: []float64{0}},
	} {
		if _, err := source.Compile(t.Context(), preamble+code, &options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAFaultNamesItsLineAndTheFirstPointThatHasIt(t *testing.T) {
	objective := compile(t, `var table = []float64{1, 2, 3}
func Objective(x []float64) float64 {
	return table[int(x[0])] +
		float64(6/int(x[1]))
}`, nil)
	for _, backend := range kernel.Backends() {
		for line, bad := range map[int][]float64{4: {3, 1}, 5: {0, 0.5}} {
			for _, at := range []int{0, 13, 299} {
				rows := slices.Repeat([][]float64{{1, 2}}, 301)
				rows[at], rows[300] = bad, []float64{-7, 0}
				values, err := evaluate(t.Context(), objective, backend, rows...)
				point, _ := errors.AsType[*fitness.PointError](err)
				place, _ := errors.AsType[*source.Error](err)
				if point == nil || place == nil || !slices.Equal(point.Point, bad) || place.Line != line || !slices.Equal(values, slices.Repeat([]float64{5}, at)) {
					t.Errorf("%v, at %d: %d values, and %v", backend, at, len(values), err)
				}
			}
		}
	}
}

func briefly(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	t.Cleanup(cancel)
	return ctx
}

func TestTheContextEndsAnEndlessLoop(t *testing.T) {
	t.Parallel()
	const spin = "func spin(x float64) float64 { for x > 0 { x = math.Sqrt(x) }; return x }\n"
	_, err := source.Compile(briefly(t), preamble+spin+"var a = spin(2)\nfunc Objective([]float64) float64 { return a }", nil)
	if !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("an initialiser: %v", err)
	}
	objective := compile(t, spin+"func Objective(x []float64) float64 { return spin(x[0]) }", nil)
	for _, backend := range kernel.Backends() {
		if _, err := evaluate(briefly(t), objective, backend, []float64{0}, []float64{2}); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%v: %v", backend, err)
		}
	}
}

func TestRemarksNameTheLinesAtWhichPointsDiffer(t *testing.T) {
	objective := compile(t, `var table = []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}
func Objective(x []float64) float64 {
	var counts [64]float64
	for _, v := range x {
		counts[int(v)] = 1
	}
	sum := table[int(x[0])]
	for sum < x[1] {
		sum *= 2
	}
	return sum + counts[3]
}`, nil)
	remarks, err := objective.Remarks(2)
	var got []string
	for _, r := range remarks {
		got = append(got, fmt.Sprint(r.Line, r.Diverges, r.Gathers, r.Scatters))
	}
	if want := []string{"6 false false true", "8 false true false", "9 true false false"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}
