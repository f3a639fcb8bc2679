package device

import "github.com/starling-pso/starling/kernel"

// Tasks is a program on a device, which gives each lane of its inputs a lane of results. It is
// used as a [Swarm] is.
type Tasks interface {
	// Run fails with what the program's Explain returns, if a lane fails.
	Run(inputs, results kernel.Matrix) error

	Close() error
}
