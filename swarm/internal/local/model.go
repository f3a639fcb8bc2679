package local

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// A model takes the objective to be quadratic about a centre, and the constraints to be
// linear. It probes integers at whole numbers only, so it needs no formula.
//
// Its probes are the centre, two along each variable, and one for each pair of variables.
type model struct {
	problem   *Problem
	variables []int // the continuous ones, then the integers, and last those with two values
	centre    []float64

	axes    [][]float64 // the outputs at the centre and along the variables
	crosses []float64   // the objective's score for each pair
	probed  int
}

// modelled lists a model's variables, in its order.
func (p *Problem) modelled() []int {
	withValues := func(least, most float64) []int {
		return p.variables(func(d int) bool {
			lower, upper := p.wholeBounds(d)
			return p.Space.Kinds[d] == space.Integer && upper-lower+1 >= least && upper-lower+1 <= most
		})
	}
	return slices.Concat(p.continuous(), withValues(3, math.Inf(1)), withValues(2, 2))
}

// wholeBounds returns a variable's limits, which for an integer are its end values.
func (p *Problem) wholeBounds(d int) (lower, upper float64) {
	limit := p.Space.Limits[d]
	if p.Space.Kinds[d] == space.Integer {
		return math.Ceil(limit.Lower), math.Floor(limit.Upper)
	}
	return limit.Lower, limit.Upper
}

// snap moves the integers of a position to the values that they stand for.
func (p *Problem) snap(position []float64) {
	point := slices.Clone(position)
	p.Space.Decode(point)
	for d, kind := range p.Space.Kinds {
		if kind == space.Integer {
			position[d] = point[d]
		}
	}
}

func newModel(p *Problem) *model {
	m := &model{problem: p, variables: p.modelled(), centre: make([]float64, p.dim())}
	n, outputs := len(m.variables), 1+len(p.Constraints)
	m.axes = slices.Collect(slices.Chunk(make([]float64, (1+2*n)*outputs), outputs))
	m.crosses = make([]float64, n*(n-1)/2)
	return m
}

// moveTo begins the probes of a new centre.
func (m *model) moveTo(position []float64) {
	copy(m.centre, position)
	m.problem.snap(m.centre)
	m.probed = 0
}

func (m *model) probes() int { return len(m.axes) + len(m.crosses) }

func (m *model) isInteger(i int) bool { return !m.problem.Space.Continuous(m.variables[i]) }

func (m *model) isBinary(i int) bool {
	lower, upper := m.problem.wholeBounds(m.variables[i])
	return m.isInteger(i) && upper-lower == 1
}

// offsets returns the probes along variable i: one to each side if there is room, and the
// same one twice if the variable has only two values.
func (m *model) offsets(i int) (first, second float64) {
	d := m.variables[i]
	lower, upper := m.problem.wholeBounds(d)
	x, step := m.centre[d], 1.0
	if !m.isInteger(i) {
		step = float64(tuning.ModelStep * min(m.problem.Space.Unit(d, x), upper-lower))
	}
	inside := func(offset float64) bool { return x+offset >= lower && x+offset <= upper }
	if !inside(step) {
		step = -step
	}
	switch {
	case inside(-step):
		return step, -step
	case inside(step + step):
		return step, step + step
	}
	return step, step
}

// pairOf numbers the pairs (1,0), (2,0), (2,1), (3,0) and so on.
func pairOf(number int) (i, j int) {
	i = int(1+math.Sqrt(float64(8*number+1))) / 2
	return i, number - i*(i-1)/2
}

func (m *model) propose(r *Request, most int) {
	want := Scores
	if len(m.problem.Constraints) > 0 {
		want = Outputs
	}
	r.copies(m.problem, want, m.centre, min(m.probes()-m.probed, most))
	shift := func(lane, i, side int) {
		first, second := m.offsets(i)
		r.Positions.Set(lane, m.variables[i], m.centre[m.variables[i]]+[...]float64{first, second}[side])
	}
	for lane := range r.Positions.Len() {
		switch probe := m.probed + lane; {
		case probe >= len(m.axes):
			i, j := pairOf(probe - len(m.axes))
			shift(lane, i, 0)
			shift(lane, j, 0)
		case probe > 0:
			shift(lane, (probe-1)/2, (probe-1)%2)
		}
	}
}

