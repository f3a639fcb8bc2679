package fitness

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/kernel"
)

// Wrap returns an objective that passes every call on another through around, which can
// count, time, log, delay or retry it. around must call [Call.Do] or return an error,
// which ends the run. It is called from several goroutines at once.
//
// The result keeps the objective's gradients, Jacobians, outputs and identity, so a run
// finds what it would have found without the wrapper. A type of your own that forwards
// Evaluate loses all those. The objective is evaluated on the CPU, where around is.
func Wrap(objective Objective, around func(ctx context.Context, call *Call) error) Objective {
	return &wrapped{objective, around}
}

// A Call is one request to an objective, for values or for derivatives. It is valid until
// the function that received it returns.
type Call struct {
	// Points are the points that it asks about.
	Points Points

	inner  ability.Set
	around func(context.Context, *Call) error

	request request
	done    int // points with a value, or the evaluations of a Jacobian
	err     error
	point   kernel.Matrix // of a Jacobian
}

// A request says where the answer goes. Only the fields of one kind are set.
type request struct {
	kind   requestKind
	values []float64
	matrix kernel.Matrix // of outputs or gradients
	x      []float64
	factor [][]float64
}

type requestKind int

const (
	forValues requestKind = iota
	forOutputs
	forGradients
	forJacobian
)

// Do calls the objective. After an error it may be called again.
func (c *Call) Do(ctx context.Context) error {
	switch r, points := &c.request, c.Points.matrix; r.kind {
	case forValues:
		c.done, c.err = c.inner.Values(ctx, points, r.values)
	case forOutputs:
		c.done, c.err = c.inner.Outputs(ctx, points, r.matrix)
	case forGradients:
		c.err = c.inner.Gradients(ctx, points, r.matrix)
	case forJacobian:
		c.done, c.err = c.inner.Linearize(ctx, r.x, r.factor)
	}
	return c.err
}

// Value returns what Do found at point i. It is NaN if Do has not got that far, or if the
// call asks for derivatives. In the fit of a long table it may come from a sample of rows.
func (c *Call) Value(i int) float64 {
	switch r := &c.request; {
	case i < 0 || i >= c.done:
	case r.kind == forValues:
		return r.values[i]
	case r.kind == forOutputs:
		return r.matrix.At(i, 0)
	}
	return math.NaN()
}

var errNotCalled = errors.New("the objective's wrapper returned without calling Do")

func (c *Call) make(ctx context.Context, points kernel.Matrix, r request) (done int, err error) {
	c.Points, c.request, c.done, c.err = Points{points}, r, 0, errNotCalled
	err = c.around(ctx, c)
	return c.done, cmp.Or(err, c.err)
}

type wrapped struct {
	inner  Objective
	around func(context.Context, *Call) error
}

// Identity is empty, like that of a plain function, unless the inner objective has one.
func (w *wrapped) Identity() string {
	if identified, ok := w.inner.(Identified); ok {
		return identified.Identity()
	}
	return ""
}

func (w *wrapped) Evaluator(dim int, backend kernel.Backend) (Evaluator, error) {
	if w.inner == nil || w.around == nil {
		return nil, errNilFunction
	}
	inner, err := w.inner.Evaluator(dim, backend)
	if err != nil {
		return nil, err
	}
	set := ability.Of(inner)
	c := &Call{inner: set, around: w.around, point: kernel.NewMatrix(1, dim)}
	set.Spec, set.NeverFails = nil, false
	set.Values = func(ctx context.Context, points kernel.Matrix, values []float64) (int, error) {
		return c.make(ctx, points, request{kind: forValues, values: values})
	}
	if set.Outputs != nil {
		set.Outputs = func(ctx context.Context, points, outputs kernel.Matrix) (int, error) {
			return c.make(ctx, points, request{kind: forOutputs, matrix: outputs})
		}
	}
	if set.Gradients != nil {
		set.Gradients = func(ctx context.Context, points, gradients kernel.Matrix) error {
			_, err := c.make(ctx, points, request{kind: forGradients, matrix: gradients})
			return err
		}
	}
	if set.Linearize != nil {
		set.Linearize = func(ctx context.Context, x []float64, factor [][]float64) (int, error) {
			c.point.Store(0, x)
			return c.make(ctx, c.point, request{kind: forJacobian, x: x, factor: factor})
		}
	}
	return &set, nil
}
