package fitness

import (
	"fmt"
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// A classic is one of the usual test functions. All have a minimum of zero.
type classic struct {
	name      string
	form      form
	radius    float64 // of the usual box, about the origin
	minimumAt float64 // in every coordinate
}

var classics = []classic{
	{"sphere", sphere, 100, 0},
	{"rosenbrock", rosenbrock, 30, 1},
	{"rosenbrock-paired", rosenbrockPaired, 30, 1},
	{"quadric", quadric, 100, 0},
	{"ackley", ackley, 32, 0},
	{"griewank", griewank, 600, 0},
	{"rastrigin", rastrigin, 5.12, 0},
	{"schwefel", schwefel, 500, 420.968746359982},
	{"penalized-p8", penalizedP8, 50, -1},
	{"penalized-p16", penalizedP16, 50, 1},
	{"schaffer", schaffer, 100, 0},
}

func (c classic) function(dim int, variant Variant) (*Function, error) {
	switch {
	case c.form == rosenbrock && dim < 2:
		return nil, fmt.Errorf("%s needs a dimension of at least 2", c.name)
	case c.form == rosenbrockPaired && dim%2 != 0:
		return nil, fmt.Errorf("%s needs an even dimension, not %d", c.name, dim)
	case variant.Rotate && dim > maxRotatedDim:
		return nil, errTooLargeToRotate(dim)
	}

	name, origin := c.name, slices.Repeat([]float64{c.minimumAt}, dim)
	var turn spec.Rotate
	if variant.Shift {
		stream := kernel.NewStream(variant.Seed, shiftStream)
		lower, upper := -c.radius, c.radius
		if width := variant.Upper - variant.Lower; width > 0 && width <= math.MaxFloat64 {
			lower, upper = variant.Lower, variant.Upper
		}
		origin = randomPoint(dim, lower, upper, &stream)
		name += ", shifted"
	}
	if variant.Rotate {
		stream := kernel.NewStream(variant.Seed, rotationStream)
		turn = newRotation(randomMatrix(dim, 1, &stream))
		name += ", rotated"
	}

	return &Function{
		Name: name, Lower: -c.radius, Upper: c.radius, InitLower: -c.radius, InitUpper: c.radius,
		Minimizer: slices.Clone(origin), source: &spec.Function{Terms: []spec.Term{c.placed(origin, turn, variant)}},
	}, nil
}

// An instance's streams lie far from those of particles, or else a swarm with
// the same seed would have a particle start in line with the minimum.
const (
	shiftStream = 1<<61 + iota
	rotationStream
	noiseStream
)

// placed returns the form with its minimum at origin.
func (c classic) placed(origin []float64, turn spec.Rotate, variant Variant) spec.Term {
	dim := len(origin)
	var t spec.Term
	switch {
	case variant.Rotate:
		t = term(c.form, dim, shift(origin), turn, spec.Shift{Origin: make([]float64, dim), Scale: 1, Offset: c.minimumAt})
	case variant.Shift:
		t = shiftedTerm(c.form, origin, c.minimumAt)
	default:
		return term(c.form, dim)
	}
	if c.form == schwefel { // it has lower values beyond its box
		t.Steps = append(t.Steps, spec.Clamp{Lower: -c.radius, Upper: c.radius})
	}
	return t
}
