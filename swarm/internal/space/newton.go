package space

import (
	"math"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
)

// A constraintRow is one constraint, linearised at each point of a block.
type constraintRow struct {
	fitness.Constraint
	index  int
	linear []float64 // its slopes, if they seem to be the same everywhere

	values perPoint
	binds  [RepairBlock]bool // an inequality stays so once it has been missed, or steps would zigzag
	known  [RepairBlock]bool // whether the slopes need no differences
	slopes kernel.Matrix     // by each coordinate

	// The slopes by each size, made orthogonal to those of earlier rows.
	direction kernel.Matrix
	inverses  perPoint // of the direction's square, or zero if it is left out
	changes   perPoint // what the step's inner product with it is to be
}

// take notes the constraint's values, and adds how far they are from its aim and from its
// tolerance. An equality aims at much less than that, or the swarm would learn to use it up.
func (c *constraintRow) take(values []float64, misses, violations *perPoint) {
	aim := c.Constraint
	if c.Equality {
		aim.Tolerance /= 1024
	}
	for i, value := range values {
		misses[i] += excess(&aim, value)
		violations[i] += excess(&c.Constraint, value)
		c.values[i], c.binds[i] = value, c.binds[i] || c.Equality || value > c.Tolerance
	}
}

// leastFloor is the width up to which a box is taken at its word.
const leastFloor = 1e3

// findSizes settles the unit in which each coordinate's step is counted. That is its
// width, unless the box is much wider than the point is large.
func (r *Repairer) findSizes(a attempt) {
	floors := r.scratch[0][:]
	clear(floors)
	if r.widest > leastFloor {
		r.tiles.Largest(floors, r.x)
	}
	for i := range r.progress {
		floors[i] = max(floors[i], leastFloor)
		if a.ownSizes && r.progress[i].active {
			floors[i] = r.smallest(i)
		}
	}
	r.tiles.Sizes(r.sizes, r.x, floors, r.walls)
}

// smallest returns the least magnitude of a point's coordinates, up to 1, to stand in for those that are zero.
func (r *Repairer) smallest(i int) float64 {
	smallest := 1.0
	for d := range r.x.Dim() {
		if x := math.Abs(r.x.At(i, d)); x > 0 {
			smallest = min(smallest, x)
		}
	}
	return max(smallest, 1/Farthest)
}

// advance takes a Newton step. A variable that is on a wall and would go through
// it is left out.
func (r *Repairer) advance(a attempt) {
	r.solve()
	for !r.Halted() && r.tiles.Block(r.x, r.sizes, r.steps, a.walls) {
		r.solve()
	}
	r.tiles.Advance(r.x, r.sizes, r.steps, a.walls)
}

// solve finds the shortest steps that zero the linearised constraints, by making their
// slopes orthogonal one after another. A point that a constraint does not bind has
// zeros in that row, which change nothing.
func (r *Repairer) solve() {
	const implied = 1e-12 // the share of a row's square that earlier rows may leave
	n := len(r.progress)
	by, whole, left := r.scratch[0][:], r.scratch[1][:], r.scratch[2][:]
	clear(r.steps.Data())
	for k, c := range r.binding {
		if r.Halted() {
			return
		}
		r.weigh(c, whole)
		copy(left, whole)
		for _, earlier := range r.binding[:k] {
			r.tiles.Dots(by, c.direction, earlier.direction)
			for i := range n {
				by[i] *= -earlier.inverses[i]
				c.changes[i] = math.FMA(by[i], earlier.changes[i], c.changes[i])
			}
			r.tiles.AddScaled(c.direction, by, earlier.direction)
		}
		if k > 0 {
			r.tiles.Dots(left, c.direction, c.direction)
		}
		for i := range n {
			c.inverses[i] = 0
			if left[i] > implied*whole[i] {
				c.inverses[i] = 1 / left[i]
			}
			c.changes[i] = orZero(c.changes[i])
			by[i] = c.changes[i] * c.inverses[i]
		}
		r.tiles.AddScaled(r.steps, by, c.direction)
	}
}

// weigh begins a row, with a largest entry of one so that its square is in range, and finds that square.
func (r *Repairer) weigh(c *constraintRow, squares []float64) {
	by := r.scratch[0][:]
	r.tiles.Weigh(c.direction, c.slopes, r.sizes)
	r.tiles.Largest(by, c.direction)
	for i := range r.progress {
		by[i] = orZero(1 / by[i])
		if !c.binds[i] {
			by[i] = 0
		}
		c.changes[i] = -c.values[i] * by[i]
	}
	r.tiles.Scale(c.direction, by)
	r.tiles.Dots(squares, c.direction, c.direction)
	for i := 0; !c.Equality && i < len(r.progress); i++ { // aim just inside
		c.changes[i] = math.FMA(-1e-15, math.Sqrt(squares[i]), c.changes[i])
	}
}

func orZero(x float64) float64 {
	if score.Finite(x) {
		return x
	}
	return 0
}
