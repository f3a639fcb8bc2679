package formula

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/starling-pso/starling/internal/confidence"

	"github.com/starling-pso/starling/fitness"
)

func near(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) || math.Abs(a/b-1) < 1e-9 }) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func statisticsOf(t *testing.T, f *Fit, held ...bool) *Statistics {
	t.Helper()
	s, err := f.Statistics(t.Context(), []float64{0.5, 1.4}, held)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// On its first four rows, the best line is 0.5 + 1.4t, with a residual variance of 0.1.
var line = table{"t": {1, 2, 3, 4, 5}, "y": {2, 3, 5, 6, 99}}

func TestStatisticsOfALine(t *testing.T) {
	f, nan := fit(t, "y = a + b*t", "t < 5", line), math.NaN()
	s, quantile := statisticsOf(t, f), 0.95*math.Sqrt(2/(1-0.95*0.95))
	near(t, "margins", s.Margins, quantile*math.Sqrt(0.15), quantile*math.Sqrt(0.02))
	near(t, "correlations", slices.Concat(s.Correlations...), 1, -2.5/math.Sqrt(7.5), -2.5/math.Sqrt(7.5), 1)
	band, err := s.Band(f.model, table{"t": {0, 2.5}, "y": {0, 0}})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "band", band, s.Margins[0], quantile*math.Sqrt(0.1/4))
	near(t, "held", slices.Concat(statisticsOf(t, f, true).Correlations...), nan, nan, nan, 1)

	for equation, want := range map[string]float64{
		"y = a + b*t": 0.98, "a + b*t = y": 0.98, "y - a = b*t": nan, "0 = y - a - b*t": nan, "0.1 + 0*y = a + b*t": nan,
	} {
		near(t, equation, []float64{statisticsOf(t, fit(t, equation, "t < 5", line)).RSquared}, want)
	}
	near(t, "no freedom", statisticsOf(t, fit(t, "y = a + b*t", "t < 3", line)).Margins, nan, nan)
}

func TestStudentQuantile(t *testing.T) {
	near(t, "one", []float64{confidence.Quantile(1)}, math.Tan(0.475*math.Pi))
	near(t, "where the methods join", []float64{confidence.Quantile(1e5)}, confidence.Quantile(1e5+1))
	near(t, "normal", []float64{math.Erf(confidence.Quantile(math.Inf(1)) / math.Sqrt2)}, 0.95)
}

func TestKnownErrorsAreNotScaledByTheScatter(t *testing.T) {
	model, _ := ParseModel("y = a + b*t", "", Variables{Names: abx.Names})
	withSigma := func(sigma string, rows int) (*Fit, error) {
		known, err := model.WithSigma(sigma)
		if err != nil {
			return nil, err
		}
		return known.Fit(table{"t": line["t"][:rows], "y": line["y"][:rows]})
	}
	f, _ := withSigma("2", 4)
	near(t, "chi squared", evaluate(t, f, []float64{0.5, 1.4}), 0.05)
	near(t, "errors", statisticsOf(t, f).StandardErrors, 2*math.Sqrt(1.5), 2*math.Sqrt(0.2))
	if weighted := fit(t, "y = a + b*t", "2", table{"t": line["t"][:4], "y": line["y"][:4]}); weighted.Identity() == f.Identity() {
		t.Error("a weight and a standard deviation have one identity")
	}
	f, _ = withSigma("1", 2)
	near(t, "errors from two rows", statisticsOf(t, f).StandardErrors, math.Sqrt(5), math.Sqrt2)
	for sigma, want := range map[string]string{"t - 2": "is -1 in data row 1", "t - 1": "is 0 in", "a": "cannot depend", "1; 2": "not 2 for 1"} {
		if _, err := withSigma(sigma, 4); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", sigma, err)
		}
	}
}

func TestSeveralEquationsAreOneFitOfAllTheirRows(t *testing.T) {
	together := fit(t, "u = a*t + b; v = exp(a - b*t)", "1; 4*(t > 1)", table{"t": {1, 2, 3}, "u": {2, 2.5, 3}, "v": {9, 0.1, 0}})
	stacked := fit(t, "y = if(k, exp(a - b*t), a*t + b)", "if(k, 4*(t > 1), 1)",
		table{"k": {0, 0, 0, 1, 1, 1}, "t": {1, 2, 3, 1, 2, 3}, "y": {2, 2.5, 3, 9, 0.1, 0}})
	near(t, "value", evaluate(t, together, []float64{0.5, 1.4}), evaluate(t, stacked, []float64{0.5, 1.4})...)
	near(t, "margins", statisticsOf(t, together).Margins, statisticsOf(t, stacked).Margins...)
	got, want := measure(t, newFitEvaluator(together, fastest), 0.5, 1.4), measure(t, newFitEvaluator(stacked, fastest), 0.5, 1.4)
	for i := range got {
		near(t, "factor", []float64{math.Abs(got[i])}, math.Abs(want[i]))
	}
	near(t, "R squared", []float64{statisticsOf(t, together).RSquared}, 1-got[0]/(0.5+0.02))

	if fit(t, "y = a; t == t", "", line).Identity() == fit(t, "y = a", "t == t", line).Identity() {
		t.Error("a second equation and a weight have one identity")
	}
	if _, _, err := together.model.Sides(line, []float64{1, 1}); err == nil {
		t.Error("two equations have one pair of sides")
	}
}

func TestStatisticsKeepToActiveConstraints(t *testing.T) {
	// With a = 1.9 - b the model is 1.9 + b(t - 1), so three degrees of freedom share the squares' sum of 0.2.
	tied := math.Sqrt(0.2 / 3 / 14)
	f, x := fit(t, "y = a + b*t", "t < 5", line), []float64{0.5, 1.4}
	for text, want := range map[string][]float64{
		"a + b == 1.9":                   {tied, tied},
		"a + b <= 1.9":                   {tied, tied},
		"a + b == 1.9; 3*a == 5.7 - 3*b": {tied, tied},
		"a + b <= 2":                     statisticsOf(t, f).StandardErrors,
		"a^2 >= 0.25":                    {0, math.Sqrt(0.2 / 3 / 30)},
		"a + b == 1.9; a*b == 0.7":       {0, 0},
	} {
		var constraints []fitness.Constraint
		for part := range strings.SplitSeq(text, ";") {
			some, err := Constraints(part, Variables{Names: []string{"a", "b"}})
			if err != nil {
				t.Fatal(err)
			}
			constraints = append(constraints, some...)
		}
		s, err := f.StatisticsUnder(t.Context(), constraints, x, nil)
		if err != nil {
			t.Fatal(err)
		}
		near(t, text, s.StandardErrors, want...)
		if want[0] == tied {
			near(t, text+", the correlation", s.Correlations[0], 1, -1)
		}
	}

	residuals := fitness.Residuals(func(x, r []float64) ([]float64, error) {
		for i, y := range line["y"][:4] {
			r = append(r, x[0]+x[1]*line["t"][i]-y)
		}
		return r, nil
	})
	sum := fitness.Constraint{Equality: true, Function: fitness.Func(func(x []float64) float64 { return x[0] + x[1] - 1.9 })}
	got, err := residuals.StandardErrorsUnder([]fitness.Constraint{sum}, x, nil)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "in Go", got, tied, tied)
}
