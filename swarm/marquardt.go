package swarm

import (
	"context"
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/derivative"
	"github.com/starling-pso/starling/internal/qr"
	"github.com/starling-pso/starling/kernel"
)

// marquardt polishes a sum of squares by the method of Levenberg and Marquardt,
// from many starts at once. In an iteration each tries a few dampings.
type marquardt struct {
	descents []*descent // that are still going
	leading  float64    // the lowest score of any
	age      int
	points   kernel.Matrix

	// If there is a verdict, descents stop short of the last digits and report
	// to it. Rounding then does not decide between fits that are equally good.
	verdict *verdict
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

func (s *Swarm) linearizes() bool {
	_, ok := s.workers[0].evaluator.(derivative.Linearizer)
	return ok && s.sign > 0 && len(s.constraints) == 0
}

func newMarquardt(starts []record, v *verdict) *marquardt {
	dim := len(starts[0].position)
	m := &marquardt{verdict: v, leading: worstScore, points: kernel.NewMatrix(len(starts)*len(dampingTrials), dim)}
	for _, start := range starts {
		m.descents = append(m.descents, &descent{
			x: slices.Clone(start.position), score: start.score, earlier: start.score, damping: 1e-3,
			scales: make([]float64, dim), factor: qr.NewFactor(dim + 1), stale: true, promise: 1,
		})
	}
	return m
}

func (m *marquardt) propose(s *Swarm) kernel.Matrix {
	// A Jacobian counts as an evaluation, and must leave the budget room for a trial.
	room := s.limits.affordable(s.evaluations) - 1
	for _, d := range m.descents {
		if d.stale = d.stale && room > 0; d.stale {
			s.evaluations, room = s.evaluations+1, room-1
		}
	}
	const trialsPerJacobian = 8 // roughly, in cost
	n := len(m.descents)
	s.inParallel(n, 1, s.pace.threadsToEvaluate(n*trialsPerJacobian*s.space.dim()), (*worker).proposeTrials)
	return m.points.Slice(0, n*len(dampingTrials))
}

func (w *worker) proposeTrials(lo, hi int) {
	m, sp := w.swarm.errand.(*marquardt), w.swarm.space
	if w.factor == nil {
		w.factor, w.columns = qr.NewFactor(sp.dim()+1), qr.NewFactor(sp.dim()+1)
	}
	for i := lo; i < hi; i++ {
		d := m.descents[i]
		if d.stale {
			d.linearize(w)
		}
		for k, multiple := range dampingTrials {
			d.solve(w, d.damping*multiple)
			for j, step := range w.point {
				// A parameter on its wall often makes others meaningless, so
				// every other trial stops short.
				x := sp.clamp(j, d.x[j]+step)
				if x != d.x[j]+step && k%2 == 1 {
					x = math.FMA(0.9, x-d.x[j], d.x[j])
				}
				m.points.Set(i*len(dampingTrials)+k, j, x)
			}
		}
	}
}

// linearize finds the Jacobian by the coordinates. A variable that cannot move
// downhill gets a column of zeros.
func (d *descent) linearize(w *worker) {
	sp, n := w.swarm.space, len(d.x)
	copy(w.point, d.x)
	sp.decode(w.point)
	_ = w.evaluator.(derivative.Linearizer).Linearize(context.Background(), w.point, d.factor) // only the context can fail it
	d.stale, d.sharpness = false, 0

	residuals := qr.Column(w.columns[n][:0], d.factor, n)
	for j := range n {
		column, chain := qr.Column(w.columns[j][:0], d.factor, j), 1.0
		switch {
		case !sp.continuous(j) || sp.blocks(j, d.x[j], -qr.Dot(column, residuals)):
			chain = 0
		case sp.kinds[j] == Log:
			chain = w.point[j]
		}
		for _, row := range d.factor {
			row[j] *= chain
		}
		if length := float64(qr.Norm(column) * chain); length > 0 {
			d.scales[j], d.sharpness = max(d.scales[j], length), d.sharpness+kernel.Log(length)
		}
	}
	whole := qr.Norm(residuals)
	d.solve(w, 0)
	left := w.factor[n][n] / whole
	d.promise = math.FMA(-left, left, 1)
}

// solve leaves the step for a damping in w.point.
func (d *descent) solve(w *worker, damping float64) {
	for j, row := range d.factor {
		copy(w.factor[j], row)
		clear(w.columns[j])
	}
	for j, scale := range d.scales {
		// The diagonal is never zero, so that a column of zeros gets no step.
		w.columns[j][j] = max(math.Sqrt(damping)*scale, 1e-150)
	}
	qr.Absorb(w.factor, w.columns)
	qr.Solve(w.point, w.factor)
	for j, step := range w.point {
		if !finite(step) {
			w.point[j] = 0
		}
	}
}

func (m *marquardt) accept(s *Swarm, scores []float64) (finished bool) {
	const mostIterations = 5000
	m.age++
	going := m.descents[:0]
	for i, d := range m.descents {
		first := i * len(dampingTrials)
		d.accept(s.batch.points, first, scores[first:first+len(dampingTrials)])
		m.leading = min(m.leading, d.score)
		if m.age < mostIterations && m.worthGoingOn(d) {
			going = append(going, d)
		} else if m.verdict != nil {
			m.verdict.addDescent(record{position: d.x, score: d.score}, d.sharpness)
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
func (m *marquardt) worthGoingOn(d *descent) bool {
	const review, patience = 10, 30
	if d.damping > 1e12 || m.verdict != nil && d.promise < 1e-8 {
		return false
	}
	if m.age%review != 0 {
		return true
	}
	gain := kernel.Log(d.earlier / d.score)
	d.earlier = d.score
	return gain > 1e-13 && kernel.Log(d.score/m.leading) <= patience*gain
}
