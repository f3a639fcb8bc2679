package device

import "github.com/starling-pso/starling/kernel"

// A Fit is a table and its model on a device. It is used as a [Swarm] is, and no call
// takes long.
type Fit interface {
	// Evaluate finds the sum of squares at the first few points, and returns how many. That
	// is all of them, or whole tiles.
	Evaluate(points kernel.Matrix, values []float64) (done int, err error)

	// Factors reports whether Factor can be called, which takes a model of moderate size.
	Factors() bool

	// Factor finds, for each span of the table, the R that qr.Reducer.Absorb makes of one
	// equation's Jacobian at x. Each has a lane for each row, and starts on a new tile.
	Factor(equation int, x []float64, factors kernel.Matrix) error

	Close() error
}
