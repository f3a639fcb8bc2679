// Package shot is an objective whose points go their own ways: each flight has its own
// length, and reads its own entries of a table.
package shot

import "math"

// drag is the deceleration over the squared speed, at 0, 50, 100 and more metres a second.
var drag = []float64{9e-4, 9e-4, 8e-4, 8e-4, 9e-4, 11e-4, 16e-4, 24e-4, 26e-4, 25e-4, 24e-4, 23e-4}

// Objective is how far a shot lands from its target, plus a cost for its speed.
// x has the speed, up to 500, and the elevation in radians.
func Objective(x []float64) float64 {
	const step, target, gravity = 0.05, 1200, 9.81
	sin, cos := math.Sincos(x[1])
	along, height, u, v := 0.0, 0.0, x[0]*cos, x[0]*sin
	for height >= 0 {
		speed := math.Sqrt(u*u + v*v)
		place := speed * 0.02
		i := int(place)
		braking := speed * (drag[i] + (place-float64(i))*(drag[i+1]-drag[i]))
		u, v = u-step*braking*u, v-step*(braking*v+gravity)
		along, height = along+step*u, height+step*v
	}
	return math.Abs(along-height*u/v-target) + x[0]
}
