package differences

import (
	"context"
	"fmt"
	"math"

	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/internal/regression"
)

// System returns the residuals at x with their Jacobian, from central differences that know
// of no bounds. Parameters that held marks are not moved. held may be short.
func (d *Differ) System(ctx context.Context, x []float64, held []bool) (*regression.System, error) {
	n := len(x)
	if _, err := d.model(ctx, x, []Probe{{0, x[0], &d.columns[n]}}); err != nil {
		return nil, err
	}
	system := regression.NewSystem(n, held)
	system.Rows = len(d.columns[n])
	for j := range x {
		column := slopes{values: make([]float64, system.Rows)}
		if j >= len(held) || !held[j] {
			var err error
			if column, err = d.settledSlopes(ctx, x, j); err != nil {
				return nil, err
			}
		}
		d.columns[j], system.Noise = column.values, max(system.Noise, 4*column.doubt)
	}
	for block := range d.blocks {
		system.Add(block)
	}
	return system, nil
}

// slopes are the derivatives of the residuals by one parameter.
type slopes struct {
	values []float64
	doubt  float64 // their relative error
}

// settledSlopes takes them from the step at which they change least, since no one step
// suits both a time stamp and a parameter that happens to be near zero.
func (d *Differ) settledSlopes(ctx context.Context, x []float64, j int) (slopes, error) {
	const longest, shortest, good, usable = 0x1p-10, 0x1p-46, 1e-6, 1e-3
	size := math.Abs(x[j])
	best, err := d.shortenSteps(ctx, x, j, longest*size, shortest*size)
	if err == nil && size < 1 && !(best.doubt < good) {
		var absolute slopes
		absolute, err = d.shortenSteps(ctx, x, j, longest, max(shortest*size, 1e-40))
		if absolute.doubt < best.doubt || best.values == nil {
			best = absolute
		}
	}
	switch {
	case err != nil:
		return slopes{}, err
	case best.values == nil:
		return slopes{}, regression.ErrNotFinite
	case qr.Norm(best.values) == 0: // the model does not use this parameter
		best.doubt = 0
	case best.doubt > usable:
		return slopes{}, fmt.Errorf("there are no standard errors: the residuals are not smooth in x[%d] at this point", j)
	}
	return best, nil
}

// shortenSteps returns the best of the central differences between two lengths of
// step. They have no values if none is finite.
func (d *Differ) shortenSteps(ctx context.Context, x []float64, j int, step, shortest float64) (slopes, error) {
	const settled, settling = 1e-10, 1e-4
	best := slopes{doubt: math.Inf(1)}
	var previous, below []float64
	for ; step > shortest; step /= 8 {
		var current []float64
		high, low := x[j]+step, x[j]-step
		if _, err := d.model(ctx, x, []Probe{{j, high, &current}, {j, low, &below}}); err != nil {
			return best, err
		}
		qr.AddScaled(current, -1, below)
		qr.Scale(current, 1/(high-low))
		length, doubt := qr.Norm(current), math.Inf(1)
		if previous != nil && length > 0 {
			qr.AddScaled(previous, -1, current)
			doubt = qr.Norm(previous) / length
		}
		previous = append(previous[:0], current...)

		switch {
		case !(length <= math.MaxFloat64):
			previous = nil
		case doubt < best.doubt || best.values == nil:
			best = slopes{current, doubt}
		case best.doubt < settling: // rounding has taken over
			return best, nil
		}
		if best.doubt < settled {
			break
		}
	}
	return best, nil
}