// accept reports whether the model is complete.
func (m *model) accept(r *Request) (complete bool) {
	for lane, own := range r.Scores[:min(len(r.Scores), m.probes()-m.probed)] {
		if r.Want == Outputs {
			own = r.Outputs.At(lane, 0)
		}
		switch probe := m.probed; {
		case probe >= len(m.axes):
			m.crosses[probe-len(m.axes)] = own
		case r.Want == Outputs:
			r.Outputs.Load(lane, m.axes[probe])
		default:
			m.axes[probe][0] = own
		}
		m.probed++
	}
	return m.probed == m.probes()
}

// hasValues reports whether all outputs are finite at the centre and along variable i.
func (m *model) hasValues(i int) bool {
	return !slices.ContainsFunc(slices.Concat(m.axes[0], m.axes[1+2*i], m.axes[2+2*i]), func(x float64) bool { return !score.Finite(x) })
}

// parabola returns the slope and the second derivative of an output along variable i.
func (m *model) parabola(output, i int) (slope, curvature float64) {
	first, second := m.offsets(i)
	at, one, other := m.axes[0][output], m.axes[1+2*i][output], m.axes[2+2*i][output]
	slope = (one - at) / first
	if first != second {
		curvature = 2 * beyondRounding(slope-(other-at)/second, at/first, one/first) / (first - second)
	}
	return math.FMA(-curvature/2, first, slope), curvature
}

// curvature returns the objective's second derivative by two variables.
func (m *model) curvature(i, j int) float64 {
	if i == j {
		_, curvature := m.parabola(0, i)
		return curvature
	}
	i, j = max(i, j), min(i, j)
	at, one, other, both := m.axes[0][0], m.axes[1+2*i][0], m.axes[1+2*j][0], m.crosses[i*(i-1)/2+j]
	stepI, _ := m.offsets(i)
	stepJ, _ := m.offsets(j)
	return beyondRounding(both-one-(other-at), at, one, other) / stepI / stepJ
}

// beyondRounding returns a difference, or zero if it is only the rounding of its terms or is not finite.
func beyondRounding(difference float64, terms ...float64) float64 {
	const rounding = 1e-13
	if !score.Finite(difference) || slices.ContainsFunc(terms, func(term float64) bool { return math.Abs(difference) <= rounding*math.Abs(term) }) {
		return 0
	}
	return difference
}

// parts groups the variables that have values, so that no term and no constraint links
// two groups. Each can then be solved alone, and their trees add instead of multiplying.
func (m *model) parts() (parts [][]int) {
	var usable []int
	label := make([]int, len(m.variables))
	for i := range label {
		if label[i] = i; m.hasValues(i) {
			usable = append(usable, i)
		}
	}
	join := func(i, j int) {
		for from, to, k := label[j], label[i], 0; from != to && k < len(label); k++ {
			if label[k] == from {
				label[k] = to
			}
		}
	}
	for at, i := range usable {
		for _, j := range usable[:at] {
			if m.curvature(i, j) != 0 {
				join(i, j)
			}
		}
	}
	for k := range m.problem.Constraints {
		linked := slices.DeleteFunc(slices.Clone(usable), func(i int) bool { slope, _ := m.parabola(1+k, i); return slope == 0 })
		for _, j := range linked {
			join(linked[0], j)
		}
	}
	for group := range label {
		if part := slices.DeleteFunc(slices.Clone(usable), func(i int) bool { return label[i] != group }); slices.ContainsFunc(part, m.isInteger) {
			parts = append(parts, part)
		}
	}
	return parts
}

func (m *model) persist(c *store.Codec) {
	c.Rows(m.centre, m.crosses)
	c.Rows(m.axes...)
	store.Index(c, &m.probed, m.probes()+1)
}
