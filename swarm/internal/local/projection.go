package local

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/kernels/linalg"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// A projector solves a quadratic program roughly, in a time that is linear in its
// variables however many of them end on their bounds. As in L-BFGS-B, a projected
// gradient step settles which those are, and the curvature then moves the others.
type projector struct {
	program   *quadraticProgram // holds the problem and takes the solution
	curvature *limitedCurvature
	rows      *quadraticProgram // the same without the bounds, under metric
	metric    maskedMetric

	// Of the last projection.
	point, unclamped []float64
	multipliers      []float64 // of the rows

	target, held, pull, scratch []float64
}

// A maskedMetric is a curvature, or the identity, with a weight for each variable.
type maskedMetric struct {
	kernels          *linalg.Kernels
	curvature        *limitedCurvature // or nil
	weights, scratch []float64
}

func (m *maskedMetric) apply(dst, v []float64) {
	m.kernels.Multiply(dst, 1, m.weights, v)
	if m.curvature != nil {
		m.curvature.apply(m.scratch, dst)
		m.kernels.Multiply(dst, 1, m.weights, m.scratch)
	}
}

func newProjector(p *quadraticProgram, h *limitedCurvature) *projector {
	n, m := len(p.step), len(p.rows)
	s := &projector{program: p, curvature: h, metric: maskedMetric{kernels: p.kernels}, multipliers: make([]float64, m)}
	vectors(n, &s.point, &s.unclamped, &s.target, &s.held, &s.pull, &s.scratch, &s.metric.weights, &s.metric.scratch)
	s.rows = &quadraticProgram{
		kernels: p.kernels, inverse: &s.metric, rows: p.rows, step: make([]float64, n), isActive: make([]bool, m),
		meter: p.meter, applyWork: 4 * tuning.CurvaturePairs * n,
	}
	vectors(m, &s.rows.lower, &s.rows.upper, &s.rows.multipliers)
	return s
}

// solve is [quadraticProgram.solve].
func (s *projector) solve(gradient []float64) bool {
	p, k, scale := s.program, s.program.kernels, s.curvature.scale
	clear(s.target)
	k.AddScaled(s.target, -scale, gradient)
	if !s.project() {
		return false
	}
	copy(p.step, s.point)
	clear(p.multipliers)
	k.AddScaled(p.multipliers[:len(p.rows)], 1/scale, s.multipliers)
	for j, x := range s.point {
		p.multipliers[len(p.rows)+j] = (s.unclamped[j] - x) / scale
	}
	if s.curvature.updates > 0 {
		s.bend(gradient)
	}
	return true
}

// bend replaces the projected gradient step with a quasi-Newton one, if that leads down too.
func (s *projector) bend(gradient []float64) {
	p, k := s.program, s.program.kernels
	for j, x := range s.point {
		s.held[j], s.metric.weights[j] = 0, 1
		if x != s.unclamped[j] {
			s.held[j], s.metric.weights[j] = x, 0
		}
	}
	copy(s.pull, gradient) // the Lagrangian's
	s.addRows(s.pull, 1, p.multipliers)
	s.metric.curvature = s.curvature
	s.metric.apply(s.rows.step, gradient)
	k.Blend(s.rows.step, -1, 1, s.held)
	if !s.meetRows() {
		return
	}
	multipliers := slices.Clone(s.rows.multipliers)
	copy(s.target, s.rows.step)
	if s.project() && k.Dot(s.pull, s.point) < k.Dot(s.pull, p.step)/100 {
		copy(p.step, s.point)
		copy(p.multipliers, multipliers)
	}
}

func (s *projector) addRows(dst []float64, by float64, multipliers []float64) {
	for i, row := range s.program.rows {
		if multipliers[i] != 0 {
			s.program.kernels.AddScaled(dst, by*multipliers[i], row)
			s.program.work += len(row)
		}
	}
}

// meetRows moves the step of s.rows onto them, by the shortest way under the metric.
func (s *projector) meetRows() bool {
	copy(s.rows.lower, s.program.lower)
	copy(s.rows.upper, s.program.upper)
	s.rows.deactivate()
	return s.rows.tighten()
}

func (s *projector) clamp(dst []float64) {
	p := s.program
	p.kernels.Clamp(dst, p.lower[len(p.rows):], p.upper[len(p.rows):])
}

// project finds the feasible point that is nearest to the target, by Newton's method on
// the multipliers of the rows. It reports false if there seems to be none.
func (s *projector) project() bool {
	const mostSteps, heldWeight, settled = 50, 1e-10, 1e-8
	k := s.program.kernels
	clear(s.multipliers)
	copy(s.unclamped, s.target)
	s.metric.curvature = nil
	for range mostSteps {
		// The model lets a variable on a bound move a little, so that it always has a solution.
		copy(s.point, s.unclamped)
		s.clamp(s.point)
		for j, x := range s.point {
			weight := 1.0
			if x != s.unclamped[j] {
				weight = heldWeight
			}
			s.metric.weights[j], s.rows.step[j] = weight, math.FMA(weight, s.target[j]-s.unclamped[j], x)
		}
		s.program.work += 4 * callWork * len(s.point)
		if !s.meetRows() {
			return false
		}

		copy(s.point, s.target)
		s.addRows(s.point, -1, s.rows.multipliers)
		copy(s.scratch, s.point)
		s.clamp(s.scratch)
		k.AddScaled(s.scratch, -1, s.rows.step)
		if k.Dot(s.scratch, s.scratch) <= settled*settled*(k.Dot(s.rows.step, s.rows.step)+float64(1e-12*k.Dot(s.target, s.target))) {
			copy(s.multipliers, s.rows.multipliers)
			copy(s.unclamped, s.point)
			s.clamp(s.point)
			for j, x := range s.point { // the model's step has met the rows with less rounding
				if x == s.unclamped[j] {
					s.point[j], s.unclamped[j] = s.rows.step[j], s.rows.step[j]
				}
			}
			return true
		}
		k.AddScaled(s.point, -1, s.unclamped)
		share := s.ascend(s.point)
		k.AddScaled(s.unclamped, share, s.point)
		k.Blend(s.multipliers, 1-share, share, s.rows.multipliers)
	}
	return false
}

// ascend returns the share of Newton's step at which the dual function is highest. The
// whole of that step adds change to the unclamped point.
func (s *projector) ascend(change []float64) float64 {
	const halvings = 20
	p, k := s.program, s.program.kernels
	rises := func(share float64) bool {
		copy(s.scratch, s.unclamped)
		k.AddScaled(s.scratch, share, change)
		s.clamp(s.scratch)
		slope := -k.Dot(change, s.scratch)
		for i, from := range s.multipliers {
			by, end := s.rows.multipliers[i]-from, p.upper[i]
			if math.FMA(share, by, from) < 0 {
				end = p.lower[i]
			}
			if by != 0 {
				slope = math.FMA(-by, end, slope)
			}
		}
		p.work += 4 * len(change)
		return slope >= 0
	}
	low, high := 1e-14, 1.0
	if rises(1 - 1e-9) {
		return 1
	}
	for range halvings {
		if middle := math.Sqrt(low * high); rises(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}
