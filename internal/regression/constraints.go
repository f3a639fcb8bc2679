package regression

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/kernel"
)

// A constraint is one of a fit's, linearised at the best point.
type constraint struct {
	slopes, point []float64
	room          float64 // by which its value could rise; none for an equality
}

// Constrain adds a constraint on the parameters x, which keeps its function at most
// tolerance, or else at zero.
func (s *System) Constrain(ctx context.Context, function ability.Set, x []float64, equality bool, tolerance float64) error {
	if function.Equality != nil {
		function = *function.Equality.Difference()
	}
	point, value := kernel.NewMatrix(1, len(x)), []float64{0}
	at := func(x []float64) (float64, error) {
		for lane := range kernel.Lanes {
			point.Store(lane, x)
		}
		_, err := function.Values(ctx, point, value)
		return value[0], err
	}
	own, err := at(x)
	c := constraint{slopes: make([]float64, len(x)), point: slices.Clone(x)}
	if !equality {
		c.room = tolerance - own
	}
	if gradient := kernel.NewMatrix(1, len(x)); function.Gradients != nil && err == nil {
		err = function.Gradients(ctx, point, gradient)
		gradient.Load(0, c.slopes)
	}
	for j := 0; function.Gradients == nil && err == nil && j < len(x); j++ {
		c.slopes[j], err = slope(at, slices.Clone(x), j)
	}
	s.constraints = append(s.constraints, c)
	return err
}

// slope takes a central difference, and a longer one if the parameter is too small to be felt.
func slope(at func([]float64) (float64, error), x []float64, j int) (slope float64, err error) {
	const share = 1e-6
	centre := x[j]
	for _, step := range [...]float64{float64(share * math.Abs(centre)), share} {
		x[j] = centre + step
		above, errAbove := at(x)
		x[j] = centre - step
		below, errBelow := at(x)
		if err = cmp.Or(errAbove, errBelow); err != nil || above != below {
			return (above - below) / (2 * step), err
		}
	}
	return 0, nil
}

// A tie makes one parameter's change a weighted sum of the changes of the free ones.
type tie struct {
	parameter int
	weights   []float64
}

var errRoughConstraint = errors.New("there are no standard errors: an active constraint has no finite slope at this point")

// ties solves each active constraint for the parameter that the data knows least about.
// The columns are those of J, and deviation is that of a residual.
func (s *System) ties(columns [][]float64, deviation float64) (ties []tie, err error) {
	const implied = 1e-7 // the share of a constraint that earlier ones may leave
	lengths := make([]float64, len(columns))
	for j, column := range columns {
		lengths[j] = max(qr.Norm(column), 1e-150)
	}
	steepest := func(slopes []float64) (parameter int, size float64) {
		for j, slope := range slopes {
			if own := math.Abs(slope) / lengths[j]; own > size {
				parameter, size = j, own
			}
		}
		return parameter, size
	}
	for _, c := range s.constraints {
		slopes := slices.Clone(c.slopes)
		for j, held := range s.held {
			if held {
				slopes[j] = 0
			}
		}
		if !c.isActive(slopes, lengths, deviation) {
			continue
		}
		if !(qr.Norm(slopes) <= math.MaxFloat64) {
			return nil, errRoughConstraint
		}
		before := slices.Clone(slopes)
		for _, t := range ties {
			t.substitute(slopes)
		}
		for j, slope := range slopes {
			if math.Abs(slope) <= implied*math.Abs(before[j]) {
				slopes[j] = 0
			}
		}
		parameter, size := steepest(slopes)
		if size == 0 {
			continue
		}
		divide(slopes, -slopes[parameter])
		slopes[parameter] = 0
		for _, earlier := range ties {
			tie{parameter, slopes}.substitute(earlier.weights)
		}
		ties = append(ties, tie{parameter, slopes})
	}
	return ties, nil
}

// isActive reports whether the point is on the constraint's edge, for all that the data can tell.
func (c *constraint) isActive(slopes, lengths []float64, deviation float64) bool {
	const ofValue, ofError = 1e-9, 1e-5
	reach := 0.0
	for j, slope := range slopes {
		near := max(ofValue*math.Abs(c.point[j]), min(ofError*deviation/lengths[j], 1))
		reach = math.FMA(math.Abs(slope), near, reach)
	}
	return c.room <= 0 || c.room <= reach && reach <= math.MaxFloat64
}

// substitute rewrites a weighted sum of the parameters' changes without the tied one.
func (t tie) substitute(weights []float64) {
	qr.AddScaled(weights, weights[t.parameter], t.weights)
	weights[t.parameter] = 0
}
