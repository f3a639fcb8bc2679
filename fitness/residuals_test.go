package fitness_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

type table = map[string][]float64

// bothWays returns one model as a Go function and as a formula.
func bothWays(t *testing.T, equation string, names []string, data table) (fitness.Residuals, *formula.Fit) {
	t.Helper()
	model, err := formula.ParseModel(equation, "", formula.Variables{Names: names})
	if err != nil {
		t.Fatal(err)
	}
	fit, err := model.Fit(data)
	if err != nil {
		t.Fatal(err)
	}
	return func(x, residuals []float64) ([]float64, error) {
		left, right, err := model.Sides(data, x)
		qr.AddScaled(left.Values, -1, right.Values)
		return append(residuals, left.Values...), err
	}, fit
}

func agree(got, want []float64, tolerance float64) bool {
	return slices.EqualFunc(got, want, func(a, b float64) bool { return a == b || math.Abs(a/b-1) < tolerance })
}

// pulse has 300 noisy rows, at times from an origin on.
func pulse(origin float64) table {
	data, random := table{}, testkit.Random()
	for i := range 300 {
		data["t"] = append(data["t"], origin+float64(i))
		data["y"] = append(data["y"], 5*math.Exp(-math.Pow(float64(i-150)/40, 2))+0.1*random.NormFloat64())
	}
	return data
}

var abc = []string{"a", "b", "c"}

func TestResidualsHaveTheStandardErrorsOfAFormula(t *testing.T) {
	const peak = "y = a + 5*exp(-((t - b)/c)^2)"
	for _, c := range []struct {
		equation string
		origin   float64
		x        []float64
		held     []bool
	}{
		{peak, 0, []float64{0.01, 150, 40}, nil},
		{peak, 0, []float64{0, 150, 40}, []bool{false, true}},
		{peak, 0, []float64{1e-17, 150, 40}, nil},
		{peak, 1.7e9, []float64{0.01, 1.7e9 + 150, 40}, nil},
		{"y = a*exp(-t*b*1e18) + c*1e-20", 0, []float64{2, 1e-20, 1e20}, nil},
		{"y = (a + b)*t + c", 0, []float64{0.3, -0.2, 1}, nil},
		{"y = a*t + c", 0, []float64{0.3, 7, 1}, nil},
	} {
		residuals, fit := bothWays(t, c.equation, abc, pulse(c.origin))
		got, err := residuals.StandardErrors(c.x, c.held)
		if want, _ := fit.StandardErrors(c.x, c.held); err != nil || !agree(got, want, 1e-6) {
			t.Errorf("%+v: got %v and %v, want %v", c, got, err, want)
		}
	}
	for equation, want := range map[string]string{
		"y = sqrt(a - 1) + b + c*t": "not finite", "y = log(t - a) + b + c": "not finite", "y = sin(1e17*a*t) + b + c*t": "not smooth in x[0]",
	} {
		residuals, _ := bothWays(t, equation, abc, pulse(0))
		if got, err := residuals.StandardErrors([]float64{1, 1, 1}, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v and %v", equation, got, err)
		}
	}
}

func TestAJacobianByDifferencesIsCountedAndConfined(t *testing.T) {
	residuals, fit := bothWays(t, "y = a + 5*exp(-((t - b)/c)^2)", abc, pulse(0))
	lower, upper, calls := []float64{-1, 140, 0}, []float64{1, 160, 30}, 0
	watched := fitness.Residuals(func(x, r []float64) ([]float64, error) {
		calls++
		for j := range x {
			if x[j] < lower[j] || x[j] > upper[j] {
				t.Errorf("it was called at %v", x)
			}
		}
		return residuals(x, r)
	})
	exact, _ := fit.Evaluator(3, kernel.Backend{})
	for a, wantCalls := range map[float64]int{0.5: 4, -1: 4, 0: 4, 1e-17: 5, 1e-7: 5} {
		x, want, first := []float64{a, 140, 30}, qr.NewFactor(4), []float64(nil)
		if _, err := ability.Of(exact).Linearize(t.Context(), x, want); err != nil {
			t.Fatal(err)
		}
		for _, backend := range kernel.Backends() {
			evaluator, _ := watched.Evaluator(3, backend)
			estimator, got := ability.Of(evaluator), qr.NewFactor(4)
			estimator.Confine(lower, upper)
			calls = 0
			counted, err := estimator.Linearize(t.Context(), x, got)
			if err != nil || calls != wantCalls || counted != calls {
				t.Errorf("at %v: %d calls, %d counted, and %v", x, calls, counted, err)
			}
			for j := range got {
				miss, column := qr.Column(nil, got, j), qr.Column(nil, want, j)
				qr.AddScaled(miss, -1, column)
				if !(qr.Norm(miss) < 1e-4*qr.Norm(column)) {
					t.Errorf("at %v: got %v, want %v", x, got, want)
				}
			}
			if first == nil {
				first = slices.Concat(got...)
			}
			testkit.SameBits(t, backend.String(), slices.Concat(got...), first)
		}
	}
}

