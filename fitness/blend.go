package fitness

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// blend returns the stage that mixes a composition's terms.
func (w *workspace) blend(f *spec.Function) stage {
	var (
		terms           [components]stage
		values, weights [components][]float64
	)
	for k := range components {
		terms[k], values[k], weights[k] = w.term(f.Terms[k], f.Seed), make([]float64, w.block), make([]float64, w.block)
	}
	unscaled := slices.Repeat([]float64{1}, w.dim)

	return func(out []float64, x kernel.Matrix) {
		for k, c := range f.Blend {
			value, weight := values[k][:len(out)], weights[k][:len(out)]
			terms[k](value, x)
			w.Distances(weight, x, c.Centre, unscaled)
			for i := range weight {
				weight[i] *= c.Falloff
				value[i] = math.FMA(value[i], c.Factor, c.Terrace)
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
