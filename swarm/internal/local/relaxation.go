package local

import (
	"cmp"
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/kernels/qr"
)

// A relaxation is a part of a model as a convex quadratic program, whose integers may
// take any value. Its variables are steps from the centre, as shares of their reach.
type relaxation struct {
	*quadraticProgram
	dims     []int // of its variables, of which the continuous ones come first
	first    int   // integer
	reach    []float64
	gradient []float64 // its largest entry is ±1, unless all are zero
	factor   triangle  // of the curvature

	constraints int   // the first rows. After them is one for each integer.
	equalities  []int // among those
	feasible    bool  // the centre is
}

// leastCurvature is what a linear model gets, since the dual method needs some. It costs
// half of the digits, and slack allows for that.
const leastCurvature, slack = 1e-8, 1e-7

// relax keeps each integer of a part within a radius of the centre.
func (m *model) relax(part []int, radius float64) *relaxation {
	p, n := m.problem, len(part)
	x := &relaxation{first: slices.IndexFunc(part, m.isInteger), factor: triangle{p.kernels(), qr.NewFactor(n)}, feasible: true}
	var lower, upper []float64
	for _, i := range part {
		d := m.variables[i]
		least, most := p.wholeBounds(d)
		reach := min(radius, most-least)
		if !m.isInteger(i) {
			reach = min(p.Space.Unit(d, m.centre[d]), most-least)
		}
		x.dims, x.reach = append(x.dims, d), append(x.reach, reach)
		lower, upper = append(lower, max((least-m.centre[d])/reach, -1)), append(upper, min((most-m.centre[d])/reach, 1))
	}

	var rows [][]float64
	var numbers []int
	for k := range p.Constraints {
		if row := x.slopes(m, part, 1+k); qr.Norm(row) > 0 {
			rows, numbers = append(rows, row), append(numbers, k)
		}
	}
	x.constraints = len(rows)
	x.quadraticProgram = newQuadraticProgram(p.kernels(), &x.factor, n, len(rows)+n-x.first)
	x.slack, x.applyWork = slack, n*n+2*n*callWork
	x.release()
	copy(x.lower[len(x.rows):], lower)
	copy(x.upper[len(x.rows):], upper)
	for at, k := range numbers {
		c, value, length := p.Constraints[k], m.axes[0][1+k], qr.Norm(rows[at])
		qr.AddScaled(x.rows[at], 1/length, rows[at])
		x.lower[at], x.upper[at] = math.Inf(-1), (c.Tolerance-value)/length
		if c.Equality {
			x.lower[at], x.equalities = (-c.Tolerance-value)/length, append(x.equalities, at)
		}
		x.feasible = x.feasible && x.lower[at] <= 0 && x.upper[at] >= 0
	}
	x.setObjective(m, part)
	return x
}

func (x *relaxation) slopes(m *model, part []int, output int) (slopes []float64) {
	for j, i := range part {
		slope, _ := m.parabola(output, i)
		slopes = append(slopes, slope*x.reach[j])
	}
	return slopes
}

// release lets the rows of the integers take any value.
func (x *relaxation) release() {
	for i := x.constraints; i < len(x.rows); i++ {
		x.lower[i], x.upper[i] = math.Inf(-1), math.Inf(1)
	}
}

// setObjective adds to the curvature's diagonal until that is positive definite. For a
// variable with two values the gradient makes up for it, so no whole point's value changes.
func (x *relaxation) setObjective(m *model, part []int) {
	x.gradient = x.slopes(m, part, 0)
	scale := cmp.Or(max(slices.Max(x.gradient), -slices.Min(x.gradient)), 1)
	qr.Scale(x.gradient, 1/scale)
	curvature, largest := qr.NewFactor(len(part)), 0.0
	for a, i := range part {
		for b, j := range part {
			curvature[a][b] = m.curvature(i, j) * x.reach[a] / scale * x.reach[b]
			largest = max(largest, math.Abs(curvature[a][b]))
		}
	}

	general, binary := leastCurvature, leastCurvature
	shift := func(a int) float64 {
		if m.isBinary(part[a]) {
			return binary
		}
		return general
	}
	for general < math.MaxFloat64 {
		failed := x.factor.factorise(curvature, shift, leastCurvature/2)
		if failed < 0 {
			break
		}
		if m.isBinary(part[failed]) && binary < largest*float64(len(part)) {
			binary = max(1.5*binary, largest/100)
		} else {
			general, binary = max(4*general, 1e-6*largest), leastCurvature
		}
	}
	for a, i := range part {
		if other, _ := m.offsets(i); m.isBinary(i) {
			x.gradient[a] = math.FMA(leastCurvature-binary, other/2, x.gradient[a])
		}
	}
}

// settle follows an attempt to solve. If that has met a contradiction no larger than
// rounding may be, it tries again with more slack.
func (x *relaxation) settle(solved bool) bool {
	const mostSlack = 1000 * slack
	for x.slack = slack; !solved && x.missed < mostSlack && x.slack < mostSlack; {
		x.slack = 4 * max(x.slack, x.missed)
		solved = x.solve(x.gradient)
	}
	return solved
}

// value returns the objective at the solution, less that at the centre.
func (x *relaxation) value() float64 {
	return math.FMA(0.5, x.factor.squaredLength(x.step), x.kernels.Dot(x.gradient, x.step))
}

// lattice returns a basis of the integers' steps that suits the region where the objective
// is within a gap of its lowest. The first moves keep the equalities and follow any valley,
// and the last forms take the fewest values in that region.
func (x *relaxation) lattice(gap float64) lattice {
	const equalityWeight = 1e7 // so that no move breaks one for want of a short step
	n := len(x.dims)
	metric := triangle{x.kernels, qr.NewFactor(n)}
	for i, row := range x.factor.rows {
		qr.AddScaled(metric.rows[i], 1/math.Sqrt(gap), row)
	}
	v := make([]float64, n)
	for i := range n { // the box
		v[i] = 1
		metric.absorb(v)
	}
	for _, k := range x.equalities {
		qr.AddScaled(v, equalityWeight, x.rows[k])
		metric.absorb(v)
	}

	// The corner of the triangle is what the continuous variables cannot make up for.
	corner := metric.rows[x.first:]
	for i, row := range corner {
		corner[i] = row[x.first:]
		for j, reach := range x.reach[x.first:] {
			corner[i][j] /= reach
		}
	}
	return reduceLattice(corner)
}
