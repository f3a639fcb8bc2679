package cma

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
)

// Update learns from a score for each sample. Lower is better, ties go to the lower index, and
// none may be NaN. If moved is set, the caller has changed the points, and the mean follows them.
// The size and the shape still learn from the steps as they were drawn.
func (c *Cloud) Update(scores []float64, moved bool) {
	c.rank(scores)
	c.generations++
	if len(c.frame.Free) == 0 {
		return
	}
	k := c.kernels
	k.Weigh(c.positive, c.signed, c.rates.weights, c.norms, c.ranks)
	k.Scale(c.signed, c.rates.rankMu)
	c.sum()
	meanStep := c.meanDraw
	if c.shape != nil {
		meanStep = c.meanStep
	}

	growth, steady := c.extendSizePath()
	c.learnShape(meanStep, steady)
	if moved {
		c.follow()
	}
	c.frame.Advance(meanStep)
	c.renewShape()
	c.frame.Resize(growth)
}

func (c *Cloud) rank(scores []float64) {
	samples := c.Samples()
	copy(c.scores, scores[:samples])
	if samples <= mostCounted {
		c.kernels.Rank(c.ranks, c.scores)
	} else {
		c.rankBySorting()
	}
	c.best, c.median = c.scoreOfRank(0), c.scoreOfRank(samples/2)
}

// mostCounted is the number of samples above which a sort beats the kernel, whose time is quadratic.
const mostCounted = 1024

func (c *Cloud) rankBySorting() {
	c.order = c.order[:0]
	for i, own := range c.scores {
		c.order = append(c.order, score.Ranked{Score: own, Index: i})
	}
	slices.SortFunc(c.order, score.Ranked.Compare)
	for rank, sample := range c.order {
		c.ranks[sample.Index] = rank
	}
}

func (c *Cloud) scoreOfRank(rank int) float64 { return c.scores[max(slices.Index(c.ranks, rank), 0)] }

// extendSizePath is cumulative step-size adaptation. It returns the factor for the spreads,
// and h_σ: whether they are steady enough for the step to say something about the shape.
func (c *Cloud) extendSizePath() (growth float64, steady bool) {
	r, n := &c.rates, float64(len(c.frame.Free))
	renewed := renewal(r.sizePath)
	c.kernels.Blend(c.sizePath, 1-r.sizePath, math.Sqrt(renewed*r.mass), c.meanDraw)
	c.pathVariance = math.FMA(renewed, 1-c.pathVariance, c.pathVariance)
	squared := c.kernels.Dot(c.sizePath, c.sizePath)
	growth = kernel.Exp(min(r.sizePath/r.damping*(math.Sqrt(squared)/r.randomLength-1), r.mostGrowth))
	return growth, squared < c.pathVariance*n*(2+4/(n+1))
}

// renewal is the share of a path's variance that one generation replaces.
func renewal(rate float64) float64 { return float64(rate * (2 - rate)) }

var noWeight [1]float64

// learnShape makes the rank-one and the rank-μ update.
func (c *Cloud) learnShape(meanStep []float64, steady bool) {
	k, r := c.kernels, &c.rates
	keep, pull := math.FMA(-r.rankMu, r.weightSum, 1-r.rankOne), 0.0
	if steady {
		pull = math.Sqrt(renewal(r.shapePath) * r.mass)
	} else { // make up for the variance that the path loses
		keep = math.FMA(r.rankOne, renewal(r.shapePath), keep)
	}
	k.Blend(c.shapePath, 1-r.shapePath, pull, meanStep)
	switch {
	case c.shape == nil:
		k.BlendSquares(c.variances, 1, keep, r.rankOne, c.shapePath, 0)
	case len(c.parts) == 1:
		c.shape.Update(keep, c.steps, c.signed, c.shapePath, r.rankOne)
	default: // the parts have summed the steps, so one of no weight stands in for them
		c.shape.Update(keep, c.steps.Slice(0, 1), noWeight[:], c.shapePath, r.rankOne)
		for _, p := range c.parts {
			c.shape.Add(p.shape)
		}
	}
}

// follow moves the mean as the caller has moved the better points. It uses up the steps.
func (c *Cloud) follow() {
	c.frame.Displacements(c.points, c.steps)
	c.kernels.SumLanes(c.shift, c.steps, c.positive)
	c.kernels.AddScaled(c.frame.Mean, 1, c.shift)
}

// renewShape moves the variances that have been learnt into the spreads, and factorises what is left.
func (c *Cloud) renewShape() {
	if c.shape == nil {
		c.frame.Standardise(c.variances, c.shapePath)
		return
	}
	c.decode()
	if c.generations%c.rates.factorEvery != 0 {
		return
	}
	if !c.factorise() {
		c.flattened = true
		c.shape.Reset()
		clear(c.shapePath)
	}
	c.determinant = c.shape.Determinant()
}

// decodingRate is how fast the spreads of a full shape learn by themselves. It fades as
// correlations grow, since a change in one spread would then spoil a narrow valley's shape.
func (c *Cloud) decodingRate() float64 {
	const weakCorrelations = 1.0 / 16 // a determinant
	if rate := c.rates.decoding * min(1, c.determinant/weakCorrelations); rate >= c.rates.rankMu/100 {
		return rate
	}
	return 0
}

func (c *Cloud) decode() {
	const leastVariance = 0.25 // the negative weights are not bounded for this rate
	if r, rate := &c.rates, c.decodingRate(); rate > 0 {
		c.kernels.BlendSquares(c.variances, rate/r.rankMu, math.FMA(-rate, r.weightSum, 1), 0, c.shapePath, leastVariance)
		c.frame.Standardise(c.variances, c.shapePath)
	}
}

func (c *Cloud) factorise() (ok bool) {
	if !c.shape.Variances(c.variances) {
		return false
	}
	c.frame.Standardise(c.variances, c.shapePath)
	return c.shape.Factorise(c.variances)
}
