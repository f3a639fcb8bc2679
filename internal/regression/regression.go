// Package regression says how well a least-squares fit knows its parameters.
package regression

import (
	"errors"
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/qr"
)

// ErrNotFinite says that there is nothing to work from.
var ErrNotFinite = errors.New("there are no standard errors: a residual or a derivative of the model is not finite at this point")

// A Covariance is that of the parameters of a fit.
type Covariance struct {
	// Errors has each parameter's standard error. It is 0 if the parameter is
	// held, +Inf if the data cannot tell it from the others, and NaN if there
	// are no more rows than parameters.
	Errors []float64

	directions [][]float64 // unit vectors whose products are the correlations
}

// NewCovariance takes the triangular factor of [J r] for so many rows. Parameters
// that held marks are taken as known. held may be short.
func NewCovariance(factor [][]float64, rows int, held []bool) (*Covariance, error) {
	n := len(factor) - 1
	var b basis
	free := 0
	for j := range n + 1 {
		column := qr.Column(nil, factor, j)
		isHeld := j < n && j < len(held) && held[j]
		if !isHeld && !(qr.Norm(column) <= math.MaxFloat64) {
			return nil, ErrNotFinite
		}
		if !isHeld && j < n {
			b.add(j, column)
			free++
		}
	}

	deviation := qr.Norm(qr.Column(nil, factor, n)) / math.Sqrt(float64(rows-free))
	c := &Covariance{Errors: make([]float64, n), directions: make([][]float64, n)}
	for _, dependent := range b.dependent {
		c.Errors[dependent.parameter] = math.Inf(1)
	}
	for i, member := range b.members {
		direction, part := b.independentPart(i)
		c.Errors[member.parameter] = math.Inf(1)
		if part > 0 {
			c.Errors[member.parameter], c.directions[member.parameter] = deviation/member.length/part, direction
		}
	}
	if rows <= free {
		for _, column := range slices.Concat(b.members, b.dependent) {
			c.Errors[column.parameter] = math.NaN()
		}
	}
	return c, nil
}

// rounding is the share of a column's length that counts as nothing.
const rounding = 1e-13

// A basis is orthonormal, and spans the columns of a Jacobian.
type basis struct {
	vectors   [][]float64
	members   []column // each of which added a vector
	dependent []column // on the members before them
}

type column struct {
	parameter   int
	length      float64
	coordinates []float64 // in the basis, once it has unit length
}

func (b *basis) add(parameter int, v []float64) {
	c := column{parameter, qr.Norm(v), make([]float64, len(b.vectors))}
	if c.length > 0 {
		divide(v, c.length)
	}
	for range 2 { // Gram-Schmidt, twice to remove its own rounding
		for i, vector := range b.vectors {
			overlap := qr.Dot(v, vector)
			qr.AddScaled(v, -overlap, vector)
			c.coordinates[i] += overlap
		}
	}
	left := qr.Norm(v)
	if left <= rounding {
		b.dependent = append(b.dependent, c)
		return
	}
	divide(v, left)
	c.coordinates = append(c.coordinates, left)
	b.vectors, b.members = append(b.vectors, v), append(b.members, c)
}

// independentPart returns the direction and the length of what is left of a member,
// once all the other columns have explained what they can.
func (b *basis) independentPart(member int) (direction []float64, length float64) {
	direction = make([]float64, len(b.members))
	direction[member] = 1
	for k := member + 1; k < len(direction); k++ {
		coordinates := b.members[k].coordinates
		direction[k] = -qr.Dot(direction[:k], coordinates) / coordinates[k]
	}
	divide(direction, qr.Norm(direction))
	length = direction[member] * b.members[member].coordinates[member]
	explains := func(c column) bool { return math.Abs(qr.Dot(c.coordinates, direction)) > rounding }
	if !(length > rounding) || slices.ContainsFunc(b.dependent, explains) {
		return nil, 0
	}
	return direction, length
}

func divide(v []float64, by float64) {
	for i := range v {
		v[i] /= by
	}
}
