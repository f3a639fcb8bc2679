package formula

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
)

// writtenOut returns a series as the text of its terms, in the order in which they are joined.
func writtenOut(name, counter string, from, to int, term string) string {
	var terms []string
	for i := from; i <= to; i++ {
		terms = append(terms, "("+regexp.MustCompile(`\b`+counter+`\b`).ReplaceAllString(term, fmt.Sprint(i))+")")
	}
	if name == "sum" || name == "prod" {
		return strings.Join(terms, map[string]string{"sum": "+", "prod": "*"}[name])
	}
	return name[:3] + "(" + strings.Join(terms, ",") + ")"
}

var withTables = Variables{Names: abx.Names, Vector: 12, Data: map[string][][]float64{
	"w":    {{0.5}, {-1}, {2}, {3.25}, {0}, {1}, {7}, {-2.5}, {4}, {1.5}},
	"pair": {{1, 12}, {3, 4}, {7, 7}, {2, 9}, {11, 1}, {5, 6}, {8, 10}, {12, 3}, {4, 4}, {6, 2}},
}}

func TestALoopGivesTheBitsAndTheSlopesOfItsTermsWrittenOut(t *testing.T) {
	random := testkit.Random()
	for term, loops := range map[string]bool{
		"x[i]^2 - 10*cos(2*pi*x[i]) + 10":                     true,
		"100*(x[i+1] - x[i]^2)^2 + a*b":                       true,
		"cos(x[i]/sqrt(i)) + i*a":                             true,
		"x[11-i]*x[3] + sin(i*b)":                             true,
		"a":                                                   true,
		"if(x[i] > 1, log(x[i] - 1), b)":                      true,
		"(x[i] - sum(j, 1, n, x[j])/n)^2":                     true,
		"sum(j, i+1, n, 1/(1 + (x[i] - x[j])^2)) + 1":         true,
		"sum(j, 1, n, x[j] + i*a)/50":                         true,
		"maxof(j, 1, n, x[j]*x[i] - j/9)":                     true,
		"sum(j, i+1, 10, x[i+3]*x[j])/9 + 1":                  true,
		"w[i]*x[i] + (w[i] - a)^2":                            true,
		"x[pair[i, 1]]*x[pair[i, 2]]":                         true,
		"if(i < rows(w), x[i]*w[i+1], columns(pair)) + 1":     false,
		"x[mod(i, 3) + 1] + x[floor(3*b) + 1]":                true,
		"x[i]^i":                                              false,
		"10^(i/5)*x[i]":                                       false,
		"sin(pi*i*x[i]) + 2":                                  false,
		"if(i > 1, x[i-1], a)":                                false,
		"sum(j, i, n, if(j > i, x[j-i], 1))/5":                false,
		"sum(j, 1, 3, a^j*x[i]) + sum(j, 1, 0, x[i+n])*2 + 1": true,
	} {
		for name := range folds {
			text := fmt.Sprintf("tanh(%s(i, 1, 10, %s)/64)", name, term)
			looped := compile(t, text, withTables)
			plain := compile(t, "tanh(("+writtenOut(name, "i", 1, 10, term)+")/64)", withTables)
			if looped.(*compiled).program.Has(ir.Loop) != loops {
				t.Errorf("%s: loops is not %v", text, loops)
			}
			x := make([]float64, 14)
			for i := range x {
				x[i] = 0.3 + random.Float64()
			}
			testkit.SameBits(t, text, evaluate(t, looped, x), evaluate(t, plain, x))
			sameSlopes(t, text, gradientAt(t, looped, x...), gradientAt(t, plain, x...))
		}
	}
}

func sameSlopes(t *testing.T, what string, got, want []float64) {
	t.Helper()
	for j := range want {
		if !(math.Abs(got[j]-want[j]) <= 1e-12*(1+math.Abs(want[j]))) {
			t.Errorf("%s: the slope by variable %d is %v, want %v", what, j, got[j], want[j])
		}
	}
}

func TestTheSlopesOfAProductWithZerosAndOfATie(t *testing.T) {
	variables := Variables{Vector: 8}
	product, greatest := compile(t, "prod(i, 1, n, x[i])", variables), compile(t, "maxof(i, 1, n, x[i])", variables)
	sameSlopes(t, "one zero", gradientAt(t, product, 1, 2, 0, 3, 1, 1, 1, 2), []float64{0, 0, 12, 0, 0, 0, 0, 0})
	sameSlopes(t, "two zeros", gradientAt(t, product, 1, 2, 0, 3, 1, 0, 1, 2), make([]float64, 8))
	sameSlopes(t, "a tie", gradientAt(t, greatest, 1, 5, 0, 5, 1, 0, 5, 2), []float64{0, 1, 0, 0, 0, 0, 0, 0})
}

