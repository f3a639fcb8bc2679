package regression

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/kernels/qr"
)

// A basis is orthonormal, and spans the columns of a Jacobian.
type basis struct {
	noise     float64 // the share of a column's length that counts as nothing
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
	if left <= b.noise {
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
	explains := func(c column) bool { return math.Abs(qr.Dot(c.coordinates, direction)) > b.noise }
	if !(length > b.noise) || slices.ContainsFunc(b.dependent, explains) {
		return nil, 0
	}
	return direction, length
}

func divide(v []float64, by float64) {
	for i := range v {
		v[i] /= by
	}
}
