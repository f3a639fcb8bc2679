package local

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// Marquardt descends on a sum of squares by the method of Levenberg and Marquardt,
// from several starts at once. In a step each tries a few dampings.
type Marquardt struct {
	problem        *Problem
	descents       []*dampedDescent
	started        bool // they have their scores
	age, mostSteps int

	// A rough descent stops short of the last digits.
	rough bool

	asked  []*dampedDescent
	solver *qr.DampedSolver
	steps  kernel.Matrix
	column []float64
	point  []float64
}

// A Fit is where a descent has ended.
type Fit struct {
	score.Record

	// At its last Jacobian: the point that the position decodes to, and the lengths of the
	// columns by that point's parameters.
	Point, Lengths []float64

	Degenerate bool // some of those are zero, or others explain them
	Unfinished bool // it was still gaining

	// Solved means that rounding hid any further gain in the score, so the last step was
	// taken from the Jacobian alone.
	Solved bool
}

// Sensitivity returns by how much the residuals change, for the same relative change in
// every parameter. That grows with a frequency, whether it is written as one or as a period.
func (f *Fit) Sensitivity() float64 {
	squares := 0.0
	for d, length := range f.Lengths {
		change := float64(length * f.Point[d])
		squares = math.FMA(change, change, squares)
	}
	return math.Sqrt(squares)
}

// Rounding returns by how much that can change the length of the residuals, up to a hundredth of it.
func (f *Fit) Rounding() float64 { return min(2e-16*f.Sensitivity(), math.Sqrt(f.Score)/100) }

// ScoreRounding is Rounding for the sum of their squares.
func (f *Fit) ScoreRounding() float64 { return float64(2 * f.Rounding() * math.Sqrt(f.Score)) }

// A dampedDescent is the path from one start.
type dampedDescent struct {
	Fit
	earlier float64 // the score at the last review
	damping float64
	scales  []float64   // the largest length that each column has had
	factor  [][]float64 // of the Jacobian and the residuals
	promise float64     // the share of the score that an undamped step should remove

	failed       bool // its last step has
	stale, ended bool // stale means that it has moved since the Jacobian
}

// dampingTrials multiply a descent's damping.
var dampingTrials = [...]float64{1.0 / 64, 1.0 / 4, 1, 16}

// leastDamping is as good as none, and still lets a column of zeros be solved for.
const leastDamping = 1e-34

// MostSteps is enough for the longest valley.
const MostSteps = 5000

// NewFinish returns one descent to the last digits, of at most so many steps.
func NewFinish(p *Problem, start []float64, steps int) *Marquardt {
	m := NewMarquardt(p, [][]float64{start})
	m.rough, m.mostSteps = false, steps
	return m
}

// NewMarquardt returns a rough descent from each start.
func NewMarquardt(p *Problem, starts [][]float64) *Marquardt {
	dim := p.dim()
	m := &Marquardt{
		problem: p, rough: true, mostSteps: MostSteps, solver: qr.NewDampedSolver(p.Backend, dim),
		steps: kernel.NewMatrix(kernel.Lanes, dim), point: make([]float64, dim),
	}
	for _, start := range starts {
		d := &dampedDescent{damping: 1e-3, factor: qr.NewFactor(dim + 1), stale: true, promise: 1}
		vectors(dim, &d.Position, &d.Point, &d.Lengths, &d.scales)
		copy(d.Position, start)
		m.descents = append(m.descents, d)
	}
	return m
}

// Fits returns the end of each descent, once all have finished.
func (m *Marquardt) Fits() (fits []Fit) {
	for _, d := range m.descents {
		d.Value = d.Score
		fits = append(fits, d.Fit)
	}
	return fits
}

// Largest implements [Search].
func (m *Marquardt) Largest() int { return len(m.descents) * len(dampingTrials) }

// listAsked lists the descents that the next request serves. Jacobians come first.
func (m *Marquardt) listAsked() (jacobians bool) {
	jacobians = slices.ContainsFunc(m.descents, func(d *dampedDescent) bool { return d.stale && !d.ended })
	m.asked = m.asked[:0]
	for _, d := range m.descents {
		if !d.ended && d.stale == jacobians {
			m.asked = append(m.asked, d)
		}
	}
	return jacobians
}