func TestResidualsThatFailAreReportedWithTheirPoint(t *testing.T) {
	for want, f := range map[string]fitness.Residuals{
		"no residuals":    func(_, r []float64) ([]float64, error) { return r, nil },
		"before that":     func(x, r []float64) ([]float64, error) { return append(r, make([]float64, 1+int(x[0]*2))...), nil },
		"did not compute": func(_, _ []float64) ([]float64, error) { return nil, errors.New("did not compute") },
		"out of range":    func(x, r []float64) ([]float64, error) { return append(r, x[1]), nil },
	} {
		_, err := f.StandardErrors([]float64{1}, nil)
		if e, ok := errors.AsType[*fitness.PointError](err); !ok || len(e.Point) != 1 || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := fitness.Residuals(nil).Evaluator(1, kernel.Backend{}); err == nil {
		t.Error("a nil function is accepted")
	}
}

type nistProblem struct {
	Model  string
	Params map[string]struct {
		Bounds        [2]float64
		Certified, SD float64
	}
}

func readNIST(t *testing.T, name string) (data table) {
	text, err := os.ReadFile(testkit.Data(t, "nist", name+".csv"))
	if err != nil {
		t.Fatal(err)
	}
	heading, body, _ := strings.Cut(string(text), "\n")
	names, data := strings.Split(strings.TrimSpace(heading), ","), table{}
	for i, cell := range strings.Fields(strings.ReplaceAll(body, ",", " ")) {
		var number float64
		if _, err := fmt.Sscan(cell, &number); err != nil {
			t.Fatal(err)
		}
		data[names[i%len(names)]] = append(data[names[i%len(names)]], number)
	}
	return data
}

func TestResidualsMatchTheCertifiedErrorsOfNIST(t *testing.T) {
	text, err := os.ReadFile(testkit.Data(t, "nist", "cases.json"))
	var problems map[string]nistProblem
	if err := errors.Join(err, json.Unmarshal(text, &problems)); err != nil {
		t.Fatal(err)
	}
	delete(problems, "Lanczos1") // whose residuals are mere rounding
	for name, problem := range problems {
		names, data := slices.Sorted(maps.Keys(problem.Params)), readNIST(t, name)
		var x, want []float64
		var bounds []swarm.Range
		for _, name := range names {
			p := problem.Params[name]
			x, want, bounds = append(x, p.Certified), append(want, p.SD), append(bounds, swarm.Range{Lower: p.Bounds[0], Upper: p.Bounds[1]})
		}
		residuals, _ := bothWays(t, problem.Model, names, data)
		if name == "MGH10" { // a hard one, which is written out and searched for too
			residuals = func(b, r []float64) ([]float64, error) {
				for i, y := range data["y"] {
					r = append(r, y-b[0]*math.Exp(b[1]/(data["x"][i]+b[2])))
				}
				return r, nil
			}
			result, err := swarm.Minimize(t.Context(), swarm.Problem{Objective: residuals, Bounds: bounds}, nil)
			if err != nil || !agree(result.X, x, 1e-5) {
				t.Fatalf("%s: found %v and %v, want %v", name, result.X, err, x)
			}
			x = result.X
		}
		if got, err := residuals.StandardErrors(x, nil); err != nil || !agree(got, want, 1e-4) {
			t.Errorf("%s: got %v and %v, want %v", name, got, err, want)
		}
	}
}
