// Package strategy holds the named algorithms. Each is a configuration of one loop: from
// a view of the run, it says what to do next.
//
// A new algorithm is a line in the list of recipes, and a file for whatever it has
// that no other does.
package strategy

import "github.com/starling-pso/starling/swarm/internal/run"

// A Run is all that a strategy sees of one.
type Run = run.State
