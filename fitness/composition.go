package fitness

import (
	"slices"

	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// components is how many functions each of CEC 2005's F15 to F25 blends.
const components = 10

// A family is the components that several compositions share.
type family struct {
	name       string
	forms      [components]form
	widths     [components]float64 // σ: how far a component's weight reaches
	scales     [components]float64 // λ: how far it is stretched
	conditions [components]float64 // of matrices that are made from a seed

	stepped      [components]bool
	noise        [components]float64
	lastAtOrigin bool
}

var (
	family1 = family{
		name:       "hybrid_func1",
		forms:      [...]form{rastrigin, rastrigin, weierstrass, weierstrass, griewank, griewank, ackley, ackley, sphere, sphere},
		widths:     [...]float64{1, 1, 1, 1, 1, 1, 1, 1, 1, 1},
		scales:     [...]float64{1, 1, 10, 10, 1.0 / 12, 1.0 / 12, 5.0 / 32, 5.0 / 32, 0.05, 0.05},
		conditions: [...]float64{2, 2, 2, 2, 2, 2, 2, 2, 2, 2},
	}
	family2 = family{
		name:         "hybrid_func2",
		forms:        [...]form{ackley, ackley, rastrigin, rastrigin, sphere, sphere, weierstrass, weierstrass, griewank, griewank},
		widths:       [...]float64{1, 2, 1.5, 1.5, 1, 1, 1.5, 1.5, 2, 2},
		scales:       [...]float64{5.0 / 16, 5.0 / 32, 2, 1, 0.1, 0.05, 20, 10, 1.0 / 6, 1.0 / 12},
		conditions:   [...]float64{2, 3, 2, 3, 2, 3, 20, 30, 200, 300},
		lastAtOrigin: true,
	}
	family3 = family{
		name: "hybrid_func3",
		forms: [...]form{
			expandedSchaffer, expandedSchaffer, rastrigin, rastrigin, griewankRosenbrock, griewankRosenbrock,
			weierstrass, weierstrass, griewank, griewank,
		},
		widths:     [...]float64{1, 1, 1, 1, 1, 2, 2, 2, 2, 2},
		scales:     [...]float64{0.25, 0.05, 5, 1, 5, 1, 50, 10, 0.125, 0.025},
		conditions: [...]float64{1, 1, 1, 1, 1, 1, 1, 1, 1, 1},
	}
	family4 = family{
		name: "hybrid_func4",
		forms: [...]form{
			weierstrass, expandedSchaffer, griewankRosenbrock, ackley, rastrigin,
			griewank, expandedSchaffer, rastrigin, elliptic, sphere,
		},
		widths:     [...]float64{2, 2, 2, 2, 2, 2, 2, 2, 2, 2},
		scales:     [...]float64{10, 0.25, 1, 5.0 / 32, 1, 0.05, 0.1, 1, 0.05, 0.05},
		conditions: [...]float64{100, 50, 30, 10, 5, 5, 4, 3, 2, 2},
		stepped:    [components]bool{6: true, 7: true},
		noise:      [components]float64{9: 0.1},
	}
)

// A composition is a family, and what one function changes about it.
type composition struct {
	family         *family
	unrotated      bool
	narrow         bool // the first component has a narrow basin
	onWall         bool // every other coordinate of its centre is on the upper bound
	illConditioned bool
	stepped        bool // x is rounded, except near the first centre
}

func (c composition) construct(data *cecData) ([]float64, *spec.Function) {
	const commonHeight, terrace = 2000, 100
	data.lower, data.upper = -5, 5 // F25 has the centres of F24
	fam, centres, rotations := *c.family, data.shifts(c.family.name, components), c.rotations(data)
	if data.err != nil {
		return nil, nil
	}
	if fam.lastAtOrigin {
		clear(centres[components-1])
	}
	if c.narrow {
		fam.widths[0], fam.scales[0] = 0.1, 1.0/64
	}
	for d := 1; c.onWall && d < data.dim; d += 2 {
		centres[0][d] = data.upper
	}

	f := &spec.Function{}
	if c.stepped {
		f.Steps = []spec.Step{spec.Round{Centre: centres[0]}}
	}
	for k, centre := range centres {
		t := fam.component(k, centre, rotations)
		t.Noise = data.noise(fam.noise[k])
		f.Terms = append(f.Terms, t)
		f.Blend = append(f.Blend, spec.Component{
			Centre: centre, Falloff: -1 / (2 * float64(data.dim) * fam.widths[k] * fam.widths[k]),
			Factor: commonHeight / fam.height(k, data.dim, rotations), Terrace: terrace * float64(k),
		})
	}
	return centres[0], f
}

func (c composition) rotations(data *cecData) []spec.Rotate {
	switch {
	case c.illConditioned:
		return data.rotations(c.family.name+"_HM", 10, 20, 50, 100, 200, 1000, 2000, 3000, 4000, 5000)
	case c.unrotated:
		return nil
	}
	return data.rotations(c.family.name+"_M", c.family.conditions[:]...)
}

func (fam *family) component(k int, centre []float64, rotations []spec.Rotate) spec.Term {
	t := term(fam.forms[k], len(centre), spec.Shift{Origin: centre, Scale: 1 / fam.scales[k]})
	if rotations != nil {
		t.Steps = append(t.Steps, rotations[k])
	}
	if fam.stepped[k] {
		t.Steps = append(t.Steps, spec.Round{Centre: make([]float64, len(centre))})
	}
	return t
}

// height is the value of component k at (5, ..., 5) from its centre, by which
// it is normalised.
func (fam *family) height(k, dim int, rotations []spec.Rotate) float64 {
	var out [kernel.Lanes]float64
	t := fam.component(k, slices.Repeat([]float64{-5}, dim), rotations)
	newWorkspace(dim, kernel.Backend{}).term(t, 0)(out[:], kernel.NewMatrix(1, dim))
	return out[0]
}
