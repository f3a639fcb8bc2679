package cma

import (
	"math"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// Persist writes the cloud for [Load], at any time: the generation in progress is
// included, with any changes that the caller has made to its points.
func (c *Cloud) Persist(codec *store.Codec) {
	samples := codec.Count(c.Samples(), wordsPerSample(c.limits))
	if codec.Require(samples == c.Samples()) {
		c.transfer(codec)
	}
}

// Load reads a cloud that had the same limits. If the file is malformed, it leaves the
// error in the codec and returns a cloud that is safe to call but of no use.
func Load(codec *store.Codec, backend kernel.Backend, limits []kernel.Limit) *Cloud {
	samples := codec.Count(0, wordsPerSample(limits))
	if !codec.Require(samples >= MinSamples && samples <= math.MaxInt32-kernel.Lanes) {
		samples = MinSamples
	}
	c := allocate(backend, limits, samples, 0)
	c.transfer(codec)
	return c
}

// wordsPerSample counts a sample's point and its stream.
func wordsPerSample(limits []kernel.Limit) int { return len(limits) + len(kernel.Stream{}) }

func (c *Cloud) transfer(codec *store.Codec) {
	n, f := len(c.frame.Free), c.frame
	store.Int(codec, &c.generations)
	codec.Float(&c.pathVariance, &c.determinant, &c.best, &c.median)
	c.flattened = codec.Bool(c.flattened)
	store.Ints(codec, c.streams.Data())
	for _, values := range [][]float64{f.Mean[:n], f.Scale[:n], f.Least[:n], c.sizePath[:n], c.shapePath[:n]} {
		codec.Floats(values)
	}
	codec.Floats(c.norms)
	codec.Floats(c.draws.Data())
	for i := 0; c.shape != nil && i < n; i++ {
		matrix, factor := c.shape.Row(i)
		codec.Floats(matrix)
		codec.Floats(factor)
	}
	codec.Floats(c.points.Data())
	if codec.Reading() {
		codec.Require(c.generations >= 0)
		c.confine()
		c.shapeDraws()
	}
}

// confine keeps a file from putting a point outside the limits. The kernels see to all later points.
func (c *Cloud) confine() {
	for j, d := range c.frame.Free {
		c.frame.Mean[j] = inside(c.limits[d], c.frame.Mean[j])
	}
	for i := range kernel.Padded(c.Samples()) {
		for d, limit := range c.limits {
			c.points.Set(i, d, inside(limit, c.points.At(i, d)))
		}
	}
}
