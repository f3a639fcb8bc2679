package local

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/kernels/linalg"
	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/swarm/internal/score"
)

// A quadraticProgram minimises g·d + d·H⁻¹d/2, with each of some rows times d between
// two ends, and each entry of d too. It uses the dual method of Goldfarb and Idnani: from
// the unconstrained minimum, it makes the most violated constraint active, and drops any
// whose multiplier falls to zero on the way.
type quadraticProgram struct {
	kernels *linalg.Kernels
	inverse linearMap // H

	slack float64 // by which a constraint may be missed
	*meter
	applyWork int // that a product with H takes

	// The rows have unit length or are zero. Their ends come first, and then the entries'.
	rows         [][]float64
	lower, upper []float64

	// The solution. A multiplier is negative at a lower end.
	step, multipliers []float64
	missed            float64 // by the constraint that contradicted the others, if one did

	active        []activeConstraint
	spare         []activeConstraint
	isActive      []bool
	entering      activeConstraint
	dualDirection []float64
}

type linearMap interface{ apply(dst, v []float64) }

// A meter counts multiply-adds, which stand in for time since they are the same on every machine.
type meter struct{ work, mostWork int }

// callWork is what a call of a kernel costs beside its arithmetic.
const callWork = 16

// The normals of the active constraints are QR, where the columns of Q are orthonormal
// in the inner product that H gives.
type activeConstraint struct {
	index            int
	sign, multiplier float64
	q, hq            []float64 // its column of Q, and H times that
	r                []float64 // its column of R, down to the diagonal
}

func newQuadraticProgram(k *linalg.Kernels, inverse linearMap, n, rows int) *quadraticProgram {
	p := &quadraticProgram{kernels: k, inverse: inverse, step: make([]float64, n), isActive: make([]bool, rows+n)}
	p.meter, p.applyWork = &meter{mostWork: math.MaxInt}, n*n
	vectors(rows+n, &p.lower, &p.upper, &p.multipliers)
	p.rows = slices.Collect(slices.Chunk(make([]float64, rows*n), n))
	return p
}

// solve reports false if the constraints contradict each other, or the meter has run out.
func (p *quadraticProgram) solve(gradient []float64) bool {
	p.deactivate()
	p.inverse.apply(p.step, gradient)
	p.kernels.Scale(p.step, -1)
	return p.tighten()
}

func (p *quadraticProgram) deactivate() {
	p.spare, p.active = append(p.spare, p.active...), p.active[:0]
	clear(p.isActive)
}

// tighten carries on from the last solution, after the ends of inactive constraints have changed.
func (p *quadraticProgram) tighten() bool {
	p.missed = math.Inf(1)
	for range 10*len(p.lower) + 1 {
		index, sign, violation := p.mostViolated()
		if index < 0 {
			clear(p.multipliers)
			for _, a := range p.active {
				p.multipliers[a.index] = a.sign * a.multiplier
			}
			return score.Finite(p.kernels.Dot(p.step, p.step))
		}
		if p.work > p.mostWork || !p.enforce(index, sign, violation) {
			return false
		}
	}
	return false
}

func (p *quadraticProgram) mostViolated() (index int, sign, violation float64) {
	const rounding = 1e-11
	index, violation = -1, max(rounding*math.Sqrt(p.kernels.Dot(p.step, p.step)), p.slack)
	for i, active := range p.isActive {
		if active || math.IsInf(p.lower[i], -1) && math.IsInf(p.upper[i], 1) {
			continue
		}
		var value float64
		if i < len(p.rows) {
			value = p.kernels.Dot(p.rows[i], p.step)
			p.work += len(p.step) + callWork
		} else {
			value = p.step[i-len(p.rows)]
		}
		if over := value - p.upper[i]; over > violation {
			index, sign, violation = i, 1, over
		}
		if under := p.lower[i] - value; under > violation {
			index, sign, violation = i, -1, under
		}
	}
	return index, sign, violation
}

