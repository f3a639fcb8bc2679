package cma

import (
	"github.com/starling-pso/starling/internal/kernels/linalg"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

// A part is a stretch of a generation, which one thread draws and sums. The parts depend
// on the cloud's size alone, and are added in their order, so threads change no bit.
type part struct {
	lo, hi int

	shape                       *linalg.Covariance // with the cloud's factor, and a matrix of its own
	meanDraw, meanStep, squares []float64
}

// split cuts a generation into parts that are each worth handing to a thread.
func (c *Cloud) split() {
	const leastCoordinates, mostParts = 1 << 14, 64
	samples, n := c.Samples(), len(c.frame.Free)
	length := kernel.Padded(slice.Parts(samples, min(max(samples*n/leastCoordinates, 1), mostParts)))
	for lo := 0; lo < samples; lo += length {
		p := part{lo: lo, hi: min(lo+length, samples), shape: c.shape, meanDraw: c.meanDraw, meanStep: c.meanStep, squares: c.variances}
		if lo > 0 {
			p.meanDraw, p.meanStep, p.squares = linalg.NewVector(n), linalg.NewVector(n), linalg.NewVector(n)
		}
		if c.shape != nil && length < samples {
			p.shape = c.shape.Partial()
		}
		c.parts = append(c.parts, p)
	}
	c.drawTask, c.sumTask = c.drawPart, c.sumPart
}

func (c *Cloud) eachPart(task func(part int)) {
	if len(c.parts) > 1 && c.Share != nil {
		c.Share(len(c.parts), task)
		return
	}
	for i := range c.parts {
		task(i)
	}
}

func (c *Cloud) drawPart(i int) {
	p := &c.parts[i]
	draws, steps := c.draws.Slice(p.lo, p.hi), c.steps.Slice(p.lo, p.hi)
	c.kernels.Draw(draws, len(c.frame.Free), c.norms[p.lo:], c.streams.Slice(p.lo, p.hi))
	if p.shape != nil {
		p.shape.Shape(steps, draws)
	}
	c.frame.Place(c.points.Slice(p.lo, p.hi), steps)
}

// sumPart weighs a part's draws and steps. A part that is the whole leaves the shape to
// learnShape, which does it in one pass with the path.
func (c *Cloud) sumPart(i int) {
	k, p := c.kernels, &c.parts[i]
	draws, steps := c.draws.Slice(p.lo, p.hi), c.steps.Slice(p.lo, p.hi)
	k.SumLanes(p.meanDraw, draws, c.positive[p.lo:])
	if p.shape == nil || c.decodingRate() > 0 {
		k.SumSquares(p.squares, draws, c.signed[p.lo:])
	}
	if p.shape != nil {
		k.SumLanes(p.meanStep, steps, c.positive[p.lo:])
	}
	if p.shape != c.shape {
		p.shape.Update(0, steps, c.signed[p.lo:], c.shapePath, 0)
	}
}

// sum leaves the weighted means in meanDraw and meanStep, and the draws' weighted squares in variances.
func (c *Cloud) sum() {
	c.eachPart(c.sumTask)
	for _, p := range c.parts[1:] {
		c.kernels.AddScaled(c.meanDraw, 1, p.meanDraw)
		c.kernels.AddScaled(c.meanStep, 1, p.meanStep)
		c.kernels.AddScaled(c.variances, 1, p.squares)
	}
}