func TestASeriesMayBeLongerThanAFormula(t *testing.T) {
	const n = 3000
	objective := compile(t, "sum(i, 1, n, sum(j, 1, n, if(i == j, 0, x[i]*x[j])))", Variables{Vector: n})
	points, value := kernel.NewMatrix(1, n), make([]float64, 1)
	for d := range n {
		points.Set(0, d, 2)
	}
	if fastest == (kernel.Backend{}) {
		t.Skip("the interpreter would take seconds")
	}
	evaluator, _ := objective.Evaluator(n, fastest)
	if _, err := evaluator.Evaluate(t.Context(), points, value); err != nil || value[0] != 4*n*(n-1) {
		t.Errorf("got %v and %v", value, err)
	}
}

func TestAnEndlessSeriesHeedsTheContext(t *testing.T) {
	for _, backend := range kernel.Backends() {
		evaluator, _ := compile(t, "sum(i, 1, 1e15, a/i)", abx).Evaluator(5, backend)
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Millisecond)
		if done, err := evaluator.Evaluate(ctx, kernel.NewMatrix(3, 5), make([]float64, 3)); done != 0 || !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%v: got %d values and %v", backend, done, err)
		}
		cancel()
	}
}

func TestTablesAndTheirMistakes(t *testing.T) {
	x := []float64{3, 2.5, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}
	for text, want := range map[string]float64{
		"w[4] + pair[2, 2]*rows(pair) + columns(w)":                44.25,
		"w[a] + pair[a, 1]":                                        9,
		"sum(i, 1, pair[2, 2], w[i])":                              4.75,
		"sum(i, 1, rows(w), sum(j, pair[i, 1], pair[i, 2], x[j]))": 78 + 7 + 7 + 44 + 11 + 27 + 4,
		"sum(i, 1, rows(w), if(w[i] >= 1, x[floor(w[i])], 0))":     18,
		"minof(i, 1, rows(w), w[i]*a) + maxof(i, 2, 3, x[i])":      -4.5,
		"w[b]":                             math.NaN(),
		"pair[1, a]":                       math.NaN(),
		"minof(i, 1, rows(w), sqrt(w[i]))": math.NaN(),
		"sum(i, 1, n, atan2(sum(j, i+n, n, x[j]), -a))/pi": 12,
		"minof(i, 1, 0, a)": math.Inf(1),
	} {
		testkit.SameBits(t, text, evaluate(t, compile(t, text, withTables), x), []float64{want})
	}
	for text, want := range map[string]string{
		"w[11]":                             "from 1 to 10",
		"sum(i, 1, 10, pair[i, 3])":         "from 1 to 2",
		"sum(i, 1, 10, x[w[i]])":            "comes to 0.5",
		"pair[1]":                           "has 2 columns",
		"pair + 1":                          "is a table",
		"rows(pairs)":                       "did you mean pair?",
		"piar[1, 1]":                        "did you mean pair?",
		"sum(i, 1, 10, sum(j, 1, w[i], a))": "whole number",
	} {
		if _, err := Compile(text, withTables); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
	for want, data := range map[string]map[string][][]float64{"is empty": {"d": {}}, "row 2": {"d": {{1}, {1, 2}}}, "cannot name": {"x": {{1}}}} {
		if _, err := Compile("a", Variables{Names: abx.Names, Vector: 1, Data: data}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTheNewWordsCanStillNameVariables(t *testing.T) {
	variables := Variables{Names: []string{"rows", "minof", "w"}, Data: withTables.Data}
	if got := evaluate(t, compile(t, "rows*rows(w) + minof + w*w[3]", variables), []float64{2, 100, 1000})[0]; got != 2120 {
		t.Errorf("got %v", got)
	}
}

func TestAnIdentityHasTheTablesThatAreUsed(t *testing.T) {
	identity := func(text string, w float64) string {
		variables := Variables{Names: abx.Names, Data: map[string][][]float64{"w": {{w}}}}
		return compile(t, text, variables).(fitness.Identified).Identity()
	}
	if identity("a*w[1]", 1) == identity("a*w[1]", 2) || identity("a", 1) != identity("a", 2) {
		t.Error("the identity does not follow the tables in use")
	}
}

func TestAModelWithALoopHasTheJacobianOfItsTermsWrittenOut(t *testing.T) {
	const term = "x[i]*exp(-(t - w[i]/7)^2*a) + x[pair[i, 2]]*sqrt(t)"
	x, data := make([]float64, 14), curve(50, math.Cos)
	for i := range x {
		x[i] = 1 + float64(i)/10
	}
	var factors [][]float64
	for _, right := range []string{"sum(i, 1, 10, " + term + ")", writtenOut("sum", "i", 1, 10, term)} {
		model, err := ParseModel("y = b + "+right, "", withTables)
		if err != nil {
			t.Fatal(err)
		}
		f, err := model.Fit(data)
		if err != nil {
			t.Fatal(err)
		}
		factors = append(factors, tabulate(f.equations[0].jacobian, f.columns, x).Slice(0, 48).Data())
	}
	sameSlopes(t, "the Jacobian", factors[0], factors[1])
}
