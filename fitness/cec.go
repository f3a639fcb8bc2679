package fitness

import (
	"fmt"
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// A cecFunction is one of the 25 in Suganthan et al., "Problem Definitions and
// Evaluation Criteria for the CEC 2005 Special Session on Real-Parameter
// Optimization". docs/functions.md says how their ambiguities are settled.
type cecFunction struct {
	bias         float64
	lower, upper float64
	unbounded    bool // then lower and upper only say where to start
	noise        float64
	construct    construction
}

// A construction reads a function's data, and returns its minimizer and the
// function without its bias or its overall noise.
type construction func(data *cecData) (minimizer []float64, f *spec.Function)

var cecFunctions = [...]cecFunction{
	{-450, -100, 100, false, 0, simple{form: sphere, shifts: "sphere_func"}.construct},
	{-450, -100, 100, false, 0, simple{form: quadric, shifts: "schwefel_102"}.construct},
	{-450, -100, 100, false, 0, simple{form: elliptic, shifts: "high_cond_elliptic_rot", matrices: "elliptic_M", condition: 1}.construct},
	{-450, -100, 100, false, 0.4, simple{form: quadric, shifts: "schwefel_102"}.construct},
	{-310, -100, 100, false, 0, schwefel206},
	{390, -100, 100, false, 0, simple{form: rosenbrock, shifts: "rosenbrock_func", offset: 1}.construct},
	{-180, 0, 600, true, 0, simple{form: griewank, shifts: "griewank_func", matrices: "griewank_M", condition: 3}.construct},
	{-140, -32, 32, false, 0, simple{form: ackley, shifts: "ackley_func", matrices: "ackley_M", condition: 100, onWall: true}.construct},
	{-330, -5, 5, false, 0, simple{form: rastrigin, shifts: "rastrigin_func"}.construct},
	{-330, -5, 5, false, 0, simple{form: rastrigin, shifts: "rastrigin_func", matrices: "rastrigin_M", condition: 2}.construct},
	{90, -0.5, 0.5, false, 0, simple{form: weierstrass, shifts: "weierstrass", matrices: "weierstrass_M", condition: 5}.construct},
	{-460, -math.Pi, math.Pi, false, 0, schwefel213},
	{-130, -3, 1, false, 0, simple{form: griewankRosenbrock, shifts: "EF8F2_func", offset: 1}.construct},
	{-300, -100, 100, false, 0, simple{form: expandedSchaffer, shifts: "E_ScafferF6_func", matrices: "E_ScafferF6_M", condition: 3}.construct},
	{120, -5, 5, false, 0, composition{family: &family1, unrotated: true}.construct},
	{120, -5, 5, false, 0, composition{family: &family1}.construct},
	{120, -5, 5, false, 0.2, composition{family: &family1}.construct},
	{10, -5, 5, false, 0, composition{family: &family2}.construct},
	{10, -5, 5, false, 0, composition{family: &family2, narrow: true}.construct},
	{10, -5, 5, false, 0, composition{family: &family2, onWall: true}.construct},
	{360, -5, 5, false, 0, composition{family: &family3}.construct},
	{360, -5, 5, false, 0, composition{family: &family3, illConditioned: true}.construct},
	{360, -5, 5, false, 0, composition{family: &family3, stepped: true}.construct},
	{260, -5, 5, false, 0, composition{family: &family4}.construct},
	{260, 2, 5, true, 0, composition{family: &family4}.construct},
}

func (c cecFunction) function(name string, dim int, variant Variant) (*Function, error) {
	if dim < 2 {
		return nil, fmt.Errorf("%s needs a dimension of at least 2", name)
	}
	f := &Function{Lower: c.lower, Upper: c.upper, InitLower: c.lower, InitUpper: c.upper, Minimum: c.bias}
	data := &cecData{Variant: variant, dim: dim, lower: c.lower, upper: c.upper}
	if c.unbounded { // and the minimum lies outside the start box
		f.Lower, f.Upper = math.Inf(-1), math.Inf(1)
		data.lower, data.upper = -c.upper, 0
	}
	f.Name = data.label(name)

	minimizer, source := c.construct(data)
	if data.err != nil {
		return nil, fmt.Errorf("%s: %w", name, data.err)
	}
	source.Noise, source.Seed, source.Bias = data.noise(c.noise), variant.Seed, c.bias
	f.Minimizer, f.source = slices.Clone(minimizer), source
	return f, nil
}

func only(t spec.Term) *spec.Function {
	return &spec.Function{Terms: []spec.Term{t}}
}

// A simple function is form((x - o)M + offset).
type simple struct {
	form             form
	shifts, matrices string  // the data's names; there may be no matrix
	condition        float64 // of a matrix that is made from a seed
	offset           float64
	onWall           bool // every other coordinate of o is on the lower bound
}

func (s simple) construct(data *cecData) ([]float64, *spec.Function) {
	origin := data.shifts(s.shifts, 1)[0]
	for d := 0; s.onWall && d+1 < len(origin); d += 2 {
		origin[d] = data.lower
	}
	if s.matrices == "" {
		return origin, only(shiftedTerm(s.form, origin, s.offset))
	}
	turn := data.rotations(s.matrices, s.condition)[0]
	return origin, only(term(s.form, data.dim, shift(origin), turn))
}

// schwefel206 is the largest of |A(x - o)|, with half of o on the bounds.
func schwefel206(data *cecData) ([]float64, *spec.Function) {
	const name = "schwefel_206"
	origin, a := data.shifts(name, 1)[0], data.coefficients(name, 1)
	for d := range origin {
		if d >= 3*len(origin)/4-1 {
			origin[d] = data.upper
		} else if 4*d < len(origin) {
			origin[d] = data.lower
		}
	}
	return origin, only(term(largestMagnitude, data.dim, shift(origin), a))
}

// schwefel213 is the squared length of A(sin x - sin α) + B(cos x - cos α).
func schwefel213(data *cecData) ([]float64, *spec.Function) {
	const name = "schwefel_213"
	a, b, alpha := data.coefficients(name, 0), data.coefficients(name, 100), data.shiftsFrom(name, 200, 1)[0]
	waves := func(op kernel.Op, m spec.Rotate) []spec.Step {
		atAlpha := make([]float64, len(alpha))
		kernel.Backend{}.Apply(op, atAlpha, alpha, alpha)
		return []spec.Step{spec.Map{Op: op}, shift(atAlpha), m}
	}
	return alpha, only(term(sphere, data.dim, spec.Sum{Left: waves(kernel.OpSin, a), Right: waves(kernel.OpCos, b)}))
}
