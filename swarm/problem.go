package swarm

import (
	"slices"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm/internal/space"
)

// A Problem says what to optimise.
type Problem struct {
	// Objective is the function. It may be nil only for [Swarm.Ask] and
	// [Swarm.Tell].
	Objective fitness.Objective

	// Bounds has the range of each variable. The objective never sees a point
	// outside. A bound may be infinite, and with Init, nil Bounds are all infinite.
	Bounds []Range

	// Init is the part of Bounds in which particles start. Nil means all of it.
	Init []Range

	// Start lists points that are known to be good. Each is the first position
	// of one particle, so the result is no worse than any of them.
	Start [][]float64

	// ID tells a checkpoint or a knowledge base which objective it belongs to, if
	// that is not [fitness.Identified]. Change it when your function changes.
	ID string

	// Names names the variables in errors. Nil means x[0], x[1] and so on.
	Names []string

	// Constraints must all hold at the result. A feasible point beats any other,
	// and the others rank by how far they miss, so there is no weight to choose.
	Constraints []fitness.Constraint

	// Maximize seeks the highest value instead. Results and the target keep the
	// objective's own sign.
	Maximize bool
}

// A Range is the interval of one variable, with both ends. If they are equal,
// the variable is fixed.
type Range struct {
	Lower, Upper float64

	// Kind is taken from a problem's Bounds, or from Init if there are none.
	Kind Kind
}

// A Kind says how a variable is searched.
type Kind uint8

// The kinds of variable.
const (
	Linear  Kind = iota
	Log          // evenly in its logarithm; its bounds must be above zero
	Integer      // the objective sees only whole numbers
)

// Box returns the same range for each of dim variables.
func Box(dim int, lower, upper float64) []Range {
	return slices.Repeat([]Range{{Lower: lower, Upper: upper}}, max(dim, 0))
}

// sign turns a value into a score, of which the lower is the better.
func (p *Problem) sign() float64 {
	if p.Maximize {
		return -1
	}
	return 1
}

func (p *Problem) variables() space.Description {
	convert := func(ranges []Range) (converted []space.Range) {
		for _, r := range ranges {
			converted = append(converted, space.Range{Lower: r.Lower, Upper: r.Upper, Kind: space.Kind(r.Kind)})
		}
		return converted
	}
	return space.Description{Bounds: convert(p.Bounds), Init: convert(p.Init), Start: p.Start, Names: p.Names}
}
