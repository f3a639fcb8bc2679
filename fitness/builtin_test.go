package fitness_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/internal/testkit/objectives"
)

func builtin(t *testing.T, name string, dim int, variant *fitness.Variant) *fitness.Function {
	t.Helper()
	f, err := fitness.Builtin(name, dim, variant)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

var evaluate = objectives.Evaluate

func randomPoints(n, dim int, radius float64) [][]float64 {
	random, points := testkit.Random(), make([][]float64, n)
	for i := range points {
		points[i] = make([]float64, dim)
		testkit.Fill(random, points[i], radius, 0)
	}
	return points
}

func sum(from, to int, term func(i int) float64) (total float64) {
	for i := from; i < to; i++ {
		total += term(i)
	}
	return total
}

func square(x float64) float64 { return x * x }

// textbook evaluates a function as the papers print it.
func textbook(name string, x []float64) float64 {
	n, dim := len(x), float64(len(x))
	squares := sum(0, n, func(i int) float64 { return x[i] * x[i] })
	cosines := sum(0, n, func(i int) float64 { return math.Cos(2 * math.Pi * x[i]) })
	valley := func(i int) float64 { return 100*square(x[i+1]-x[i]*x[i]) + square(1-x[i]) }
	sin2 := func(halfTurns float64) float64 { return square(math.Sin(math.Pi * halfTurns)) }
	penalty := func(a float64) float64 {
		return sum(0, n, func(i int) float64 { return 100 * math.Pow(max(x[i]-a, -x[i]-a, 0), 4) })
	}
	switch name {
	case "sphere":
		return squares
	case "rosenbrock":
		return sum(0, n-1, valley)
	case "rosenbrock-paired":
		return sum(0, n/2, func(i int) float64 { return valley(2 * i) })
	case "quadric":
		return sum(0, n, func(i int) float64 { return square(sum(0, i+1, func(j int) float64 { return x[j] })) })
	case "ackley":
		return -20*math.Exp(-0.2*math.Sqrt(squares/dim)) - math.Exp(cosines/dim) + 20 + math.E
	case "griewank":
		product := 1.0
		for i := range x {
			product *= math.Cos(x[i] / math.Sqrt(float64(i+1)))
		}
		return 1 + squares/4000 - product
	case "rastrigin":
		return 10*dim + squares - 10*cosines
	case "schwefel":
		return 418.9828872724337*dim - sum(0, n, func(i int) float64 { return x[i] * math.Sin(math.Sqrt(math.Abs(x[i]))) })
	case "penalized-p8":
		y := func(i int) float64 { return 1 + (x[i]+1)/4 }
		middle := sum(0, n-1, func(i int) float64 { return square(y(i)-1) * (1 + 10*sin2(y(i+1))) })
		return math.Pi/dim*(10*sin2(y(0))+middle+square(y(n-1)-1)) + penalty(10)
	case "penalized-p16":
		middle := sum(0, n-1, func(i int) float64 { return square(x[i]-1) * (1 + sin2(3*x[i+1])) })
		return 0.1*(sin2(3*x[0])+middle+square(x[n-1]-1)*(1+sin2(2*x[n-1]))) + penalty(5)
	case "schaffer":
		return 0.5 + (square(math.Sin(math.Sqrt(squares)))-0.5)/square(1+0.001*squares)
	}
	return math.NaN()
}

func classicNames() []string { return fitness.Builtins()[:11] }

func TestClassicsMatchTheTextbook(t *testing.T) {
	for _, name := range classicNames() {
		for _, dim := range []int{2, 30} {
			f := builtin(t, name, dim, nil)
			points := append(randomPoints(300, dim, f.Upper), randomPoints(99, dim, 2)...)
			for i, got := range evaluate(t, f, points...) {
				if want := textbook(name, points[i]); !(math.Abs(got-want) <= 1e-12*max(1, want)) {
					t.Fatalf("%s%v = %v, want %v", name, points[i], got, want)
				}
			}
		}
	}
}

func TestEveryVariantKnowsItsMinimum(t *testing.T) {
	for _, name := range classicNames() {
		for _, variant := range []fitness.Variant{{}, {Shift: true}, {Rotate: true}, {Shift: true, Rotate: true, Seed: 5}} {
			f := builtin(t, name, 4, &variant)
			values := evaluate(t, f, append(randomPoints(2000, 4, f.Upper), f.Minimizer)...)
			if atMinimizer := values[2000]; math.Abs(atMinimizer-f.Minimum) > 1e-12 {
				t.Errorf("%s is %v at its minimizer", f.Name, atMinimizer)
			}
			for _, value := range values[:2000] {
				if !(value > f.Minimum) {
					t.Fatalf("%s reaches %v", f.Name, value)
				}
			}
		}
	}
}

func TestAShiftLandsInTheGivenBox(t *testing.T) {
	f := builtin(t, "griewank", 50, &fitness.Variant{Shift: true, Lower: 10, Upper: 20})
	if slices.Min(f.Minimizer) < 11 || slices.Max(f.Minimizer) > 19 {
		t.Errorf("the minimum is at %v", f.Minimizer)
	}
}

func TestRotationKeepsLengthsAndChangesDirections(t *testing.T) {
	point := randomPoints(1, 13, 5)[0]
	for name, wantSame := range map[string]bool{"sphere": true, "rastrigin": false} {
		plain := evaluate(t, builtin(t, name, 13, nil), point)[0]
		rotated := evaluate(t, builtin(t, name, 13, &fitness.Variant{Rotate: true}), point)[0]
		if same := math.Abs(rotated/plain-1) < 1e-14; same != wantSame {
			t.Errorf("%s is %v, and %v when rotated", name, plain, rotated)
		}
	}
}

func TestBuiltinRefusesByName(t *testing.T) {
	for _, c := range []struct {
		name string
		dim  int
		want string
	}{
		{"rastrign", 2, "rastrigin"},
		{"sphere", 0, "dimension"},
		{"sphere", 2001, "at most 2000"},
		{"cec2005-f3", 2001, "at most 2000"},
		{"cec2005-f26", 2, "cec2005-f25"},
		{"rosenbrock", 1, "at least 2"},
		{"rosenbrock-paired", 3, "even"},
	} {
		if _, err := fitness.Builtin(c.name, c.dim, &fitness.Variant{Rotate: true}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: %v", c, err)
		}
	}
}
