// Package simulation names what an evaluator offers when one run of a model
// gives the objective and further outputs, such as constraints, together.
package simulation

import (
	"context"

	"github.com/starling-pso/starling/kernel"
)

// A Simulator is an evaluator that can give several outputs for each point.
type Simulator interface {
	// Simulate runs the model once at each point. outputs has a lane for each
	// point: row 0 takes the objective, and rows 1 to outputs.Dim()-1 the
	// further outputs. As with Evaluate, done counts the leading points whose
	// outputs are complete, and is less than points.Len() only with an error.
	Simulate(ctx context.Context, points, outputs kernel.Matrix) (done int, err error)
}
