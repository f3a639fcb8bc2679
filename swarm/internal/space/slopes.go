package space

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/kernels/tiles"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
)

// A Gradient stores that of constraint k at each of some points, and reports whether it could.
type Gradient func(k int, points, gradients kernel.Matrix) bool

// UseGradients spares the repairer differences, wherever gradient has an answer.
func (r *Repairer) UseGradients(gradient Gradient) {
	r.gradient = gradient
	if !slices.Contains(r.space.Kinds, Log) {
		return
	}
	// An exponential is its own slope, and any other coordinate decodes to a slope of one.
	r.stretches = &Decoder{kernels: r.tiles, mappings: slices.Repeat([]*tiles.Mapping{{Lower: 1, Upper: 1}}, r.space.Dim())}
	for i := range r.space.mappings {
		if m := &r.space.mappings[i]; m.Exponential {
			r.stretches.mappings[m.dim] = &m.Mapping
		}
	}
}

// differentiate lists the constraints that bind a moving point, and finds their slopes there.
func (r *Repairer) differentiate(a attempt, points kernel.Matrix) {
	r.binding = r.binding[:0]
	for k := range r.rows {
		c := &r.rows[k]
		for i := range r.progress {
			c.binds[i] = c.binds[i] && r.progress[i].active
		}
		if slices.Contains(c.binds[:], true) && !r.Halted() {
			r.fit(&c.slopes)
			r.fit(&c.direction)
			r.takeKnownSlopes(c, points)
			r.binding = append(r.binding, c)
		}
	}
	for i := range r.progress {
		r.probes.placed = false
		rows := 0
		for _, c := range r.binding {
			if c.binds[i] {
				r.progress[i].rowPairs += rows
				rows++
			}
			if c.binds[i] && !c.known[i] && !r.Halted() {
				r.takeDifferences(a, c, i)
			}
		}
	}
}

// takeKnownSlopes takes a constraint to be linear at a point only while that works well.
func (r *Repairer) takeKnownSlopes(c *constraintRow, points kernel.Matrix) {
	var linear [RepairBlock]bool
	others := false
	for i, p := range r.progress {
		linear[i] = c.linear != nil && p.slow == 0
		others = others || c.binds[i] && !linear[i]
	}
	if !others {
		r.linalg.Fill(c.slopes, c.linear)
		c.known = linear
		return
	}
	r.takeGradients(c, points)
	for i := range r.progress {
		if c.binds[i] && linear[i] {
			c.slopes.Store(i, c.linear)
			c.known[i] = true
		}
	}
}

// takeGradients leaves to differences a gradient that is zero or infinite. Those can see
// past a kink, and past the flat band in which a formula's equality counts as met.
func (r *Repairer) takeGradients(c *constraintRow, points kernel.Matrix) {
	clear(c.known[:])
	if r.gradient == nil || !r.gradient(c.index, points, c.slopes) {
		return
	}
	largest := r.scratch[0][:]
	r.tiles.Largest(largest, c.slopes)
	for i := range r.progress {
		c.known[i] = largest[i] > 0 && score.Finite(largest[i])
	}
	if r.stretches != nil {
		r.tiles.Weigh(c.slopes, c.slopes, r.stretches.Decode(r.x))
	}
}

// probes are the neighbours of one point, one in each dimension.
type probes struct {
	positions, points kernel.Matrix
	nudges            []float64 // from the point to each
	placed            bool
}

// takeDifferences finds a constraint's slopes at point i. A variable's own size may be too
// small for the constraint to feel, so there the nudge grows until it does.
func (r *Repairer) takeDifferences(a attempt, c *constraintRow, i int) {
	const felt, growth = 1e-11, 1e6
	p, own := &r.probes, c.values[i]
	if !p.placed {
		r.placeProbes(i)
	}
	for {
		grown := false
		for d, value := range r.measure(c.index, p.points) {
			c.slopes.Set(i, d, (value-own)/p.nudges[d])
			if before := math.Abs(p.nudges[d]); a.ownSizes && math.Abs(value-own) <= felt*math.Abs(own) {
				r.nudge(d, before*growth)
				grown = grown || math.Abs(p.nudges[d]) > before
			}
		}
		if !grown {
			return
		}
		p.points, p.placed = r.decoder.Decode(p.positions), false
	}
}

func (r *Repairer) placeProbes(i int) {
	p, dim := &r.probes, len(r.point)
	if p.nudges == nil {
		p.positions, p.nudges = kernel.NewMatrix(dim, dim), make([]float64, dim)
	}
	r.x.Load(i, r.point)
	r.linalg.Fill(p.positions, r.point)
	for d, x := range r.point {
		if r.space.Continuous(d) {
			r.nudge(d, 1e-7*max(math.Abs(x), 1e-3*r.sizes.At(i, d)))
		}
	}
	p.points, p.placed = r.decoder.Decode(p.positions), true
}

// nudge moves probe d away from the point, towards the farther wall.
func (r *Repairer) nudge(d int, by float64) {
	x, wall := r.point[d], r.walls[d]
	by = min(by, float64((wall.Upper-wall.Lower)/4))
	if x-wall.Lower > wall.Upper-x {
		by = -by
	}
	r.probes.positions.Set(d, d, x+by)
	r.probes.nudges[d] = x + by - x
}
