package evaluation

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"sync"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

// WorthOffloading reports whether the objective is a fit that a device would speed up.
func (s *Scorer) WorthOffloading() bool {
	can := s.Abilities()
	return can.Spec != nil && worthwhile(can.Spec().Fit)
}

func worthwhile(fit *spec.Fit) bool {
	return fit != nil && device.WorthwhileFit(fit.Used.Len(), len(fit.Residual.Code))
}

// Offload makes a device find the values and Jacobians of such a fit, which keep their
// bits. It must come before any evaluation. If the device is optional, a failure to open it
// leaves the work to the host.
func (s *Scorer) Offload(index int, optional bool) *Offload {
	o := &Offload{index: index, optional: optional, fits: fits{}}
	runtime.AddCleanup(o, func(held fits) { _ = held.close() }, o.fits)
	s.Wrap(func(set *ability.Set) { o.wrap(set, s.Space.Dim(), s.Backend) })
	return o
}

// An Offload is a fit whose evaluators take turns on a device. Whatever that fails to do,
// they do themselves, and Err tells of it.
type Offload struct {
	index    int
	optional bool

	mutex  sync.Mutex
	fits   fits
	gaveUp bool
	err    error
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

func (o *Offload) wrap(set *ability.Set, dim int, backend kernel.Backend) {
	e := &offloaded{host: *set, offload: o, dim: dim, fit: set.Spec().Fit, reducer: qr.NewReducer(backend, dim+1)}
	set.Values, set.Linearize = e.evaluate, e.linearize
	set.PointsPerCall = 1 << 10 // whole batches, which keeps the engine from sweeping
	set.Table = &ability.Table{Rows: set.Table.Rows, Spans: set.Table.Spans, Use: e.useRows}
}

// These three are for the time between passes.

// GaveUp reports whether an optional device could not be opened.
func (o *Offload) GaveUp() bool { return o.gaveUp }

// Err returns the device's failure, if there has been one.
func (o *Offload) Err() error { return o.err }

// Release frees the device. A later evaluation claims it again.
func (o *Offload) Release() { o.did(o.fits.close()) }

func (o *Offload) did(err error) bool {
	if err != nil {
		o.err = cmp.Or(o.err, fmt.Errorf("GPU %d: %w", o.index, err))
	}
	return err == nil
}

// An offloaded evaluator leaves small samples to the host's.
type offloaded struct {
	host    ability.Set
	offload *Offload
	dim     int
	fit     *spec.Fit // with the rows in use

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
	o, rows := e.offload, &e.fit.Used.Data()[0]
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if o.gaveUp || o.err != nil {
		return false
	}
	if o.fits[rows] == nil {
		opened, err := device.Linked.OpenFit(o.index, e.fit, e.dim)
		o.gaveUp = err != nil && o.optional
		if o.gaveUp || !o.did(err) {
			return false
		}
		o.fits[rows] = opened
	}
	return o.did(work(o.fits[rows]))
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
