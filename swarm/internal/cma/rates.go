package cma

import (
	"math"

	"github.com/starling-pso/starling/internal/kernels/linalg"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// DefaultSamples returns the usual population for a number of free variables.
// Rounding it up to whole tiles costs little time.
func DefaultSamples(dim int) int { return 4 + int(3*kernel.Log(float64(max(dim, 1)))) }

// rates are the default parameters of CMA-ES, with their usual symbols.
type rates struct {
	// weights go by rank, and are padded with zeros. The positive ones add up to 1. The
	// negative ones are multiplied by the dimension, to be divided by a draw's squared length.
	weights   []float64
	weightSum float64 // before that multiplication
	mass      float64 // μ_eff, the effective number of the positive weights

	sizePath, damping float64 // c_σ and d_σ
	shapePath         float64 // c_c
	rankOne, rankMu   float64 // c_1 and c_μ
	decoding          float64 // what the spreads alone can learn beyond c_μ
	randomLength      float64 // χ_n, that of the size path when selection is blind
	mostGrowth        float64 // of the size's logarithm in a generation

	factorEvery int // generations
}

func newRates(dim, samples int, diagonal bool) rates {
	n, weights := float64(dim), linalg.NewVector(samples)
	for i := range samples {
		weights[i] = kernel.Log(float64(samples+1) / float64(2*i+2))
	}
	better, worse := weights[:samples/2], weights[(samples+1)/2:samples]
	mu, worseMass := normalise(better), normalise(worse)

	r := rates{weights: weights, mass: mu}
	r.sizePath = (mu + 2) / (n + mu + 3)
	r.damping = 1 + r.sizePath + max(0, math.Sqrt(4*(mu-1)/(n+1))-2)
	if r.mostGrowth = 1; samples >= max(tuning.CrowdedSamples, tuning.CrowdedPerVariable*dim) {
		r.mostGrowth = 0
	}
	r.randomLength = math.Sqrt(n) * (1 - 1/(4*n) + 1/(21*n*n))

	// No draw takes more from the variance in any direction than its weight times reach.
	root, evidence, reach := math.Sqrt(n), mu-1.75+1/mu, n
	diagonalRate := evidence / math.FMA(0.5, mu, math.FMA(4, root, n))
	if diagonal { // there is less to learn
		r.shapePath = (1 + (1+mu)/n) / (root + math.FMA(2, mu, 1)/n)
		r.rankOne = 1 / (math.FMA(2, root, n) + mu/n)
		r.rankMu = diagonalRate
		reach = 2 * linalg.MaxSquare // the margin is for a short draw
	} else {
		r.shapePath = (4 + mu/n) / (n + 4 + 2*mu/n)
		r.rankOne = min(2, float64(samples)/3) / math.FMA(n+1.3, n+1.3, mu)
		r.rankMu = 2 * evidence / math.FMA(n+2, n+2, mu)
	}
	r.rankMu = min(r.rankMu, 1-r.rankOne)
	r.decoding = max(0, min(diagonalRate, 1-r.rankMu)-r.rankMu)

	negative := min(1+r.rankOne/r.rankMu, 1+2*worseMass/(mu+2), (1-r.rankOne-r.rankMu)/(reach*r.rankMu))
	r.weightSum = 1 - negative
	for i := range worse {
		worse[i] *= negative * n
	}

	// The shape changes slowly, and factorising it is cubic.
	r.factorEvery = max(1, int(lazy/(r.rankOne+r.rankMu)))
	return r
}

// lazy is the share of the shape that may be replaced between factorisations.
const lazy = 0.15

// normalise makes weights of one sign add up to ±1, and returns their effective number.
func normalise(weights []float64) (mass float64) {
	sum, squares := 0.0, 0.0
	for _, weight := range weights {
		sum, squares = sum+math.Abs(weight), math.FMA(weight, weight, squares)
	}
	for i := range weights {
		weights[i] /= sum
	}
	return sum * sum / squares
}
