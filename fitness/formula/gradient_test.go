package formula

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
)

const (
	rosenbrock   = "sum(i, 1, n-1, 100*(x[i+1] - x[i]^2)^2 + (1 - x[i])^2)"
	lennardJones = `4*sum(i, 1, n/3-1, sum(j, i+1, n/3,
		(1/((x[3*i-2]-x[3*j-2])^2 + (x[3*i-1]-x[3*j-1])^2 + (x[3*i]-x[3*j])^2)^3 - 0.5)^2 - 0.25))`
)

// gradientAt returns the gradient, on which all back ends and lanes must agree.
func gradientAt(t *testing.T, objective fitness.Objective, x ...float64) []float64 {
	t.Helper()
	const lanes = 37
	points, gradients := kernel.NewMatrix(lanes, len(x)), kernel.NewMatrix(lanes, len(x))
	for i := range lanes {
		points.Store(i, x)
	}
	var want []float64
	for _, backend := range kernel.Backends() {
		testkit.Fill(testkit.Random(), gradients.Data(), 1, 0)
		evaluator, _ := objective.Evaluator(len(x), backend)
		if err := ability.Of(evaluator).Gradients(t.Context(), points, gradients); err != nil {
			t.Fatal(err)
		}
		for i := range lanes {
			got := make([]float64, len(x))
			gradients.Load(i, got)
			if want == nil {
				want = got
			}
			testkit.SameBits(t, backend.String(), got, want)
		}
	}
	return want
}

// differenceAt estimates one derivative from two points a step away.
func differenceAt(t *testing.T, objective fitness.Objective, x []float64, j int, step float64) float64 {
	above, below := slices.Clone(x), slices.Clone(x)
	above[j], below[j] = x[j]+step, x[j]-step
	values := evaluate(t, objective, above, below)
	return (values[0] - values[1]) / (2 * step)
}

func TestGradientsMatchDifferences(t *testing.T) {
	x := []float64{0.7, 1.3, -0.4, 0.9, 2.1, 1.1, 0.2, -1.2}
	for _, text := range []string{
		rosenbrock, lennardJones, "7", "b", "a + a - (b - b) + a/a", "-a*3 + b/4 - 1e40*(1e-40*a*b)",
		"sum(i, 1, n, (x[i] - sum(j, 1, n, x[j])/n)^2)", "prod(i, 1, n, cos(x[i]/i)) * exp(-sqrt(sum(i, 1, n, x[i]^2)))",
		"if(a > b, log(a - b), a*b) + if(a < b, b^a, sqrt(a - b))", "min(a, b^2, 3) * max(a*b, x[1])", "a^a + 2^b + b^-1.5",
		"abs(x[1]) + floor(b)*a + round(a) + (a < b)", "sin(pi*a)*cos(2*pi*b) + tan(a)*atan(b) - tanh(a*b) + log10(b)", "x[round(b)]^3",
		"sinh(a)*cosh(b) + sinh(-b)", "asin(a)*acos(x[1])", "atan2(a, x[1]) + atan2(b, b) + atan2(1e200*a, 1e200*b)", "log2(a)*log1p(b)",
		"expm1(a)/expm1(b)", "erf(a)*erf(b) + erfc(a*b)", "ceil(a)*sign(b)*a", "mod(6*b, a) + mod(x[1], 2) + mod(5, b) + mod(a, a)",
		"sinh(a - 0.7) + expm1(a - 0.7) + log1p(a - 0.7) + erf(a - 0.7) + cosh(a - 0.7) + log2(a/0.7)",
	} {
		objective := compile(t, text, Variables{Names: abx.Names, Vector: 6})
		for j, got := range gradientAt(t, objective, x...) {
			if want := differenceAt(t, objective, x, j, 1e-6); !(math.Abs(got-want) < 1e-6*(1+math.Abs(want))) {
				t.Errorf("%s: the slope by variable %d is %v, want %v", text, j, got, want)
			}
		}
	}
}

func TestGradientsOfRandomFormulas(t *testing.T) {
	random, checked := testkit.Random(), 0
	for range 300 {
		text, _ := randomFormula(random, 1+random.IntN(5))
		objective, x := compile(t, text, Variables{Names: abx.Names}), []float64{random.Float64(), 1 + random.Float64()}
		for j, got := range gradientAt(t, objective, x...) {
			coarse, fine := differenceAt(t, objective, x, j, 1e-5), differenceAt(t, objective, x, j, 1e-6)
			if notFinite(got) || !(math.Abs(coarse-fine) < 1e-6*(1+math.Abs(fine))) {
				continue
			}
			checked++
			if math.Abs(got-fine) > 1e-5*(1+math.Abs(fine)) {
				t.Errorf("%s at %v: the slope by variable %d is %v, want %v", text, x, j, got, fine)
			}
		}
	}
	if checked < 450 {
		t.Errorf("only %d of 600 slopes could be checked", checked)
	}
}

func TestAGradientOfASumIsShortAndHasNoGuards(t *testing.T) {
	for text, dim := range map[string]int{rosenbrock: 1000, lennardJones: 114} {
		formula := compile(t, text, Variables{Vector: dim}).(*compiled)
		if p := formula.gradient(); p.Has(ir.OnlyIf) || operations(p) > 4*operations(formula.program) || len(p.Code) > 200 {
			t.Errorf("the gradient of %s is\n%v", text, p)
		}
	}
}

func TestGradientsHeedTheContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	evaluator, _ := compile(t, "a*b", abx).Evaluator(5, fastest)
	err := ability.Of(evaluator).Gradients(ctx, kernel.NewMatrix(1, 5), kernel.NewMatrix(1, 5))
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkGradient(b *testing.B) {
	for _, c := range []struct {
		name, text string
		dim        int
	}{{"Rosenbrock1000", rosenbrock, 1000}, {"LennardJones38", lennardJones, 114}} {
		objective, _ := Compile(c.text, Variables{Vector: c.dim})
		evaluator, _ := objective.Evaluator(c.dim, fastest)
		points, gradients := kernel.NewMatrix(kernel.GroupLanes, c.dim), kernel.NewMatrix(kernel.GroupLanes, c.dim)
		testkit.Fill(testkit.Random(), points.Data(), 2, 0)
		b.Run(c.name+"/value", func(b *testing.B) {
			for b.Loop() {
				_, _ = evaluator.Evaluate(b.Context(), points, gradients.Data()[:points.Len()])
			}
		})
		b.Run(c.name+"/gradient", func(b *testing.B) {
			for b.Loop() {
				_ = ability.Of(evaluator).Gradients(b.Context(), points, gradients)
			}
		})
	}
}