// Propose implements [Search].
func (m *Marquardt) Propose(r *Request) {
	if !m.listAsked() {
		r.Reset(m.problem, Scores, len(m.asked)*len(dampingTrials))
		for i, d := range m.asked {
			m.placeTrials(r.Positions, i*len(dampingTrials), d)
		}
		return
	}
	want := Jacobians
	if !m.started {
		want = Scores
	}
	r.Reset(m.problem, want, len(m.asked))
	for i, d := range m.asked {
		r.Positions.Store(i, d.Position)
	}
}

// dampingOf returns that of a trial. Along a valley that is nearly flat, a damped step gains
// less than rounding. So once a step has failed, the first trial of the next is undamped.
func (d *dampedDescent) dampingOf(trial int) float64 {
	if trial == 0 && d.failed {
		return leastDamping
	}
	return d.damping * dampingTrials[trial]
}

func (m *Marquardt) placeTrials(points kernel.Matrix, first int, d *dampedDescent) {
	var dampings [kernel.Lanes]float64
	for k := range dampings {
		dampings[k] = d.dampingOf(k % len(dampingTrials))
	}
	m.solver.Solve(m.steps, d.factor, d.scales, &dampings)
	for j, from := range d.Position {
		for k := range dampingTrials {
			// A parameter on its wall often makes others meaningless, so every other
			// trial stops short.
			wanted := from + m.steps.At(k, j)
			x := m.problem.Space.Clamp(j, wanted)
			if x != wanted && k%2 == 1 {
				x = math.FMA(0.9, x-from, from)
			}
			points.Set(first+k, j, x)
		}
	}
}

// Accept implements [Search].
func (m *Marquardt) Accept(r *Request) (finished bool) {
	m.listAsked()
	switch {
	case !m.started:
		for i, d := range m.asked {
			d.Score, d.earlier, d.ended = r.Scores[i], r.Scores[i], r.Scores[i] == score.Worst
			d.Degenerate = true // until it has a Jacobian
		}
		m.started = true
	case r.Want == Jacobians:
		for i, d := range m.asked {
			m.takeJacobian(d, r.Factors[i])
		}
	default:
		m.takeTrials(r)
	}
	return !slices.ContainsFunc(m.descents, func(d *dampedDescent) bool { return !d.ended })
}

// takeJacobian turns one by the point into one by the coordinates. A variable that
// cannot move downhill gets a column of zeros.
func (m *Marquardt) takeJacobian(d *dampedDescent, factor [][]float64) {
	sp, n := m.problem.Space, len(d.Position)
	copy(d.Point, d.Position)
	sp.Decode(d.Point)
	m.column = slice.Resize(m.column, 2*(n+1))
	residuals := qr.Column(m.column[:0], factor, n)
	d.stale, d.Degenerate = false, false
	free := true
	for j := range n {
		column, chain := qr.Column(m.column[n+1:n+1], factor[:j+1], j), 1.0
		if sp.Kinds[j] == space.Log {
			chain = d.Point[j]
		}
		length := qr.Norm(column)
		d.Lengths[j] = length
		if sp.Continuous(j) && (!(math.Abs(column[j]) > 1e-9*length) || d.IsFlat(sp, j)) {
			d.Degenerate = true
		}
		if !sp.Continuous(j) || sp.Blocks(j, d.Position[j], -qr.Dot(column, residuals)) {
			chain, free = 0, false
		} else {
			d.scales[j] = max(d.scales[j], length*chain)
		}
		for i, row := range d.factor {
			row[j] = factor[i][j] * chain
		}
	}
	for i, row := range d.factor {
		row[n] = residuals[i]
	}

	d.promise = m.promise(d, residuals, free)
	if m.rough {
		d.ended = d.promise < 1e-8
		return
	}

	// Among nearly dependent columns, the lowest score is only the luckiest rounding.
	d.Solved = d.Degenerate && d.promise*d.Score < d.ScoreRounding() && d.ScoreRounding() > 1e-7*d.Score
	if d.Solved {
		d.failed = true
		return
	}

	// A fit that won on a sample of the rows may stand no chance on all of them.
	const doubt = 100
	behind := d.Score > m.problem.Incumbent && !score.Close(d.Score, m.problem.Incumbent, 1e-7)
	d.ended = d.promise < 1e-15 || behind && d.Score-m.problem.Incumbent > doubt*d.promise*d.Score
}

