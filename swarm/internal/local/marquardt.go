package local

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/qr"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// Marquardt polishes a sum of squares by the method of Levenberg and Marquardt,
// from many starts at once. In an iteration each tries a few dampings.
type Marquardt struct {
	descents []*descent // that are still going
	leading  float64    // the lowest score of any
	age      int
	points   kernel.Matrix

	problem *Problem

	// If Rough, descents stop short of the last digits and report to Ended.
	// Rounding then does not decide between fits that are equally good.
	Rough bool
	Ended func(end score.Record, sharpness float64)

	point           []float64
	factor, columns [][]float64
}

// A descent is the path from one start.
type descent struct {
	x       []float64
	score   float64
	earlier float64 // the score at the last review
	damping float64
	scales  []float64   // the largest length that each column of the Jacobian has had
	factor  [][]float64 // of the Jacobian and the residuals at x
	stale   bool        // x has moved since

	promise   float64 // the share of the score that an undamped step should remove
	sharpness float64 // the logarithm of the product of the columns' lengths
}

// dampingTrials multiply a descent's damping.
var dampingTrials = [...]float64{1.0 / 64, 1.0 / 4, 1, 16}

// NewMarquardt returns a descent from each start.
func NewMarquardt(p *Problem, starts []score.Record) *Marquardt {
	dim := p.Space.Dim()
	m := &Marquardt{
		problem: p, leading: score.Worst, points: kernel.NewMatrix(len(starts)*len(dampingTrials), dim),
		point: make([]float64, dim), factor: qr.NewFactor(dim + 1), columns: qr.NewFactor(dim + 1),
	}
	for _, start := range starts {
		m.descents = append(m.descents, &descent{
			x: slices.Clone(start.Position), score: start.Score, earlier: start.Score, damping: 1e-3,
			scales: make([]float64, dim), factor: qr.NewFactor(dim + 1), stale: true, promise: 1,
		})
	}
	return m
}

// Propose implements [Search].
func (m *Marquardt) Propose() kernel.Matrix {
	m.linearize()
	m.proposeTrials()
	return m.points.Slice(0, len(m.descents)*len(dampingTrials))
}

func (m *Marquardt) linearize() {
	var stale []*descent
	var points [][]float64
	var factors [][][]float64
	for _, d := range m.descents {
		if d.stale {
			point := slices.Clone(d.x)
			m.problem.Space.Decode(point)
			stale, points, factors = append(stale, d), append(points, point), append(factors, d.factor)
			d.stale = false
		}
	}
	for i, d := range stale[:m.problem.Linearize(points, factors)] {
		d.rescale(m, points[i])
	}
}

func (m *Marquardt) proposeTrials() {
	sp := m.problem.Space
	for i, d := range m.descents {
		for k, multiple := range dampingTrials {
			d.solve(m, d.damping*multiple)
			for j, step := range m.point {
				// A parameter on its wall often makes others meaningless, so
				// every other trial stops short.
				x := sp.Clamp(j, d.x[j]+step)
				if x != d.x[j]+step && k%2 == 1 {
					x = math.FMA(0.9, x-d.x[j], d.x[j])
				}
				m.points.Set(i*len(dampingTrials)+k, j, x)
			}
		}
	}
}

// rescale turns the Jacobian at a point into that by the coordinates. A variable
// that cannot move downhill gets a column of zeros.
func (d *descent) rescale(m *Marquardt, point []float64) {
	sp, n := m.problem.Space, len(d.x)
	d.sharpness = 0

	residuals := qr.Column(m.columns[n][:0], d.factor, n)
	for j := range n {
		column, chain := qr.Column(m.columns[j][:0], d.factor, j), 1.0
		switch {
		case !sp.Continuous(j) || sp.Blocks(j, d.x[j], -qr.Dot(column, residuals)):
			chain = 0
		case sp.Kinds[j] == space.Log:
			chain = point[j]
		}
		for _, row := range d.factor {
			row[j] *= chain
		}
		if length := float64(qr.Norm(column) * chain); length > 0 {
			d.scales[j], d.sharpness = max(d.scales[j], length), d.sharpness+kernel.Log(length)
		}
	}
	whole := qr.Norm(residuals)
	d.solve(m, 0)
	left := m.factor[n][n] / whole
	d.promise = math.FMA(-left, left, 1)
}

// solve leaves the step for a damping in m.point.
func (d *descent) solve(m *Marquardt, damping float64) {
	for j, row := range d.factor {
		copy(m.factor[j], row)
		clear(m.columns[j])
	}
	for j, scale := range d.scales {
		// The diagonal is never zero, so that a column of zeros gets no step.
		m.columns[j][j] = max(math.Sqrt(damping)*scale, 1e-150)
	}
	qr.Absorb(m.factor, m.columns)
	qr.Solve(m.point, m.factor)
	for j, step := range m.point {
		if !score.Finite(step) {
			m.point[j] = 0
		}
	}
}

// Accept implements [Search].
func (m *Marquardt) Accept(points kernel.Matrix, scores []float64) (finished bool) {
	const mostIterations = 5000
	m.age++
	going := m.descents[:0]
	for i, d := range m.descents {
		first := i * len(dampingTrials)
		d.accept(points, first, scores[first:first+len(dampingTrials)])
		m.leading = min(m.leading, d.score)
		if m.age < mostIterations && m.worthGoingOn(d) {
			going = append(going, d)
		} else if m.Rough {
			m.Ended(score.Record{Position: d.x, Score: d.score}, d.sharpness)
		}
	}
	m.descents = going
	return len(going) == 0
}

func (d *descent) accept(points kernel.Matrix, first int, scores []float64) {
	best := slices.Index(scores, slices.Min(scores))
	if scores[best] < d.score {
		points.Load(first+best, d.x)
		d.score, d.damping, d.stale = scores[best], max(d.damping*dampingTrials[best], 1e-30), true
	} else {
		d.damping *= 4096
	}
}

// worthGoingOn ends a descent that has converged, and one that at its recent
// pace would take far too long to catch up.
func (m *Marquardt) worthGoingOn(d *descent) bool {
	const review, patience = 10, 30
	if d.damping > 1e12 || m.Rough && d.promise < 1e-8 {
		return false
	}
	if m.age%review != 0 {
		return true
	}
	gain := kernel.Log(d.earlier / d.score)
	d.earlier = d.score
	return gain > 1e-13 && kernel.Log(d.score/m.leading) <= patience*gain
}

// Persist implements [Search]. Its owner sets Ended again.
func (m *Marquardt) Persist(c *store.Codec) {
	dim := m.problem.Space.Dim()
	n := c.Count(len(m.descents), dim*dim)
	if c.Reading() {
		if !c.Require(n > 0 && m.problem.Linearize != nil) {
			return
		}
		*m = *NewMarquardt(m.problem, slices.Repeat([]score.Record{score.NewRecord(dim)}, n))
	}
	m.Rough = c.Bool(m.Rough)
	c.Float(&m.leading)
	store.Int(c, &m.age)
	for _, d := range m.descents {
		c.Float(&d.score, &d.earlier, &d.damping, &d.promise, &d.sharpness)
		d.stale = c.Bool(d.stale)
		for _, values := range append([][]float64{d.x, d.scales}, d.factor...) {
			c.Floats(values)
		}
	}
}
