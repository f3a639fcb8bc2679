package formula

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/internal/testkit/objectives"
)

var evaluate = objectives.Evaluate

func compile(t *testing.T, text string, variables Variables) fitness.Objective {
	t.Helper()
	objective, err := Compile(text, variables)
	if err != nil {
		t.Fatal(err)
	}
	return objective
}

var abx = Variables{Names: []string{"a", "b"}, Vector: 3}

func TestTheLanguage(t *testing.T) {
	point := []float64{2, -0.5, 10, 20, 30}
	for text, want := range map[string]float64{
		"1 - a - 3 + 8/a/2":               -2,
		"-a^2":                            -4,
		"a^3^2":                           512,
		"a**-1 + 2^-a":                    0.75,
		"(-a)^3 + b^-2 + a^0 + --a":       -1,
		"a^b * 4^0.5 * 9^(a/4)":           3 * math.Sqrt2,
		"1.5e1 + .5 + 2. + 1E-1":          17.6,
		"e^a + pi + n":                    math.E*math.E + math.Pi + 3,
		"sin(a) + cos(b)*tan(a)":          math.Sin(2) + math.Cos(-0.5)*math.Tan(2),
		"atan(a) + tanh(b)/exp(a)":        math.Atan(2) + math.Tanh(-0.5)/math.Exp(2),
		"log(a) + log10(x[1]) + sqrt(a)":  math.Ln2 + 1 + math.Sqrt2,
		"abs(b) + floor(b) + 5*round(b)":  -5.5,
		"min(a, b, 0) + max(a, x[2])":     19.5,
		"if(a > b, 1, 2) + if(a<=b, 4,8)": 9,
		"(a == 2) + (a != 2) + (b >= 0)":  1,
		"if(b < a < 1, 1, 2)":             2,
		"if(b > 0, log(b), 7)":            7,
		"sum(i, 1, n, i*x[i])":            140,
		"prod(i, 2, n, x[i]/x[i-1])":      3,
		"sum(i, 1, n, sum(j, i+1, n, x[j]-x[i])) + prod(i, 1, 0, a)": 41,
		"sum(i, 1, n, if(i > 1, x[i-1], 0))":                         30,
		"sum(a, 1, 3, a) + a":                                        8,
		"x[a + 1]":                                                   30,
		"a × b − 1\n":                                                -2,
		"b":                                                          -0.5,
		"sin(pi*x[1]) + sin(2*pi*1e3*a)":                             0,
		"cos(a*pi/6) + sin(b/pi)":                                    0.5 + math.Sin(-0.5/math.Pi),
		"ln(a) + pow(a, 3)*π":                                        math.Ln2 + 8*math.Pi,
		"42":                                                         42,
	} {
		if got := evaluate(t, compile(t, text, abx), point)[0]; !(math.Abs(got-want) <= 1e-15*math.Abs(want)) {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
	for _, text := range []string{"x[b]", "sqrt(b)", "b^b", "min(log(b), 1)", "max(1, log(b))"} {
		if got := evaluate(t, compile(t, text, abx), point)[0]; !math.IsNaN(got) {
			t.Errorf("%s = %v, want NaN", text, got)
		}
	}
	if got := evaluate(t, compile(t, "n*e + π*sign(sign)", Variables{Names: []string{"n", "e", "π", "sign"}}), []float64{5, 7, 1, 9})[0]; got != 36 {
		t.Errorf("variables do not hide n and e: got %v", got)
	}
}

func TestMistakesAreShownWithACaret(t *testing.T) {
	variables := Variables{Names: []string{"gain", "lag"}, Vector: 3}
	for marked, want := range map[string]string{ // ‸ marks the place
		"2*‸gian":                        "did you mean gain?",
		"‸Lag":                           "did you mean lag?",
		"1 + ‸q":                         "declare it",
		"‸sine(lag)":                     "did you mean sin?",
		"‸Arcsin(lag)":                   "did you mean asin?",
		"‸sqtr(lag)":                     "did you mean sqrt?",
		"‸asinh(lag)":                    "the functions are",
		"‸sinc(lag)":                     "the functions are",
		"‸cot(lag)":                      "the functions are",
		"‸exp2(lag)":                     "the functions are",
		"np‸.exp(lag)":                   "write exp without",
		"lag‸.^2":                        "write ^ without the dot",
		"lag ‸~ gain":                    "LEFT = RIGHT",
		"lag‸²":                          "x^2",
		"lag < 1 ‸&& gain < 1":           "multiply conditions",
		"‸f(lag) = lag^2":                "only what follows",
		"‸atan2(lag)":                    "atan2(y, x)",
		"‸gain(1 + lag)":                 "write * to multiply",
		"2‸gain":                         "write * to multiply",
		"(1 + lag‸":                      `where ")" should`,
		"1 + lag‸)":                      `found ")"`,
		"1 +‸":                           "ends where a number",
		"‸":                              "ends where a number",
		"π‸$":                            "character '$'",
		"‸1e999":                         "too large",
		"‸sin + 1":                       "in brackets",
		"‸sin(1, 2)":                     "sin(x)",
		"‸sum(1, 2, 3)":                  "(i, from, to, term)",
		"‸x + 1":                         "x[1]",
		"‸lag[1]":                        "not a vector",
		"sum(i, 1, n, x[‸i+1])":          "comes to 4",
		"sum(i, 1, ‸lag, i)":             "cannot depend on a variable",
		"sum(i, ‸0.5, 2, i)":             "whole number",
		"sum(i, 1, 2, i) + ‸i":           "unknown name i",
		"lag ‸= 1":                       "write ==",
		"sum(i, 1, 1e6, x[‸i])":          "comes to 4",
		"x[1, ‸2]":                       "one index",
		strings.Repeat("(", 200) + "‸(1": "nests at most 200",
	} {
		text := strings.Replace(marked, "‸", "", 1)
		_, err := Compile(text, variables)
		if e, ok := errors.AsType[*Error](err); !ok || e.Offset != strings.Index(marked, "‸") || !strings.Contains(e.Message, want) {
			t.Errorf("%.40s: got %v, want %q", marked, err, want)
		}
	}
	if _, err := Compile("θ +\t1 + z", Variables{Names: []string{"θ"}}); !strings.HasSuffix(err.Error(), "\n  θ + 1 + z\n          ^") {
		t.Errorf("the message is:\n%v", err)
	}
}

func TestConstantsAreFoldedAndTermsShared(t *testing.T) {
	p := compile(t, "sum(i, 1, 100, i^2)/2 * exp(a*b) + sin(exp(b*a))", abx).(*compiled).program
	if operations(p) != 5 { // *, exp, *, sin and +
		t.Errorf("the program is\n%v", p)
	}
}

// operations counts those on floats.
func operations(p *program) (n int) {
	for _, in := range p.Code {
		if in.Op > ir.Const && in.Type == ir.Float64 {
			n++
		}
	}
	return n
}

// randomFormula returns a formula of a and b, and the same as a Go function.
func randomFormula(r *rand.Rand, depth int) (string, func(x []float64) float64) {
	if depth == 0 {
		if i := r.IntN(3); i < 2 {
			return "ab"[i : i+1], func(x []float64) float64 { return x[i] }
		}
		c := float64(r.IntN(40)) / 8
		return fmt.Sprint(c), func([]float64) float64 { return c }
	}
	left, f := randomFormula(r, depth-1)
	right, g := randomFormula(r, r.IntN(depth))
	if r.IntN(3) == 0 {
		name := slices.Sorted(maps.Keys(functions))[r.IntN(len(functions))]
		return name + "(" + left + ")", func(x []float64) float64 { return functions[name].Of(f(x), 0) }
	}
	symbol := []string{"+", "-", "*", "/", "+", "-", "*", "<"}[r.IntN(8)]
	return "(" + left + symbol + right + ")", func(x []float64) float64 { return operators[symbol].Of(f(x), g(x)) }
}

func TestRandomFormulasRoundAsTheyAreWritten(t *testing.T) {
	random := testkit.Random()
	for range 300 {
		text, f := randomFormula(random, 1+random.IntN(8))
		points, want := make([][]float64, 1+random.IntN(300)), []float64{}
		for i := range points {
			points[i] = make([]float64, 2)
			testkit.Fill(random, points[i], 3, 0.05)
			want = append(want, f(points[i]))
		}
		testkit.SameBits(t, text, evaluate(t, compile(t, text, Variables{Names: abx.Names}), points...), want)
	}
}

func TestConstraints(t *testing.T) {
	constraints, err := Constraints("1 <= a + b == 3000 >= b", Variables{Names: abx.Names})
	if err != nil || len(constraints) != 3 || !constraints[1].Equality || constraints[0].Equality || math.Abs(constraints[1].Tolerance-3e-6) > 1e-20 {
		t.Fatalf("got %+v and %v", constraints, err)
	}
	for i, want := range []float64{-6, -2993, -2995} {
		if got := evaluate(t, constraints[i].Function, []float64{2, 5})[0]; got != want {
			t.Errorf("part %d = %v, want %v", i, got, want)
		}
	}
	for _, text := range []string{"a + b", "a < b", "a != b"} {
		if _, err := Constraints(text, abx); err == nil || !strings.Contains(err.Error(), "<=, >= or ==") {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func FuzzCompile(f *testing.F) {
	f.Add("sum(i, 1, n, if(x[i] > a, -b^i, min(1e3, .5))) ** 2 <= prod(j,1,2,x[a])")
	f.Add("maxof(i, 1, 40, sum(j, i, 40, x[mod(j, 3) + 1]/i)) + minof(k, 0, 9, a^k)")
	f.Add("y = a*exp(-b*t)")
	f.Add("y = mod(t, a) + erfc(b); t = atan2(y, π*a)")
	data := map[string][]float64{"y": {1, 2, 3, 4, 5, 6}, "t": {0, 1, 2, 3, 4, 5}}
	f.Fuzz(func(t *testing.T, text string) {
		objective, err := Compile(text, abx)
		if e, ok := errors.AsType[*Error](err); err == nil {
			if objective.(*compiled).work > briefWork {
				return
			}
			evaluate(t, objective, []float64{1, 2, 3, 4, 5})
		} else if !ok || e.Offset > len(text) || !strings.HasSuffix(e.Error(), "^") {
			t.Errorf("the error is %v", err)
		}
		_, _ = Constraints(text, abx)
		if model, err := ParseModel(text, "", abx); err == nil {
			if fit, err := model.Fit(data); err == nil && fit.work <= briefWork {
				evaluate(t, fit, []float64{1, 2, 3, 4, 5})
				_, _ = fit.StandardErrors([]float64{1, 2, 3, 4, 5}, nil)
			}
		}
	})
}