// enforce makes a violated constraint active.
func (p *quadraticProgram) enforce(index int, sign, violation float64) bool {
	k, e := p.kernels, p.takeSpare()
	e.index, e.sign, e.multiplier = index, sign, 0
	for {
		squared := p.orthogonalise(e)
		blocker, length := p.firstToVanish(e.r)
		full := violation / squared
		if blocker < 0 && squared == 0 {
			p.spare, p.missed = append(p.spare, *e), violation
			return false
		}
		length = min(length, full)
		for i, rate := range p.dualDirection {
			p.active[i].multiplier = max(math.FMA(-length, rate, p.active[i].multiplier), 0)
		}
		e.multiplier += length
		if squared > 0 {
			k.AddScaled(p.step, -length, e.hq)
			violation = math.FMA(-length, squared, violation)
		}
		if blocker < 0 || length == full {
			norm := math.Sqrt(squared)
			k.Scale(e.q, 1/norm)
			k.Scale(e.hq, 1/norm)
			e.r = append(e.r, norm)
			p.active, p.isActive[index] = append(p.active, *e), true
			return true
		}
		p.drop(blocker)
	}
}

func (p *quadraticProgram) takeSpare() *activeConstraint {
	e := &p.entering
	if last := len(p.spare) - 1; last >= 0 {
		*e, p.spare = p.spare[last], p.spare[:last]
	} else {
		*e = activeConstraint{}
		vectors(len(p.step), &e.q, &e.hq)
	}
	return e
}

// orthogonalise leaves in e the part of its normal that the active ones do not span, and
// returns its squared length. That is zero if it is only rounding.
func (p *quadraticProgram) orthogonalise(e *activeConstraint) float64 {
	k := p.kernels
	clear(e.q)
	if e.index < len(p.rows) {
		k.AddScaled(e.q, e.sign, p.rows[e.index])
	} else {
		e.q[e.index-len(p.rows)] = e.sign
	}
	e.r = e.r[:0]
	for _, a := range p.active {
		share := k.Dot(a.hq, e.q)
		k.AddScaled(e.q, -share, a.q)
		e.r = append(e.r, share)
	}
	p.inverse.apply(e.hq, e.q)
	p.work += 3*len(p.active)*(len(e.q)+callWork) + p.applyWork
	if squared := k.Dot(e.q, e.hq); squared > 1e-18*k.Dot(e.r, e.r) && len(p.active) < len(p.step) {
		return squared
	}
	return 0
}

// firstToVanish finds how the multipliers fall as the entering one rises, and which
// reaches zero first, and when. That is -1 and +Inf if none does.
func (p *quadraticProgram) firstToVanish(shares []float64) (blocker int, length float64) {
	p.dualDirection = append(p.dualDirection[:0], shares...)
	blocker, length = -1, math.Inf(1)
	for i, a := range slices.Backward(p.active) {
		rate := p.dualDirection[i] / a.r[i]
		p.dualDirection[i] = rate
		p.kernels.AddScaled(p.dualDirection[:i], -rate, a.r)
		if rate > 0 && a.multiplier/rate < length {
			blocker, length = i, a.multiplier/rate
		}
	}
	return blocker, length
}

// drop makes a constraint inactive. Rotations make R triangular again.
func (p *quadraticProgram) drop(leaving int) {
	p.isActive[p.active[leaving].index] = false
	for i := leaving; i < len(p.active)-1; i++ {
		this, next := &p.active[i], &p.active[i+1]
		length := qr.Norm(next.r[i:])
		cos, sin := next.r[i]/length, next.r[i+1]/length
		for _, later := range p.active[i+1:] {
			rotate(later.r[i:i+1], later.r[i+1:i+2], cos, sin)
		}
		p.work += 8 * (len(this.q) + len(p.active))
		rotate(this.q, next.q, cos, sin)
		rotate(this.hq, next.hq, cos, sin)
		this.index, this.sign, this.multiplier = next.index, next.sign, next.multiplier
		this.r, next.r = next.r[:i+1], this.r
	}
	last := len(p.active) - 1
	p.spare, p.active = append(p.spare, p.active[last]), p.active[:last]
}

func rotate(x, y []float64, cos, sin float64) {
	for i := range x {
		x[i], y[i] = math.FMA(cos, x[i], sin*y[i]), math.FMA(cos, y[i], -sin*x[i])
	}
}
