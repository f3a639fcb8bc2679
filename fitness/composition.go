package fitness

import (
	"math"
	"slices"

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

// A blend is a composition with its data.
type blend struct {
	family
	centres   [][]float64
	rotations []rotation // nil if there are none
	data      *cecData
}

func (c composition) construct(data *cecData) ([]float64, func(*workspace) stage) {
	data.lower, data.upper = -5, 5 // F25 has the centres of F24
	b := &blend{family: *c.family, centres: data.shifts(c.family.name, components), data: data}
	switch {
	case c.illConditioned:
		b.rotations = data.rotations(b.name+"_HM", 10, 20, 50, 100, 200, 1000, 2000, 3000, 4000, 5000)
	case !c.unrotated:
		b.rotations = data.rotations(b.name+"_M", b.conditions[:]...)
	}
	if b.lastAtOrigin {
		clear(b.centres[components-1])
	}
	if c.narrow {
		b.widths[0], b.scales[0] = 0.1, 1.0/64
	}
	for d := 1; c.onWall && d < data.dim; d += 2 {
		b.centres[0][d] = data.upper
	}
	return b.centres[0], func(w *workspace) stage {
		if c.stepped {
			return b.stage(w).after(w.stepped(b.centres[0]))
		}
		return b.stage(w)
	}
}

// component returns component k, as a function of x, with a given centre.
func (b *blend) component(w *workspace, k int, centre []float64) stage {
	transforms := []transform{w.shift(centre, 1/b.scales[k], 0)}
	if b.rotations != nil {
		transforms = append(transforms, w.rotate(b.rotations[k]))
	}
	if b.stepped[k] {
		transforms = append(transforms, w.stepped(make([]float64, w.dim)))
	}
	return w.stage(b.forms[k]).after(transforms...)
}

// height is the value of component k at (5, ..., 5) from its centre, by which
// it is normalised.
func (b *blend) height(w *workspace, k int) float64 {
	var out [kernel.Lanes]float64
	b.component(w, k, slices.Repeat([]float64{-5}, w.dim))(out[:], kernel.NewMatrix(1, w.dim))
	return out[0]
}

func (b *blend) stage(w *workspace) stage {
	const commonHeight, terrace = 2000, 100
	var (
		stages          [components]stage
		factors         [components]float64
		values, weights [components][]float64
	)
	for k := range components {
		stages[k] = b.component(w, k, b.centres[k]).noisy(b.data.noise(b.noise[k]), b.data.Seed)
		factors[k] = commonHeight / b.height(w, k)
		values[k], weights[k] = make([]float64, w.block), make([]float64, w.block)
	}
	unscaled := slices.Repeat([]float64{1}, w.dim)

	return func(out []float64, x kernel.Matrix) {
		for k, component := range stages {
			component(values[k][:len(out)], x)
			weight, falloff := weights[k][:len(out)], -1/(2*float64(w.dim)*b.widths[k]*b.widths[k])
			w.Distances(weight, x, b.centres[k], unscaled)
			for i := range weight {
				weight[i] *= falloff
				values[k][i] = math.FMA(values[k][i], factors[k], terrace*float64(k))
			}
			w.Apply(kernel.OpExp, weight, weight, weight)
		}
		for i := range x.Len() {
			out[i] = mix(&values, &weights, i)
		}
	}
}

// mix averages the components at point i. All but the heaviest are damped, so
// that it has the say at its own centre.
func mix(values, weights *[components][]float64, i int) float64 {
	heaviest := 0.0
	for k := range components {
		heaviest = max(heaviest, weights[k][i])
	}
	squared := heaviest * heaviest
	fifth := squared * squared * heaviest
	damping := math.FMA(-fifth, fifth, 1)

	var sum, total float64
	for k := range components {
		weight := 1.0 // if all have underflowed
		if heaviest != 0 {
			weight = weights[k][i] / heaviest
		}
		if weight != 1 {
			weight = float64(weight * damping)
		}
		sum, total = math.FMA(weight, values[k][i], sum), total+weight
	}
	return sum / total
}

// stepped returns the transform that rounds each coordinate to a multiple of
// 1/2, unless it is nearer than that to the centre.
func (w *workspace) stepped(centre []float64) transform {
	offsets, half := w.shift(centre, 1, 0), w.constant(0.5)
	return w.transform(func(result, points kernel.Matrix) {
		z, x, near := result.Data(), points.Data(), offsets(points).Data()
		w.Apply(kernel.OpAbs, near, near, near)
		w.Apply(kernel.OpLess, near, near, half)
		w.Apply(kernel.OpAdd, z, x, x)
		w.Apply(kernel.OpRound, z, z, z)
		w.Apply(kernel.OpMul, z, z, half)
		w.Apply(kernel.OpUnless, z, near, z)
		w.Apply(kernel.OpIf, near, near, x)
		w.Apply(kernel.OpAdd, z, z, near)
	})
}
