package space

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/kernels/linalg"
	"github.com/starling-pso/starling/internal/kernels/tiles"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// maxRepairDim bounds finite differences that take quadratic time.
const maxRepairDim = 1000

// RepairBlock is how many points a Repairer moves side by side.
const RepairBlock = kernel.GroupLanes

// A Repairer moves points onto the constraints that they miss, for one goroutine.
// A swarm would never land on an equality by chance. It takes Newton steps of least
// length, which call the constraints but not the objective. A point's outcome does
// not depend on the others that are repaired with it.
type Repairer struct {
	// Halted reports whether to give up at once, and leave the positions half moved.
	Halted func() bool

	space   *Space
	backend kernel.Backend
	tiles   *tiles.Kernels
	linalg  *linalg.Kernels
	decoder *Decoder
	measure Measure

	// The walls of the variables that can move: as they are, and a hair inside.
	walls, innerWalls []kernel.Limit
	widest            float64 // of their widths

	// The block in progress. The positions hold the best that each point has reached.
	positions, x, sizes, steps kernel.Matrix
	progress                   []progress
	rows                       []constraintRow
	binding                    []*constraintRow // those that bind any point
	point                      []float64
	scratch                    [3]perPoint

	surveyed  bool // whether the linear constraints have been found
	gradient  Gradient
	stretches *Decoder // finds how fast each variable grows with its coordinate, if any is a logarithm
	probes    probes
}

// perPoint has a number for each point of a block.
type perPoint = [RepairBlock]float64

// progress is that of one point.
type progress struct {
	rowPairs int  // that its steps have made orthogonal
	unmet    bool // it is to be repaired, and its best so far is not feasible
	active   bool // it is still moving

	least, last    float64 // by how much it has missed in this attempt
	slow, setbacks int     // steps that did not halve the miss, and that did not lessen it
}

// An attempt is one way of repairing.
type attempt struct {
	retry    bool // it counts only where it reaches a feasible point
	ownSizes bool // each variable is taken to be as large as it now is
	walls    []kernel.Limit
}

// NewRepairer returns a repairer that evaluates the constraints with measure.
func (sp *Space) NewRepairer(backend kernel.Backend, constraints Constraints, measure Measure) *Repairer {
	r := &Repairer{
		Halted: func() bool { return false },
		space:  sp, backend: backend, tiles: tiles.For(backend), linalg: linalg.For(backend),
		decoder: sp.NewDecoder(backend), measure: measure, point: make([]float64, sp.Dim()),
		walls: make([]kernel.Limit, sp.Dim()), innerWalls: make([]kernel.Limit, sp.Dim()),
	}
	for d, limit := range sp.Limits {
		if sp.Continuous(d) {
			r.walls[d], r.innerWalls[d] = limit, inside(limit, sp.Kinds[d])
			r.widest = max(r.widest, limit.Upper-limit.Lower)
		}
	}
	for k, c := range constraints {
		r.rows = append(r.rows, constraintRow{Constraint: c, index: k})
	}
	return r
}

// inside moves walls in by a few roundings. An objective often has no value on
// a wall, as x*log(x) has none at zero.
func inside(walls kernel.Limit, kind Kind) kernel.Limit {
	width := walls.Upper - walls.Lower
	least := 1e-30 * min(width, 1)
	if kind == Log {
		least = 0x1p-50
	}
	margin := func(wall float64) float64 { return min(max(math.Abs(wall)*0x1p-50, least), width/4) }
	return kernel.Limit{Lower: walls.Lower + margin(walls.Lower), Upper: walls.Upper - margin(walls.Upper)}
}

// Repair moves the positions whose scores are NaN, which are still to be evaluated.
// It returns about how many cheap evaluations that took as long as, whatever the blocks were.
func (r *Repairer) Repair(positions kernel.Matrix, scores []float64) (effort int) {
	if !r.surveyed {
		r.findLinear()
		r.surveyed = !r.Halted()
	}
	for lo := 0; lo < len(scores); lo += RepairBlock {
		hi := min(lo+RepairBlock, len(scores))
		r.repairBlock(positions.Slice(lo, hi), scores[lo:hi])
		for _, p := range r.progress {
			effort += p.rowPairs / tuning.RowPairsPerEvaluation
		}
	}
	return effort
}

