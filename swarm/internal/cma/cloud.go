// Package cma is Hansen's evolution strategy with covariance matrix adaptation, in
// its active form. It samples a cloud about a mean, and learns the cloud's size and shape
// from the samples' ranks, those of the worse half included.
//
// The step size and the diagonal of the covariance are held together, as a spread for each
// variable. What remains is a matrix of correlations, so no scale can overflow it. While
// they are weak, the spreads learn faster, as in the diagonal decoding of Akimoto and Hansen.
package cma

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/kernels/linalg"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

const (
	// MinSamples is the smallest population.
	MinSamples = 4

	// Spreads stay between these, where products with them are normal numbers.
	leastSpread, mostSpread = 0x1p-1020, 0x1p1000
)

// A Cloud is one run of the strategy. Calls of Sample and Update alternate, and allocate nothing.
type Cloud struct {
	// Share, if it is set, may run the parts of a large generation on several threads.
	Share func(parts int, task func(part int))

	kernels *linalg.Kernels
	limits  []kernel.Limit
	rates   rates

	frame       *linalg.Frame      // the mean and the spreads of the free variables
	shape       *linalg.Covariance // nil for a diagonal shape
	determinant float64            // of the correlations: 1 if there are none
	streams     kernel.Streams

	sizePath, shapePath []float64
	pathVariance        float64 // of the size path under blind selection: it grows from 0 to 1
	generations         int
	best, median        float64
	flattened           bool // a factorisation has failed

	// The generation in progress: its round draws, those shaped, and those placed.
	draws, steps, points kernel.Matrix
	norms                []float64 // the draws' squared lengths

	parts             []part
	drawTask, sumTask func(part int)

	// Scratch, for each sample and for each free variable.
	order                                []score.Ranked
	ranks                                []int
	scores, positive, signed             []float64
	meanDraw, meanStep, shift, variances []float64
}

// New returns a cloud about a centre, with a standard deviation for each variable and at least
// [MinSamples] samples. A variable whose limits are equal stays there. No spread is ever more
// than a third of its variable's width, since mirroring would blur such a cloud.
func New(backend kernel.Backend, limits []kernel.Limit, centre, spreads []float64, samples int, seed kernel.Stream) *Cloud {
	c := allocate(backend, limits, max(samples, MinSamples), seed.Uint64())
	for j, d := range c.frame.Free {
		c.frame.Mean[j], c.frame.Scale[j] = inside(limits[d], centre[d]), spreads[d]
	}
	c.frame.Resize(1)
	return c
}

func allocate(backend kernel.Backend, limits []kernel.Limit, samples int, seed uint64) *Cloud {
	k := linalg.For(backend)
	c := &Cloud{kernels: k, limits: slices.Clone(limits), frame: k.NewFrame(limits), best: math.Inf(1), median: math.Inf(1)}
	n := len(c.frame.Free)
	for j, d := range c.frame.Free {
		c.frame.Least[j], c.frame.Most[j] = leastSpread, min((limits[d].Upper-limits[d].Lower)/3, mostSpread)
	}
	c.rates = newRates(max(n, 1), samples, n > tuning.MostFullShape)
	c.streams = kernel.NewStreams(seed, 0, samples)

	c.draws = kernel.NewMatrix(samples, linalg.PaddedRows(n))
	c.steps = c.draws
	if n > 0 && n <= tuning.MostFullShape {
		c.shape, c.determinant = k.NewCovariance(n), 1
		c.steps = kernel.NewMatrix(samples, linalg.PaddedRows(n))
	}
	c.points = kernel.NewMatrix(samples, len(limits))
	corner := make([]float64, len(limits))
	c.Mean(corner)
	k.Fill(c.points, corner)

	for _, vector := range []*[]float64{&c.sizePath, &c.shapePath, &c.meanDraw, &c.meanStep, &c.shift, &c.variances} {
		*vector = linalg.NewVector(n)
	}
	for _, vector := range []*[]float64{&c.norms, &c.scores, &c.positive, &c.signed} {
		*vector = linalg.NewVector(samples)
	}
	c.ranks = make([]int, len(c.scores))
	for i := range c.scores {
		c.scores[i] = math.Inf(1) // so that the padding ranks last
	}
	c.split()
	return c
}

// inside returns the nearest finite value within a limit, and the lowest for NaN.
func inside(limit kernel.Limit, x float64) float64 {
	lower := max(limit.Lower, -math.MaxFloat64)
	if !(x >= lower) {
		return lower
	}
	return min(x, limit.Upper, math.MaxFloat64)
}

// SetLeastSpreads keeps each variable's spread from falling below a value, as an integer
// needs. Zero sets no bound. Call it between generations.
func (c *Cloud) SetLeastSpreads(least []float64) {
	for j, d := range c.frame.Free {
		c.frame.Least[j] = min(max(least[d], leastSpread), mostSpread)
	}
	c.frame.Resize(1)
}

// Sample draws the next generation. Its points, and the padding, are inside the limits.
func (c *Cloud) Sample() kernel.Matrix {
	if len(c.frame.Free) > 0 {
		c.eachPart(c.drawTask)
	}
	return c.points
}

func (c *Cloud) shapeDraws() {
	if c.shape != nil {
		c.shape.Shape(c.steps, c.draws)
	}
}

// Points returns the matrix that Sample fills, as it now stands.
func (c *Cloud) Points() kernel.Matrix { return c.points }

// Samples returns the size of a generation.
func (c *Cloud) Samples() int { return c.points.Len() }

// Generations returns the number of updates so far.
func (c *Cloud) Generations() int { return c.generations }

// Best returns the lowest score of the last generation, or +Inf before the first.
func (c *Cloud) Best() float64 { return c.best }

// Median returns the score of rank Samples()/2 in the last generation, or +Inf before the first.
func (c *Cloud) Median() float64 { return c.median }

// Mean stores the centre of the cloud, which is inside the limits.
func (c *Cloud) Mean(dst []float64) {
	for d, limit := range c.limits {
		dst[d] = limit.Lower
	}
	for j, d := range c.frame.Free {
		dst[d] = c.frame.Mean[j]
	}
}

// Spreads stores each variable's standard deviation before mirroring, which is zero if it is fixed.
func (c *Cloud) Spreads(dst []float64) {
	clear(dst[:len(c.limits)])
	for j, d := range c.frame.Free {
		dst[d] = math.Abs(c.frame.Scale[j])
	}
}

// Degenerate reports whether rounding has flattened the shape, or no variable's steps
// still change its mean. Such a cloud can go on, but has nothing more to give.
func (c *Cloud) Degenerate() bool {
	for j := range c.frame.Free {
		if math.Abs(c.frame.Scale[j]) > max(0x1p-52*math.Abs(c.frame.Mean[j]), 16*leastSpread) {
			return c.flattened
		}
	}
	return true
}
