package fitness

import (
	"math"

	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// A form is a test function before any shift or rotation.
type form = spec.Form

const (
	sphere             = spec.Sphere
	rosenbrock         = spec.Rosenbrock
	rosenbrockPaired   = spec.RosenbrockPaired
	quadric            = spec.Quadric
	ackley             = spec.Ackley
	griewank           = spec.Griewank
	rastrigin          = spec.Rastrigin
	schwefel           = spec.Schwefel
	penalizedP8        = spec.PenalizedP8
	penalizedP16       = spec.PenalizedP16
	schaffer           = spec.Schaffer
	elliptic           = spec.Elliptic
	weierstrass        = spec.Weierstrass
	griewankRosenbrock = spec.GriewankRosenbrock
	expandedSchaffer   = spec.ExpandedSchaffer
	largestMagnitude   = spec.LargestMagnitude
	formCount          = spec.FormCount
)

// weightsOf returns the factor that a form gives each dimension, if it has any.
func weightsOf(f form, dim int) []float64 {
	if f != griewank && f != elliptic {
		return nil
	}
	weights := make([]float64, dim)
	for d := range weights {
		if f == griewank {
			weights[d] = 1 / math.Sqrt(float64(d+1))
		} else {
			weights[d] = kernel.Pow(1e6, float64(d)/float64(max(dim-1, 1)))
		}
	}
	return weights
}

// term returns a form of the point that some steps make.
func term(f form, dim int, steps ...spec.Step) spec.Term {
	return spec.Term{Steps: steps, Form: f, Origin: make([]float64, dim), Weights: weightsOf(f, dim)}
}

// shiftedTerm returns form(x - origin + offset). A form subtracts an origin by
// itself, which saves a pass.
func shiftedTerm(f form, origin []float64, offset float64) spec.Term {
	if offset != 0 {
		return term(f, len(origin), spec.Shift{Origin: origin, Scale: 1, Offset: offset})
	}
	t := term(f, len(origin))
	t.Origin = origin
	return t
}

func shift(origin []float64) spec.Step { return spec.Shift{Origin: origin, Scale: 1} }