func (r *Repairer) repairBlock(positions kernel.Matrix, scores []float64) {
	r.positions, r.progress = positions, r.progress[:0]
	for _, pending := range scores {
		r.progress = append(r.progress, progress{unmet: math.IsNaN(pending)})
	}
	for _, m := range [...]*kernel.Matrix{&r.x, &r.sizes, &r.steps} {
		r.fit(m)
	}

	r.try(attempt{walls: r.innerWalls}, nil)
	wide := r.widest > 1e3*leastFloor // so that a width may say nothing about a variable's size
	if wide {
		r.try(attempt{retry: true, ownSizes: true, walls: r.innerWalls}, nil)
	}
	// Some constraints hold only on a wall.
	r.try(attempt{retry: true, walls: r.walls}, r.touchesWall)

	// Far out, a constraint overflows, or rounding swamps its tolerance.
	for roots := 1; wide; roots++ {
		if !r.try(attempt{retry: true, walls: r.innerWalls}, func(point []float64) bool { return r.drawIn(point, roots) }) {
			break
		}
	}
}

// fit gives a matrix the size of the block.
func (r *Repairer) fit(m *kernel.Matrix) {
	n, dim := r.positions.Len(), r.positions.Dim()
	if size := kernel.Padded(n) * dim; size <= cap(m.Data()) {
		*m = kernel.MatrixOf(m.Data()[:size], n, dim)
	} else {
		*m = kernel.NewMatrix(n, dim)
	}
}

func (r *Repairer) touchesWall(point []float64) bool {
	for d, x := range point {
		if wall := r.innerWalls[d]; r.space.Continuous(d) && (x <= wall.Lower || x >= wall.Upper) {
			return true
		}
	}
	return false
}

// drawIn takes the square root of each large coordinate, up to so many times. It
// reports whether the last time has moved the point.
func (r *Repairer) drawIn(point []float64, roots int) (moved bool) {
	const large = 256 // whose exponential can still be squared
	for range roots {
		moved = false
		for d, x := range point {
			if wall := r.innerWalls[d]; r.space.Continuous(d) && math.Abs(x) > large {
				point[d] = min(max(math.Copysign(math.Sqrt(math.Abs(x)), x), wall.Lower), wall.Upper)
				moved = moved || math.Abs(point[d]) < math.Abs(x)
			}
		}
	}
	return moved
}

// try makes an attempt on the points that are still unmet, and reports whether there were
// any. If prepare is not nil, it may move a point first, and says whether to try it.
func (r *Repairer) try(a attempt, prepare func(point []float64) bool) bool {
	if !slices.ContainsFunc(r.progress, func(p progress) bool { return p.unmet }) {
		return false
	}
	copy(r.x.Data(), r.positions.Data())
	some := -1
	for i := range r.progress {
		p := &r.progress[i]
		*p = progress{rowPairs: p.rowPairs, unmet: p.unmet, active: p.unmet, least: math.Inf(1), last: math.Inf(1)}
		if p.unmet && prepare != nil {
			r.x.Load(i, r.point)
			p.active = prepare(r.point)
			r.x.Store(i, r.point)
		}
		if p.active {
			some = i
		}
	}
	if some < 0 {
		return false
	}

	// The constraints see every lane, and a point that is not to be evaluated may be out of bounds.
	r.x.Load(some, r.point)
	for i := range r.progress {
		if !r.progress[i].active {
			r.x.Store(i, r.point)
		}
	}
	for k := range r.rows {
		clear(r.rows[k].binds[:])
	}
	for !r.Halted() {
		points := r.decoder.Decode(r.x)
		if !r.review(a, points) {
			return true
		}
		r.findSizes(a)
		r.differentiate(a, points)
		r.advance(a)
	}
	return false
}

// review measures the constraints, keeps the points that are better than before, and
// reports whether any is to take another step.
func (r *Repairer) review(a attempt, points kernel.Matrix) (more bool) {
	var misses, violations perPoint
	better, kept := r.scratch[0][:], r.scratch[1][:]
	clear(better)
	clear(kept)
	for k := range r.rows {
		r.rows[k].take(r.measure(k, points), &misses, &violations)
	}
	for i := range r.progress {
		p := &r.progress[i]
		if !p.active {
			continue
		}
		if feasible := violations[i] == 0; misses[i] < p.least && (feasible || p.unmet && !a.retry) {
			p.least, p.unmet, better[i] = misses[i], !feasible, -1
		}
		p.note(misses[i])
		more = more || p.active
	}
	r.backend.Keep(r.positions, r.x, kept, better)
	return more
}

// note stops a point that has arrived, or is getting nowhere. From far away, Newton's method
// only halves the distance, so a step that halves the miss is never held against it.
func (p *progress) note(miss float64) {
	const mostSlow, mostSetbacks = 30, 3
	if miss > p.last/2 {
		p.slow++
	}
	if miss >= p.last {
		p.setbacks++
	}
	p.last = miss
	p.active = miss > 0 && !math.IsInf(miss, 1) && p.slow < mostSlow && p.setbacks < mostSetbacks
}
