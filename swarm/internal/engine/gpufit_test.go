package engine

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/compiler"
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
)

var fastest, _ = kernel.Select("auto")

// A mockDevice does what device.Fit specifies on the CPU, a tile of points at a time.
type mockDevice struct {
	device.Driver
	fit   *spec.Fit
	calls int
	err   error
}

func (m *mockDevice) OpenFit(_ int, fit *spec.Fit, _ int) (device.Fit, error) {
	m.fit = fit
	return m, nil
}

func (*mockDevice) Factors() bool { return true }
func (*mockDevice) Close() error  { return nil }

// eachBlock visits a program's outputs for each block of rows.
func (m *mockDevice) eachBlock(p spec.Program, x []float64, outputs int, visit func(lo int, block kernel.Matrix)) {
	rows := m.fit.Used
	results := kernel.NewMatrix(rows.Len(), outputs)
	_, _ = compiler.New(p.Program).Runner(isa.Of(fastest)).Run(context.Background(), rows.Len(), rows.Data(), results.Data(), x)
	for lo := 0; lo < rows.Len(); lo += spec.FitBlock {
		visit(lo, results.Slice(lo, min(lo+spec.FitBlock, rows.Len())))
	}
}

func (m *mockDevice) Evaluate(points kernel.Matrix, values []float64) (int, error) {
	n, x, reducer := min(points.Len(), kernel.Lanes), make([]float64, points.Dim()), qr.NewReducer(fastest, 1)
	clear(values[:n])
	for i := range n {
		points.Load(i, x)
		m.eachBlock(m.fit.Residual, x, 1, func(_ int, block kernel.Matrix) { values[i] += reducer.SumOfSquares(block) })
	}
	m.calls++
	return n, m.err
}

func (m *mockDevice) Factor(equation int, x []float64, factors kernel.Matrix) error {
	width := len(x) + 1
	var factor [][]float64
	m.eachBlock(m.fit.Jacobians[equation], x, width, func(lo int, block kernel.Matrix) {
		if lo%spec.FitSpan == 0 {
			factor = qr.NewFactor(width)
		}
		qr.NewReducer(fastest, width).Absorb(factor, block)
		for i, row := range factor {
			factors.Store(lo/spec.FitSpan*kernel.Padded(width)+i, row)
		}
	})
	m.calls++
	return m.err
}

// outcomes returns an evaluator's values at some points, and its factor at one.
func outcomes(t *testing.T, e ability.Set, rows int) []float64 {
	t.Helper()
	points, factor := kernel.NewMatrix(11, 2), qr.NewFactor(3)
	testkit.Fill(testkit.Random(), points.Data(), 1, 0)
	all := make([]float64, points.Len())
	e.Table.Use(ability.Sample{Rows: rows})
	done, err := e.Evaluate(t.Context(), points, all)
	_, failure := e.Linearize(t.Context(), []float64{0.3, -0.7}, factor)
	if err := errors.Join(err, failure); err != nil || done != len(all) {
		t.Fatalf("%d values, and %v", done, err)
	}
	for _, row := range factor {
		all = append(all, row...)
	}
	return all
}

func TestAnOffloadedFitKeepsItsBits(t *testing.T) {
	const rows = 40_001
	model, err := formula.ParseModel("y = a + sum(i, 1, 18, abs(b*t - i)); t = a*y", "", formula.Variables{Names: []string{"a", "b"}})
	if err != nil {
		t.Fatal(err)
	}
	data, random := map[string][]float64{"t": make([]float64, rows), "y": make([]float64, rows)}, testkit.Random()
	testkit.Fill(random, data["t"], 9, 0)
	testkit.Fill(random, data["y"], 9, 0)
	fit, err := model.Fit(data)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { device.Linked = nil }()

	for _, c := range []struct {
		sample, calls int
		err           error
	}{{0, 4, nil}, {30_000, 4, nil}, {500, 0, nil}, {0, 1, errors.New("a fault")}} {
		mock := &mockDevice{err: c.err}
		device.Linked = mock
		table := &deviceTable{fits: fits{}}
		host, _ := fit.Evaluator(2, fastest)
		inner, _ := fit.Evaluator(2, fastest)
		wrapped := ability.Of(inner)
		table.wrap(&wrapped, 2, fastest)
		got, want := outcomes(t, wrapped, c.sample), outcomes(t, ability.Of(host), c.sample)
		testkit.SameBits(t, fmt.Sprint(c), got, want)
		if mock.calls != c.calls || !errors.Is(table.err, c.err) {
			t.Errorf("%v: the device had %d calls, and the error is %v", c, mock.calls, table.err)
		}
	}
}
