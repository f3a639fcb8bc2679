package space

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/qr"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
)

// maxRepairDim bounds finite differences that take quadratic time.
const maxRepairDim = 1000

// A Repairer moves points onto the constraints that they miss, for one goroutine.
// A swarm would never land on an equality by chance. It takes Newton steps of least
// length, which call the constraints but not the objective.
type Repairer struct {
	space       *Space
	constraints Constraints
	decoder     *Decoder
	measure     Measure

	probes        kernel.Matrix // the point, and a neighbour in each dimension
	x, best, step []float64
	nudges        []float64 // from the point to those neighbours

	// The constraints to be met: their values, and their slopes per box width.
	values  []float64
	binding []bool // an inequality stays so once it has been missed, or steps would zigzag
	slopes  [][]float64
	rows    [][]float64 // working copies of the slopes, each followed by its value
}

// NewRepairer returns a repairer that evaluates the constraints with measure.
func (sp *Space) NewRepairer(backend kernel.Backend, constraints Constraints, measure Measure) *Repairer {
	dim, count := sp.Dim(), len(constraints)
	rows := slices.Collect(slices.Chunk(make([]float64, 2*count*(dim+1)), dim+1))
	return &Repairer{
		space: sp, constraints: constraints, decoder: sp.NewDecoder(backend), measure: measure,
		probes: kernel.NewMatrix(dim+1, dim),
		x:      make([]float64, dim), best: make([]float64, dim), step: make([]float64, dim), nudges: make([]float64, dim),
		values: make([]float64, count), binding: make([]bool, count), slopes: rows[:count], rows: rows[count:],
	}
}

// Repair moves the positions whose scores are NaN, which are still to be evaluated.
func (r *Repairer) Repair(positions kernel.Matrix, scores []float64) {
	for i, pending := range scores {
		if math.IsNaN(pending) {
			positions.Load(i, r.x)
			positions.Store(i, r.project())
		}
	}
}

// project returns the point nearest to feasible that it reaches from r.x.
func (r *Repairer) project() []float64 {
	const mostSteps, mostSetbacks = 30, 3
	least, setbacks := math.Inf(1), 0
	copy(r.best, r.x)
	clear(r.binding)
	for range mostSteps {
		miss := r.miss()
		if miss < least {
			least = miss
			copy(r.best, r.x)
		} else {
			setbacks++
		}
		if setbacks == mostSetbacks || !(miss > 0) {
			break
		}
		r.differentiate()
		r.advance()
	}
	return r.best
}

// miss measures the constraints at r.x. An equality is held to much less than
// its tolerance, or the swarm would learn to use that up.
func (r *Repairer) miss() (total float64) {
	r.probes.Store(0, r.x)
	point := r.decoder.Decode(r.probes.Slice(0, 1))
	for k, c := range r.constraints {
		r.values[k] = r.measure(k, point)[0]
		if c.Equality {
			c.Tolerance /= 1024
		}
		total += excess(&c, r.values[k])
		r.binding[k] = r.binding[k] || c.Equality || r.values[k] > c.Tolerance
	}
	return total
}

func (r *Repairer) differentiate() {
	sp := r.space
	for d, x := range r.x {
		r.probes.Store(1+d, r.x)
		r.nudges[d] = 0
		if sp.Continuous(d) {
			nudge := float64(1e-7 * max(math.Abs(x), 1e-3/sp.Scales[d]))
			if limit := sp.Limits[d]; x-limit.Lower > limit.Upper-x {
				nudge = -nudge
			}
			r.probes.Set(1+d, d, sp.Clamp(d, x+nudge))
			r.nudges[d] = r.probes.At(1+d, d) - x
		}
	}
	probes := r.decoder.Decode(r.probes)
	for k, slopes := range r.slopes {
		for d, value := range r.measure(k, probes)[1:] {
			slopes[d] = (value - r.values[k]) / r.nudges[d] / sp.Scales[d]
			if !score.Finite(slopes[d]) {
				slopes[d] = 0
			}
		}
	}
}

// advance takes a Newton step. A variable that is on a wall and would go through
// it is left out.
func (r *Repairer) advance() {
	sp := r.space
	for blocked := true; blocked; {
		r.solve()
		blocked = false
		for d, step := range r.step {
			if sp.Blocks(d, r.x[d], step) {
				for _, slopes := range r.slopes {
					slopes[d] = 0
				}
				blocked = true
			}
		}
	}
	for d, step := range r.step {
		if step != 0 && score.Finite(step) {
			r.x[d] = sp.Clamp(d, r.x[d]+step/sp.Scales[d])
		}
	}
}

// solve finds the shortest step that zeroes the linearised constraints, by
// making their slopes orthogonal one after another.
func (r *Repairer) solve() {
	dim, used := len(r.x), 0
	clear(r.step)
	for k, c := range r.constraints {
		if !r.binding[k] {
			continue
		}
		row := r.rows[used]
		copy(row, r.slopes[k])
		whole := qr.Norm(row[:dim])
		row[dim] = r.values[k]
		if !c.Equality { // aim just inside
			row[dim] = math.FMA(whole, 1e-15, row[dim])
		}
		for _, earlier := range r.rows[:used] {
			qr.AddScaled(row, -qr.Dot(row[:dim], earlier), earlier)
		}
		if length := qr.Norm(row[:dim]); length > 1e-6*whole { // or else the others imply it
			for d := range row {
				row[d] /= length
			}
			qr.AddScaled(r.step, -row[dim], row)
			used++
		}
	}
}
