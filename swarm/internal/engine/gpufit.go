package engine

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"sync"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

// A fit's long table can be on a device, wherever the particles are. The device then finds
// the values and the Jacobians, which keep their bits.

func hasLargeTable(s *evaluation.Scorer) bool {
	can := s.Abilities()
	return can.Spec != nil && worthwhile(can.Spec().Fit)
}

func worthwhile(fit *spec.Fit) bool {
	return fit != nil && device.WorthwhileFit(fit.Used.Len(), fit.Residual.Work)
}

// A deviceTable is a table whose evaluators take turns on a device. Whatever that fails to
// do, they do themselves.
type deviceTable struct {
	mutex sync.Mutex
	link
	fits fits
}

// newDeviceTable takes over a scorer's objective. It must come before any evaluation.
func newDeviceTable(s *evaluation.Scorer, use link) *deviceTable {
	t := &deviceTable{link: use, fits: fits{}}
	runtime.AddCleanup(t, func(held fits) { _ = held.close() }, t.fits)
	s.Wrap(func(set *ability.Set) { t.wrap(set, s.Space.Dim(), s.Backend) })
	return t
}

// withDeviceTable is an engine that also answers for such a table, between passes.
type withDeviceTable struct {
	Engine
	table *deviceTable
}

func (e withDeviceTable) Name() string { return e.table.nameOr(e.Engine) }
func (e withDeviceTable) Err() error   { return cmp.Or(e.Engine.Err(), e.table.err) }

func (e withDeviceTable) Fallback() error { return cmp.Or(e.Engine.Fallback(), e.table.gaveUp) }

func (e withDeviceTable) Release() {
	e.Engine.Release()
	e.table.succeeded(e.table.fits.close())
}

// fits are the table and those of its samples that are on the device, by their storage.
type fits map[*float64]device.Fit

func (held fits) close() (err error) {
	for _, fit := range held {
		err = cmp.Or(err, fit.Close())
	}
	clear(held)
	return err
}

func (t *deviceTable) wrap(set *ability.Set, dim int, backend kernel.Backend) {
	e := &offloaded{host: *set, table: t, dim: dim, fit: set.Spec().Fit, reducer: qr.NewReducer(backend, dim+1)}
	set.Values, set.Linearize = e.evaluate, e.linearize
	set.PointsPerCall = 1 << 10 // whole batches, which keeps the engine from sweeping
	set.Table = &ability.Table{Rows: set.Table.Rows, Spans: set.Table.Spans, Use: e.useRows}
}

// An offloaded evaluator leaves small samples to the host's.
type offloaded struct {
	host  ability.Set
	table *deviceTable
	dim   int
	fit   *spec.Fit // with the rows in use

	reducer *qr.Reducer
	factors kernel.Matrix // of the spans
}

func (e *offloaded) useRows(sample ability.Sample) {
	e.host.Table.Use(sample)
	e.fit = e.host.Spec().Fit
}

// stratum returns how many rows each of those in use stands for.
func (e *offloaded) stratum() float64 { return float64(e.host.Table.Rows) / float64(e.fit.Used.Len()) }

// onDevice reports whether it has done some work on the rows in use.
func (e *offloaded) onDevice(work func(device.Fit) error) bool {
	if !worthwhile(e.fit) {
		return false
	}
	t, rows := e.table, &e.fit.Used.Data()[0]
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.deferred = t.deferred && !t.hasWaited(); t.onHost() || t.err != nil {
		return false
	}
	if t.fits[rows] == nil {
		fit, err := device.Linked.OpenFit(t.index, e.fit, e.dim)
		if !t.opened(err) {
			return false
		}
		t.fits[rows] = fit
	}
	return t.succeeded(work(t.fits[rows]))
}

func (e *offloaded) evaluate(ctx context.Context, points kernel.Matrix, values []float64) (done int, err error) {
	for done < len(values) {
		if err := ctx.Err(); err != nil {
			return done, err
		}
		n, rest := 0, points.Slice(done, len(values))
		evaluate := func(fit device.Fit) (err error) {
			n, err = fit.Evaluate(rest, values[done:])
			return err
		}
		if !e.onDevice(evaluate) {
			n, err = e.host.Values(ctx, rest, values[done:])
			return done + n, err
		}
		qr.Scale(values[done:done+n], e.stratum())
		done += n
	}
	return done, nil
}

// linearize joins the factors of the spans in order, as the host's does.
func (e *offloaded) linearize(ctx context.Context, x []float64, factor [][]float64) (int, error) {
	width, height := len(factor), kernel.Padded(len(factor))
	rows := slice.Parts(e.fit.Used.Len(), spec.FitSpan) * height
	if e.factors.Len() != rows {
		e.factors = kernel.NewMatrix(rows, width)
	}
	for _, row := range factor {
		clear(row)
	}
	for equation := range e.fit.Jacobians {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		if !e.factorSpans(equation, x) {
			return e.host.Linearize(ctx, x, factor)
		}
		for lo := 0; lo < rows; lo += height {
			e.reducer.Absorb(factor, e.factors.Slice(lo, lo+width))
		}
	}
	for _, row := range factor {
		qr.Scale(row, math.Sqrt(e.stratum()))
	}
	return 1, nil
}

func (e *offloaded) factorSpans(equation int, x []float64) (done bool) {
	return e.onDevice(func(fit device.Fit) error {
		done = fit.Factors()
		if !done {
			return nil
		}
		return fit.Factor(equation, x, e.factors)
	}) && done
}
