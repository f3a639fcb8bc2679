package formula

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
)

type table = map[string][]float64

func tryFit(equation, weight string, data table) (*Fit, error) {
	model, err := ParseModel(equation, weight, Variables{Names: []string{"a", "b"}})
	if err != nil {
		return nil, err
	}
	return model.Fit(data)
}

func fit(t *testing.T, equation, weight string, data table) *Fit {
	t.Helper()
	f, err := tryFit(equation, weight, data)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestTheValueIsTheWeightedSumOfSquares(t *testing.T) {
	random := testkit.Random()
	for _, rows := range []int{2, 7, 26, 128, 129, 256, 257, 1000} {
		data := table{"t": make([]float64, rows), "y": make([]float64, rows), "e": make([]float64, rows)}
		for _, name := range []string{"t", "y", "e"} {
			testkit.Fill(random, data[name], 2, 0)
		}
		points := make([][]float64, 37)
		for i := range points {
			points[i] = []float64{random.Float64(), random.Float64()}
		}
		for i, got := range evaluate(t, fit(t, "y^3 = a*cos(2*t) + b/t", "1/e^2", data), points...) {
			want := 0.0
			for row, time := range data["t"] {
				y := data["y"][row]
				residual := (y*y*y - points[i][0]*math.Cos(2*time) - points[i][1]/time) / data["e"][row]
				want += residual * residual
			}
			if !(math.Abs(got/want-1) < 1e-12) {
				t.Fatalf("%d rows: got %v, want %v", rows, got, want)
			}
		}
	}
}

func TestDerivativesMatchFiniteDifferences(t *testing.T) {
	data := table{"t": {0, 0.4, 1.1, 2}, "y": {1, 0, 2, 1}}
	for _, right := range []string{
		"a*a - t/b", "sin(a*t) + cos(b)", "tan(a) * atan(b*t)", "tanh(a*t) - exp(-b)", "log(a + t) + log10(b)", "sqrt(a*t) + abs(t - b)",
		"sin(2*pi*t/a) + cos(b*pi)", "a*t^b", "(a + t)^-2 + b^a", "min(a, t) + max(b*t, 1)", "if(t > a, log(t - a), b) + floor(a)",
	} {
		f, x := fit(t, "y = "+right, "1 + t", data), []float64{0.7, 1.3}
		evaluator, _ := f.Evaluator(2, kernel.Backend{})
		factor := qr.NewFactor(3)
		if _, err := ability.Of(evaluator).Linearize(t.Context(), x, factor); err != nil {
			t.Fatal(err)
		}
		for j := range x {
			above, below := slices.Clone(x), slices.Clone(x)
			above[j], below[j] = x[j]+1e-6, x[j]-1e-6
			values := evaluate(t, f, above, below)
			got, want := 2*qr.Dot(qr.Column(nil, factor, j), qr.Column(nil, factor, 2)), (values[0]-values[1])/2e-6
			if !(math.Abs(got-want) < 1e-6*(1+math.Abs(want))) {
				t.Errorf("%s: the slope by parameter %d is %v, want %v", right, j, got, want)
			}
		}
	}
}

func TestStandardErrors(t *testing.T) {
	// The best line is 0.5 + 1.4t, with a residual variance of 0.1.
	data, inf := table{"t": {1, 2, 3, 4, 5}, "y": {2, 3, 5, 6, 99}}, math.Inf(1)
	for _, c := range []struct {
		equation string
		held     []bool
		want     []float64
	}{
		{"y = a + b*t", nil, []float64{math.Sqrt(0.15), math.Sqrt(0.02)}},
		{"y = a + b*t", []bool{true, false}, []float64{0, math.Sqrt(0.2 / 3 / 30)}},
		{"y = 0.5 + (a + b - 0.5)*t", nil, []float64{inf, inf}},
		{"y = 0.5 + b*t", nil, []float64{inf, math.Sqrt(0.1 / 30)}},
	} {
		got, err := fit(t, c.equation, "t < 5", data).StandardErrors([]float64{0.5, 1.4}, c.held)
		for j, want := range c.want {
			if err != nil || got[j] != want && !(math.Abs(got[j]/want-1) < 1e-12) {
				t.Errorf("%+v: got %v and %v", c, got, err)
			}
		}
	}
}

func TestStandardErrorsNeedFiniteNumbers(t *testing.T) {
	data := table{"t": {0, 1, 2, 3, 4}, "y": {0.1, 2, 3, 5, 6}}
	for _, c := range []struct {
		equation string
		x        []float64
	}{
		{"y = a*log(t - b)", []float64{1, 1.5}},
		{"y = a*sqrt(t - b)", []float64{1, 0}},
		{"y = a + b*t", []float64{math.NaN(), 1}},
	} {
		if got, err := fit(t, c.equation, "", data).StandardErrors(c.x, nil); err == nil {
			t.Errorf("%+v: got %v", c, got)
		}
	}
	if got, err := fit(t, "y = a*sqrt(t - b)", "", data).StandardErrors([]float64{1, 0}, []bool{false, true}); err != nil || !(got[0] > 0) {
		t.Errorf("with the steep parameter held: got %v and %v", got, err)
	}

	// These are smooth in their parameters at t = 0, though a part of each is not.
	near := table{"t": {1e-200, 1, 2, 3, 4}, "y": data["y"]}
	for _, right := range []string{"(t/a)^b", "sqrt(a*t) + b", "b*exp(-a/t)", "1/(1 + (a/t)^b)", "a*exp(b*log(t))"} {
		got, err := fit(t, "y = "+right, "", data).StandardErrors([]float64{2, 0.5}, nil)
		want, nearErr := fit(t, "y = "+right, "", near).StandardErrors([]float64{2, 0.5}, nil)
		if err != nil || nearErr != nil || !(math.Abs(got[0]/want[0]-1)+math.Abs(got[1]/want[1]-1) < 1e-12) {
			t.Errorf("%s: got %v and %v, want %v", right, got, err, want)
		}
	}
}

func TestBadModelsAreRefusedByName(t *testing.T) {
	data := table{"time": {1, 2, 3}, "y": {1, 0, 2}, "short": {1}, "gap": {1, math.NaN(), 2}}
	for _, c := range [][3]string{
		{"a*time", "", "LEFT = RIGHT"},
		{"y(time) = a*time", "", "put a column on the left"},
		{"y <= a", "", "LEFT = RIGHT"},
		{"y = a*tiem", "", "did you mean time?"},
		{"y = c", "", "columns gap, short, time, y"},
		{"y = a*time^n", "", "n is neither"},
		{"a = b", "", "no column"},
		{"y = a*short", "", "short has 1 rows"},
		{"short = a + b", "", "2 parameters need"},
		{"gap = a", "", "data row 2"},
		{"y = a", "1/y", "+Inf in data row 2"},
		{"y = a", "time < 2", "1 rows with a weight"},
		{"y = a", "b", "cannot depend"},
	} {
		if _, err := tryFit(c[0], c[1], data); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q: %v", c, err)
		}
	}
}
