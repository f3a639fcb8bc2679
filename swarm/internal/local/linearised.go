package local

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A linearised problem is the objective and the constraints about one point, in units
// of the variables. It sets up the quadratic programs of an [sqp].
type linearised struct {
	problem   *Problem
	free      []int
	program   *quadraticProgram
	projector *projector // which solves that if it is too large, or nil

	x, units []float64
	values   []float64   // of the objective, and of each constraint
	slopes   [][]float64 // of the same, by the coordinates

	scale        float64   // of the objective, per unit
	gradient     []float64 // by the free variables, in units
	lengths      []float64 // of the constraints' gradients
	lower, upper []float64 // of the constraints' values
	roundings    []float64 // of those
}

func newLinearised(p *Problem, inverse curvature) linearised {
	l, m := linearised{problem: p, free: p.continuous()}, len(p.Constraints)
	l.program = newQuadraticProgram(p.kernels(), inverse, len(l.free), m)
	if limited, ok := inverse.(*limitedCurvature); ok {
		l.projector = newProjector(l.program, limited)
	}
	l.values, l.gradient = make([]float64, 1+m), make([]float64, len(l.free))
	l.slopes = slices.Collect(slices.Chunk(make([]float64, (1+m)*p.dim()), p.dim()))
	vectors(p.dim(), &l.x, &l.units)
	vectors(m, &l.lengths, &l.lower, &l.upper, &l.roundings)
	return l
}

// prepare derives the rest from the slopes.
func (l *linearised) prepare() {
	for j, d := range l.free {
		l.gradient[j] = l.slopes[0][d] / l.scale * l.units[d]
	}
	for k, c := range l.problem.Constraints {
		row, terms := l.program.rows[k], 0.0
		for j, d := range l.free {
			row[j], terms = l.slopes[1+k][d]*l.units[d], terms+math.Abs(l.slopes[1+k][d]*l.x[d])
		}
		l.lengths[k], l.roundings[k] = qr.Norm(row), 1e-16*terms
		if l.lengths[k] > 0 {
			qr.Scale(row, 1/l.lengths[k])
		}

		// A tolerance that is only there for rounding is not for a search to use up.
		l.lower[k], l.upper[k] = math.Inf(-1), c.Tolerance
		if c.Equality && c.Tolerance <= 1e-8*terms {
			l.lower[k], l.upper[k] = 0, 0
		} else if c.Equality {
			l.lower[k] = -c.Tolerance
		}
	}
}

// excess returns how far a value of constraint k is beyond its ends.
func (l *linearised) excess(k int, value float64) float64 {
	return max(value-l.upper[k], l.lower[k]-value, 0)
}

// solve finds the step for a gradient, from constraints that have the given values.
// It aims inside them by so many roundings, and mends only a share of any violation.
// Constraints that meet in a point have no inside, so failing that it aims at their edges.
func (l *linearised) solve(gradient, values []float64, roundings, share float64) bool {
	return l.solveInside(gradient, values, roundings, share) || l.solveInside(gradient, values, 0, share)
}

func (l *linearised) solveInside(gradient, values []float64, roundings, share float64) bool {
	const equalityRoundings = 1000 // that take up the errors of slopes, on an edge
	p, m := l.program, len(values)
	for k, value := range values {
		margin := min(float64(roundings*l.roundings[k]), (l.upper[k]-l.lower[k])/2)
		if roundings == 0 && l.lower[k] == l.upper[k] {
			margin = float64(-equalityRoundings * l.roundings[k])
		}
		lower, upper := (l.lower[k]+margin-value)/l.lengths[k], (l.upper[k]-margin-value)/l.lengths[k]
		p.lower[k], p.upper[k] = min(lower, share*lower), max(upper, share*upper)
		if l.lengths[k] == 0 { // no step can change it
			p.lower[k], p.upper[k] = math.Inf(-1), math.Inf(1)
		}
	}
	for j, d := range l.free {
		limit := l.problem.Space.Limits[d]
		p.lower[m+j], p.upper[m+j] = (limit.Lower-l.x[d])/l.units[d], (limit.Upper-l.x[d])/l.units[d]
	}
	if l.projector != nil {
		return l.projector.solve(gradient)
	}
	return p.solve(gradient)
}

// lagrangian sets dst to its gradient, given each constraint's multiplier.
func (l *linearised) lagrangian(dst, multipliers []float64) {
	copy(dst, l.gradient)
	for k, multiplier := range multipliers {
		l.program.kernels.AddScaled(dst, multiplier*l.lengths[k], l.program.rows[k])
	}
}

// place sets a position a share of a step from x. A variable that the step takes all
// but onto a wall is put there, unless it is to stop short.
func (l *linearised) place(position, step []float64, share float64) {
	copy(position, l.x)
	for j, d := range l.free {
		move := float64(share * step[j] * l.units[d])
		x := l.x[d] + move
		if wall := l.problem.Space.Clamp(d, math.FMA(1e-9, move, x)); wall != math.FMA(1e-9, move, x) {
			x = wall
		}
		position[d] = l.problem.Space.Clamp(d, x)
	}
}

// closeGaps puts on its wall each variable that is only a rounding of its unit away.
func (l *linearised) closeGaps(position []float64) {
	for _, d := range l.free {
		limit := l.problem.Space.Limits[d]
		for _, wall := range [...]float64{limit.Lower, limit.Upper} {
			if math.Abs(position[d]-wall) <= 1e-15*l.units[d] {
				position[d] = wall
			}
		}
	}
}

func (l *linearised) persist(c *store.Codec) {
	c.Rows(l.x, l.units, l.values, l.gradient, l.lengths, l.lower, l.upper, l.roundings)
	c.Rows(l.slopes...)
	c.Rows(l.program.rows...)
	c.Float(&l.scale)
}
