// Package regression says how well a least-squares fit knows its parameters.
package regression

import (
	"errors"
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/kernel"
)

// ErrNotFinite says that there is nothing to work from.
var ErrNotFinite = errors.New("there are no standard errors: a residual or a derivative of the model is not finite at this point")

// A System gathers the residuals r of a fit at its best point, and their Jacobian J.
type System struct {
	Rows         int     // that have any weight
	UnitVariance bool    // the residuals are known to have it, so their scatter does not count
	Noise        float64 // the relative error of a column of J, if that is more than rounding

	held        []bool
	constraints []constraint
	reducer     *qr.Reducer
	factor      [][]float64
	spoilt      bool
}

// NewSystem returns one for n parameters. Those that held marks are taken as known.
// held may be short.
func NewSystem(n int, held []bool) *System {
	fastest, _ := kernel.Select("auto") // any back end gives the same bits
	s := &System{held: make([]bool, n), reducer: qr.NewReducer(fastest, n+1), factor: qr.NewFactor(n + 1)}
	copy(s.held, held)
	return s
}

// Add takes some rows of [J r], one in each lane, and overwrites them.
func (s *System) Add(block kernel.Matrix) {
	for j, held := range s.held {
		for i := 0; held && i < block.Len(); i++ {
			block.Set(i, j, 0) // since this derivative need not be finite
		}
	}
	if !s.reducer.Absorb(s.factor, block) {
		s.spoilt = true
	}
}

// A Covariance is that of the parameters of a fit.
type Covariance struct {
	// Errors has each parameter's standard error. It is 0 if the parameter is
	// held or fixed by constraints, +Inf if the data cannot tell it from the others, and NaN if there
	// are too few rows to show any scatter.
	Errors []float64

	Residual float64 // the length of r
	Freedom  float64 // the degrees of freedom of the variance, or +Inf if that is known

	directions [][]float64 // unit vectors whose products are the correlations, or nil
	rank       int         // their length
}

// Covariance keeps the parameters on the constraints that are active, each of which
// gives back a degree of freedom. It fails if a residual or a slope is not finite.
func (s *System) Covariance() (*Covariance, error) {
	const rounding = 1e-13
	if s.spoilt || !(qr.Norm(slices.Concat(s.factor...)) <= math.MaxFloat64) {
		return nil, ErrNotFinite
	}
	n, b := len(s.held), basis{noise: max(s.Noise, rounding)}
	c := &Covariance{
		Errors: make([]float64, n), directions: make([][]float64, n),
		Residual: qr.Norm(qr.Column(nil, s.factor, n)), Freedom: float64(s.Rows),
	}
	columns, known := make([][]float64, n), slices.Clone(s.held)
	for j := range columns {
		columns[j] = qr.Column(nil, s.factor, j)
	}
	ties, err := s.ties(columns, c.Residual/math.Sqrt(max(c.Freedom, 1)))
	if err != nil {
		return nil, err
	}
	for _, t := range ties {
		known[t.parameter] = true
		for j, weight := range t.weights {
			qr.AddScaled(columns[j], weight, columns[t.parameter])
		}
	}
	for j, column := range columns {
		if !known[j] {
			b.add(j, column)
			c.Errors[j] = math.Inf(1)
			c.Freedom--
		}
	}
	c.rank = len(b.members)
	deviation := c.Residual / math.Sqrt(c.Freedom)
	if s.UnitVariance {
		deviation, c.Freedom = 1, math.Inf(1)
	}
	for i, member := range b.members {
		if direction, part := b.independentPart(i); part > 0 {
			c.Errors[member.parameter], c.directions[member.parameter] = deviation/member.length/part, direction
		}
	}
	for _, t := range ties {
		c.derive(t)
	}
	for j, held := range s.held {
		if !held && c.Freedom < 1 {
			c.Errors[j] = math.NaN()
		}
	}
	return c, nil
}

// Correlations has NaN for a parameter that is held or not determined.
func (c *Covariance) Correlations() [][]float64 {
	correlations := qr.NewFactor(len(c.Errors))
	for i, a := range c.directions {
		for j, b := range c.directions {
			switch {
			case a == nil || b == nil:
				correlations[i][j] = math.NaN()
			case i == j:
				correlations[i][j] = 1
			default:
				correlations[i][j] = max(-1, min(1, qr.Dot(a, b)))
			}
		}
	}
	return correlations
}

// ErrorOf returns the standard error of a function of the parameters, given its
// gradient. That is NaN if it depends on one that is not determined.
func (c *Covariance) ErrorOf(gradient []float64) float64 {
	sum, determined := c.scatterOf(gradient)
	if !determined {
		return math.NaN()
	}
	return qr.Norm(sum)
}

// derive gives a tied parameter its error, from those of the free ones.
func (c *Covariance) derive(t tie) {
	sum, determined := c.scatterOf(t.weights)
	switch length := qr.Norm(sum); {
	case !determined:
		c.Errors[t.parameter] = math.Inf(1)
	case length > 0:
		divide(sum, length)
		c.Errors[t.parameter], c.directions[t.parameter] = length, sum[:c.rank]
	}
}

// scatterOf returns the vector whose length is the standard error of a function with a gradient.
func (c *Covariance) scatterOf(gradient []float64) (sum []float64, determined bool) {
	sum = make([]float64, len(c.Errors))
	for j, direction := range c.directions {
		switch {
		case c.Errors[j] == 0 || gradient[j] == 0:
		case direction == nil:
			return nil, false
		default:
			qr.AddScaled(sum[:len(direction)], gradient[j]*c.Errors[j], direction)
		}
	}
	return sum, true
}
