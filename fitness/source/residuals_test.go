package source_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/fitness/source"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

func decayData(rows int) (times, levels []float64) {
	for i := range rows {
		time := 4 * float64(i) / float64(rows)
		times, levels = append(times, time), append(levels, 3/(1+time)+float64(i*7919%101-50)/2000)
	}
	return times, levels
}

func linearize(ctx context.Context, t *testing.T, objective fitness.Objective, backend kernel.Backend, x []float64) (flat []float64, evaluations int, err error) {
	t.Helper()
	evaluator, err := objective.Evaluator(len(x), backend)
	if err != nil {
		t.Fatal(err)
	}
	set, factor := ability.Of(evaluator), qr.NewFactor(len(x)+1)
	lower, upper := slices.Repeat([]float64{-1}, len(x)), slices.Repeat([]float64{1}, len(x))
	lower[0], upper[0] = x[0], x[0]
	set.Confine(lower, upper)
	evaluations, err = set.Linearize(ctx, x, factor)
	return slices.Concat(factor...), evaluations, err
}

// The sizes fill part of a tile and several groups, and the last is a long table.
func TestAJacobianInTheLanesHasTheBitsOfOnePointAtATime(t *testing.T) {
	t.Parallel()
	for dim, rows := range map[int]int{1: 3, 8: 300, 70: 90, 9: 33000} {
		times, levels := decayData(rows)
		twin := fitness.Residuals(func(x, residuals []float64) ([]float64, error) {
			for i, time := range times {
				residuals = append(residuals, levels[i]-x[i%len(x)]/(2+x[(i+1)%len(x)]+time))
			}
			return residuals, nil
		})
		objective := compile(t, `var times, levels []float64
func Residuals(x, residuals []float64) {
	for i, time := range times {
		residuals[i] = levels[i] - x[i%len(x)]/(2+x[(i+1)%len(x)]+time)
	}
}`, &source.Options{Data: map[string]any{"times": times, "levels": levels}})
		x := make([]float64, dim)
		for j := range x {
			x[j] = []float64{0.5, 1, 0, 1e-20, -0.3}[j%5] // held, on a bound, and too small for a step in proportion
		}
		want, calls, _ := linearize(t.Context(), t, twin, kernel.Backend{}, x)
		for _, backend := range kernel.Backends() {
			if got, evaluations, err := linearize(t.Context(), t, objective, backend, x); err != nil || evaluations != calls || !slices.Equal(got, want) {
				t.Errorf("%d parameters on %v: %d evaluations for %d, and %v", dim, backend, evaluations, calls, err)
			}
		}
	}
}

const decayModel = `var t, y []float64
func Residuals(x, residuals []float64) {
	for i := range t {
		residuals[i] = y[i] - x[0]*math.Exp(-x[1]*t[i]) - x[2]
	}
}`

func TestAFitHasOneDigest(t *testing.T) {
	t.Parallel()
	times, levels := decayData(37)
	problem := swarm.Problem{Objective: compile(t, decayModel, &source.Options{Data: map[string]any{"t": times, "y": levels}}), Bounds: swarm.Box(3, 0, 5)}
	want := minimize(t, problem, swarm.Options{Evaluations: 3000, Threads: 1})
	for i, backend := range kernel.Backends() {
		if got := minimize(t, problem, swarm.Options{Evaluations: 3000, Backend: backend.String(), Threads: 2 + i}); got.Digest != want.Digest {
			t.Errorf("%v found %v, want %v", backend, got.F, want.F)
		}
	}
}

func TestStatisticsAgreeWithAFormulasExactOnes(t *testing.T) {
	t.Parallel()
	times, levels := decayData(37)
	parameters := formula.Variables{Names: []string{"a", "b", "c"}}
	tied, _ := formula.Constraints("a + c == 2.9", parameters)
	sigmas := make([]float64, len(times))
	for i, time := range times {
		sigmas[i] = 0.01 + time
	}
	for name, c := range map[string]struct {
		options       source.Options
		weight, sigma string
		constraints   []fitness.Constraint
		held          []bool
	}{
		"plain":                {},
		"weights, one of zero": {options: source.Options{Weights: times}, weight: "t"},
		"sigmas":               {options: source.Options{Sigmas: sigmas}, sigma: "0.01 + t"},
		"a constraint":         {constraints: tied},
		"held":                 {held: []bool{false, true}},
	} {
		model, _ := formula.ParseModel("y = a*exp(-b*t) + c", c.weight, parameters)
		if c.sigma != "" {
			model, _ = model.WithSigma(c.sigma)
		}
		fit, _ := model.Fit(map[string][]float64{"t": times, "y": levels})
		best := minimize(t, swarm.Problem{Objective: fit, Bounds: swarm.Box(3, 0, 5), Constraints: c.constraints}, swarm.Options{Evaluations: 3000})
		want, _ := fit.StatisticsUnder(t.Context(), c.constraints, best.X, c.held)

		c.options.Data = map[string]any{"t": times, "y": levels}
		objective := compile(t, decayModel, &c.options)
		got, err := objective.Statistics(t.Context(), c.constraints, best.X, c.held)
		if err != nil {
			t.Fatal(err)
		}
		value, _ := evaluate(t.Context(), objective, kernel.Backend{}, best.X)
		residuals, _ := objective.Residuals(t.Context(), best.X)
		ours := slices.Concat(value, []float64{qr.Dot(residuals, residuals)}, got.StandardErrors, got.Margins, got.Correlations[0])
		exact := slices.Concat([]float64{best.F, best.F}, want.StandardErrors, want.Margins, want.Correlations[0])
		if !slices.EqualFunc(ours, exact, func(a, b float64) bool { return math.Abs(a-b) <= 1e-7*math.Abs(b) || math.IsNaN(a) && math.IsNaN(b) }) {
			t.Errorf("%s: got %v, want %v", name, ours, exact)
		}
	}
}

func TestAModelThatNeverEndsOrFailsBesideItsPoint(t *testing.T) {
	t.Parallel()
	const model = `var one [1]float64
func Residuals(x, r []float64) { for x[1] != 0.5 { r[0]++ } }
func Failing(x, r []float64) { r[0] = one[int(1e12*(x[1]-0.5))] }`
	x := []float64{0, 0.5}
	for entry, isRight := range map[string]func(error) bool{
		"Residuals": func(err error) bool { return errors.Is(err, context.DeadlineExceeded) },
		"Failing":   func(err error) bool { return errors.As(err, new(*fitness.PointError)) },
	} {
		objective := compile(t, model, &source.Options{Entry: entry, Rows: 1})
		limit := func() context.Context {
			if entry == "Failing" {
				return t.Context()
			}
			return briefly(t)
		}
		if _, err := objective.Statistics(limit(), nil, x, nil); !isRight(err) {
			t.Errorf("the statistics of %s: %v", entry, err)
		}
		for _, backend := range kernel.Backends() {
			if _, _, err := linearize(limit(), t, objective, backend, x); !isRight(err) {
				t.Errorf("the Jacobian of %s on %v: %v", entry, backend, err)
			}
		}
	}
}