// promise returns the share of the score that an undamped step should remove.
func (m *Marquardt) promise(d *dampedDescent, residuals []float64, free bool) float64 {
	n, whole := len(d.Position), qr.Norm(residuals)
	removed := residuals[:n]
	if !free {
		m.solver.Solve(m.steps, d.factor, d.scales, &[kernel.Lanes]float64{1e-30})
		m.steps.Load(0, m.point)
		for i := range removed {
			removed[i] = qr.Dot(d.factor[i][:n], m.point)
		}
	}
	share := qr.Norm(removed) / whole
	if math.IsNaN(share) {
		return 0
	}
	return share * share
}

// IsFlat reports whether a variable makes no difference to the fit, nearby.
func (f *Fit) IsFlat(sp *space.Space, d int) bool {
	size := max(sp.Size(d, f.Position[d]), sp.Size(d, 0))
	if sp.Kinds[d] == space.Log {
		size = f.Point[d]
	}
	return sp.Continuous(d) && f.Lengths[d]*size <= 1e-9*math.Sqrt(f.Score)
}

func (m *Marquardt) takeTrials(r *Request) {
	m.age++
	leading := m.problem.Incumbent
	for i, d := range m.asked {
		first := i * len(dampingTrials)
		if d.Solved = d.Solved && r.Scores[first] <= d.Score+d.ScoreRounding(); d.Solved {
			r.Positions.Load(first, d.Position)
			d.Score = r.Scores[first]
		} else if best := score.Lowest(r.Scores, first, first+len(dampingTrials)); r.Scores[best] < d.Score {
			r.Positions.Load(best, d.Position)
			d.Score, d.damping, d.stale = r.Scores[best], max(d.dampingOf(best-first), leastDamping), true
			d.failed = false
		} else {
			d.damping, d.failed = 4096*d.damping, true
		}
		leading = min(leading, d.Score)
	}
	for _, d := range m.asked {
		d.Unfinished = m.age >= m.mostSteps
		d.ended = d.Solved || d.Unfinished || d.damping > 1e12 || !d.stale && d.promise < 1e-13 || m.age%m.review() == 0 && !m.keepsUp(d, leading)
	}
}

// review returns the steps between two looks at a descent's pace. One that is finishing
// may be on a long table, where a step is dear.
func (m *Marquardt) review() int {
	if m.rough {
		return 10
	}
	return 5
}

// keepsUp is false for a descent that has stopped gaining, or that at its recent pace
// would take far too long to catch up.
func (m *Marquardt) keepsUp(d *dampedDescent, leading float64) bool {
	const patience = 30
	gain := kernel.Log(d.earlier / d.Score)
	d.earlier = d.Score
	return gain > 1e-13 && kernel.Log(d.Score/leading) <= patience*gain
}

// Persist stores or loads a fit.
func (f *Fit) Persist(c *store.Codec, dim int) {
	f.Record.Persist(c, dim)
	f.Point, f.Lengths = slice.Resize(f.Point, dim), slice.Resize(f.Lengths, dim)
	c.Rows(f.Point, f.Lengths)
	c.Flags(&f.Degenerate, &f.Unfinished, &f.Solved)
}

// Persist implements [Search].
func (m *Marquardt) Persist(c *store.Codec, p *Problem) {
	dim := p.dim()
	n := c.Count(len(m.descents), dim*dim)
	if !c.Require(n > 0 && p.HasJacobians) {
		return
	}
	if c.Reading() {
		*m = *NewMarquardt(p, make([][]float64, n))
	}
	c.Flags(&m.started, &m.rough)
	store.Int(c, &m.age, &m.mostSteps)
	for _, d := range m.descents {
		d.Persist(c, dim)
		c.Float(&d.earlier, &d.damping, &d.promise)
		c.Flags(&d.failed, &d.stale, &d.ended)
		c.Floats(d.scales)
		c.Rows(d.factor...)
	}
}
