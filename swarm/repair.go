package swarm

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/qr"
	"github.com/starling-pso/starling/kernel"
)

// A swarm would never land on an equality by chance. So where there is one,
// each point is first moved onto the constraints that it misses, by Newton steps
// of least length. Those call the constraints, but not the objective.

// maxRepairDim bounds finite differences that take quadratic time.
const maxRepairDim = 1000

func (s *Swarm) repairs() bool {
	return slices.ContainsFunc(s.constraints, func(c fitness.Constraint) bool { return c.Equality })
}

// A repairer is one worker's scratch space for that.
type repairer struct {
	*worker
	probes        kernel.Matrix // the point, and a neighbour in each dimension
	x, best, step []float64
	nudges        []float64 // from the point to those neighbours

	// The constraints to be met: their values, and their slopes per box width.
	values  []float64
	binding []bool // an inequality stays so once it has been missed, or steps would zigzag
	slopes  [][]float64
	rows    [][]float64 // working copies of the slopes, each followed by its value
}

func (w *worker) repair(lo, hi int) {
	if w.repairer == nil {
		dim, count := w.swarm.space.dim(), len(w.constraints)
		rows := slices.Collect(slices.Chunk(make([]float64, 2*count*(dim+1)), dim+1))
		w.repairer = &repairer{
			worker: w, probes: kernel.NewMatrix(dim+1, dim), values: make([]float64, count), binding: make([]bool, count), slopes: rows[:count], rows: rows[count:],
			x: make([]float64, dim), best: make([]float64, dim), step: make([]float64, dim), nudges: make([]float64, dim),
		}
	}
	r, b := w.repairer, &w.swarm.batch
	for i := lo; i < hi; i++ {
		if math.IsNaN(b.scores[i]) {
			b.points.Load(i, r.x)
			b.points.Store(i, r.project())
		}
	}
}

// project returns the point nearest to feasible that it reaches from r.x.
func (r *repairer) project() []float64 {
	const mostSteps, mostSetbacks = 30, 3
	least, setbacks := math.Inf(1), 0
	copy(r.best, r.x)
	clear(r.binding)
	for range mostSteps {
		miss := r.miss()
		if miss < least {
			least = miss
			copy(r.best, r.x)
		} else if setbacks++; setbacks == mostSetbacks {
			break
		}
		if !(miss > 0) {
			break
		}
		r.differentiate()
		r.advance()
	}
	return r.best
}

// miss measures the constraints at r.x. An equality is held to much less than
// its tolerance, or the swarm would learn to use that up.
func (r *repairer) miss() (total float64) {
	r.probes.Store(0, r.x)
	point := r.decode(r.probes.Slice(0, 1))
	for k, c := range r.swarm.constraints {
		r.values[k] = r.measure(k, point)[0]
		if c.Equality {
			c.Tolerance /= 1024
		}
		total += excess(&c, r.values[k])
		r.binding[k] = r.binding[k] || c.Equality || r.values[k] > c.Tolerance
	}
	return total
}

func (r *repairer) differentiate() {
	sp := r.swarm.space
	for d, x := range r.x {
		r.probes.Store(1+d, r.x)
		if r.nudges[d] = 0; sp.continuous(d) {
			nudge := float64(1e-7 * max(math.Abs(x), 1e-3/sp.scales[d]))
			if limit := sp.limits[d]; x-limit.Lower > limit.Upper-x {
				nudge = -nudge
			}
			r.probes.Set(1+d, d, sp.clamp(d, x+nudge))
			r.nudges[d] = r.probes.At(1+d, d) - x
		}
	}
	probes := r.decode(r.probes)
	for k, slopes := range r.slopes {
		for d, value := range r.measure(k, probes)[1:] {
			if slopes[d] = (value - r.values[k]) / r.nudges[d] / sp.scales[d]; !finite(slopes[d]) {
				slopes[d] = 0
			}
		}
	}
}

// advance takes a Newton step. A variable that is on a wall and would go through
// it is left out.
func (r *repairer) advance() {
	sp := r.swarm.space
	for blocked := true; blocked; {
		r.solve()
		blocked = false
		for d, step := range r.step {
			if sp.blocks(d, r.x[d], step) {
				for _, slopes := range r.slopes {
					slopes[d] = 0
				}
				blocked = true
			}
		}
	}
	for d, step := range r.step {
		if step != 0 && finite(step) {
			r.x[d] = sp.clamp(d, r.x[d]+step/sp.scales[d])
		}
	}
}

// solve finds the shortest step that zeroes the linearised constraints, by
// making their slopes orthogonal one after another.
func (r *repairer) solve() {
	dim, used := len(r.x), 0
	clear(r.step)
	for k, c := range r.swarm.constraints {
		if !r.binding[k] {
			continue
		}
		row := r.rows[used]
		copy(row, r.slopes[k])
		whole := qr.Norm(row[:dim])
		if row[dim] = r.values[k]; !c.Equality { // aim just inside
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

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
