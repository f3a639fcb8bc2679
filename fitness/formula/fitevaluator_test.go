package formula

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
)

// curve returns the columns t, from 0 up to 1, and y = f(t).
func curve(rows int, f func(t float64) float64) table {
	data := table{"t": make([]float64, rows), "y": make([]float64, rows)}
	for i := range rows {
		data["t"][i] = float64(i) / float64(rows)
		data["y"][i] = f(data["t"][i])
	}
	return data
}

// measure returns the value at x, and then the rows of the factor there.
func measure(t *testing.T, e *fitEvaluator, x ...float64) []float64 {
	t.Helper()
	points, value, factor := kernel.NewMatrix(1, len(x)), []float64{0}, qr.NewFactor(len(x)+1)
	points.Store(0, x)
	_, err := e.Evaluate(t.Context(), points, value)
	if err := errors.Join(err, e.Linearize(t.Context(), x, factor)); err != nil {
		t.Fatal(err)
	}
	return append(value, slices.Concat(factor...)...)
}

func TestASampleEstimatesTheWhole(t *testing.T) {
	// Every hundredth row is at a zero of this wave.
	f := fit(t, "y = a + b*t", "", curve(100_000, func(t float64) float64 { return math.Sin(2000 * math.Pi * t) }))
	e := newFitEvaluator(f, fastest)
	whole := measure(t, e, 0.1, 0.2)
	e.UseRows(ability.Sample{Rows: 1000})
	sampled := measure(t, e, 0.1, 0.2)
	for _, i := range []int{0, 1, 2, 5, 9} {
		if sampled[i] == whole[i] && i != 1 || !(math.Abs(math.Abs(sampled[i]/whole[i])-1) < 0.1) {
			t.Errorf("entry %d is %v on a sample, and %v on the whole", i, sampled[i], whole[i])
		}
	}
	for i := range 1000 {
		if time := e.used.At(i, 1); int(time*1000+1e-9) != i {
			t.Fatalf("stratum %d has the row at %v", i, time)
		}
	}
	for _, backend := range kernel.Backends() {
		other := newFitEvaluator(f, backend)
		other.UseRows(ability.Sample{Rows: 1000})
		if &other.used.Data()[0] != &e.used.Data()[0] {
			t.Error("the sample is not shared")
		}
		testkit.SameBits(t, backend.String(), measure(t, other, 0.1, 0.2), sampled)
	}
	for _, n := range []int{0, e.Rows(), e.Rows() + 1} {
		e.UseRows(ability.Sample{Rows: n})
		testkit.SameBits(t, fmt.Sprint(n, " rows"), measure(t, e, 0.1, 0.2), whole)
	}
}

// ending is a context that ends once it has been asked so many times.
type ending struct {
	context.Context
	left int
}

func (c *ending) Err() error {
	c.left--
	if c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestAFitHeedsTheContextBetweenBlocks(t *testing.T) {
	e := newFitEvaluator(fit(t, "y = a + b*t", "", curve(10*blockLanes, math.Exp)), fastest)
	done, err := e.Evaluate(&ending{left: 15}, kernel.NewMatrix(2000, 2), make([]float64, 2000))
	if done != kernel.Lanes || !errors.Is(err, context.Canceled) {
		t.Errorf("got %d values and %v", done, err)
	}
	if done, err := e.Evaluate(&ending{}, kernel.NewMatrix(2, 2), make([]float64, 2)); done != 2 || err != nil {
		t.Errorf("a brief call gave %d values and %v", done, err)
	}
	if err := e.Linearize(&ending{left: 5}, []float64{1, 2}, qr.NewFactor(3)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkFit(b *testing.B) {
	const decay, series = "y = x[1] + x[2]*exp(-t/x[3])", "y = sum(i, 1, n, x[i]*cos(pi*i*t))"
	for _, c := range []struct {
		equation         string
		parameters, rows int
	}{{decay, 3, 20}, {decay, 3, 1_000_000}, {series, 200, 1000}} {
		model, _ := ParseModel(c.equation, "", Variables{Vector: c.parameters})
		data, x := curve(c.rows, math.Cos), slices.Repeat([]float64{0.5}, c.parameters)
		f, _ := model.Fit(data)
		e, points, values, factor := newFitEvaluator(f, fastest), kernel.NewMatrix(8, len(x)), make([]float64, 8), qr.NewFactor(len(x)+1)
		for i := range values {
			points.Store(i, x)
		}
		for name, work := range map[string]func(context.Context){
			"build":          func(context.Context) { _, _ = model.Fit(data) },
			"value":          func(ctx context.Context) { _, _ = e.Evaluate(ctx, points.Slice(0, 1), values[:1]) },
			"8values":        func(ctx context.Context) { _, _ = e.Evaluate(ctx, points, values) },
			"Linearize":      func(ctx context.Context) { _ = e.Linearize(ctx, x, factor) },
			"StandardErrors": func(context.Context) { _, _ = f.StandardErrors(x, nil) },
		} {
			b.Run(fmt.Sprintf("%dx%d/%s", c.rows, c.parameters, name), func(b *testing.B) {
				for b.Loop() {
					work(b.Context())
				}
			})
		}
	}
}

func TestMeansKeepAPeakThatASampleMisses(t *testing.T) {
	data := curve(100_000, func(t float64) float64 { return math.Exp(-1e10 * (t - 0.5055) * (t - 0.5055)) })
	for _, shuffled := range []bool{false, true} {
		if shuffled {
			testkit.Random().Shuffle(len(data["t"]), func(i, j int) {
				data["t"][i], data["t"][j], data["y"][i], data["y"][j] = data["t"][j], data["t"][i], data["y"][j], data["y"][i]
			})
		}
		e := newFitEvaluator(fit(t, "y = a + b*t", "", data), fastest)
		e.UseRows(ability.Sample{Rows: 100, Means: true})
		for i := range 100 {
			height, time := e.used.At(i, 0), e.used.At(i, 1)
			if math.Abs(time-(float64(i)+0.5)/100) > 1e-4 || (height > 1e-3) != (i == 50) {
				t.Fatalf("shuffled %t: stretch %d has a mean of %v at %v", shuffled, i, height, time)
			}
		}
	}
}
