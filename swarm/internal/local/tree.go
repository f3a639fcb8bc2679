package local

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/kernels/qr"
)

// A tree finds the best whole step of a relaxation, by branch and bound, depth first.
// It branches on the forms of a reduced lattice, so that an equality or a narrow valley
// does not make it try every value of a variable.
type tree struct {
	*relaxation
	basis   lattice
	lengths []float64 // a form's value is its row's, times this

	path, pending []branch
	best          []float64 // a step in the variables' own units, or nil while none beats the centre
	bar           float64   // the value to beat
}

// A branch confines the value of a form.
type branch struct {
	depth, form  int
	lower, upper float64
}

// leastGain is what rounding leaves of a relaxation's value.
const leastGain = 1e-10

func newTree(x *relaxation) *tree {
	t := &tree{relaxation: x, bar: math.Inf(1)}
	solved, gap := x.settle(x.solve(x.gradient)), 1.0
	if x.feasible && solved {
		t.bar, gap = 0, max(-x.value(), leastGain)
	}
	if t.basis = unitLattice(len(x.dims) - x.first); solved { // or else plain moves come nearer to the constraints
		t.basis = x.lattice(gap)
	}
	for i, form := range t.basis.forms {
		row := x.rows[x.constraints+i][x.first:]
		x.kernels.Multiply(row, 1, form, x.reach[x.first:])
		t.lengths = append(t.lengths, qr.Norm(row))
		qr.Scale(row, 1/t.lengths[i])
	}
	if solved {
		t.split()
	}
	return t
}

// grow visits nodes until it has done some work in all, and reports whether none is left.
func (t *tree) grow(work int) (complete bool) {
	for len(t.pending) > 0 && t.work < work {
		next := t.pending[len(t.pending)-1]
		t.pending = t.pending[:len(t.pending)-1]
		isChild := next.depth == len(t.path) // of the last node, whose solution it carries on from
		t.path = append(t.path[:next.depth], next)
		t.release()
		for _, b := range t.path {
			i := t.constraints + b.form
			t.lower[i], t.upper[i] = max(t.lower[i], b.lower/t.lengths[b.form]), min(t.upper[i], b.upper/t.lengths[b.form])
		}
		t.work += len(t.path) * callWork
		if t.settle(isChild && t.tighten() || !isChild && t.solve(t.gradient)) {
			t.split()
		}
	}
	return len(t.pending) == 0
}

// split branches on the last form that is not whole at the solution, the nearer side first.
func (t *tree) split() {
	value := t.value()
	if !(value < t.bar-leastGain) {
		return
	}
	for form, length := range slices.Backward(t.lengths) {
		at := t.formAt(form)
		if t.isActive[t.constraints+form] || math.Abs(at-math.Round(at)) <= min(10*t.slack*length, 0.1) {
			continue
		}
		farther := branch{len(t.path), form, math.Inf(-1), math.Floor(at)}
		nearer := branch{len(t.path), form, math.Ceil(at), math.Inf(1)}
		if math.Round(at) < at {
			nearer, farther = farther, nearer
		}
		t.pending = append(t.pending, farther, nearer)
		return
	}

	// Rounding the forms keeps the equalities, where rounding the variables might not.
	t.best, t.bar = make([]float64, len(t.step)), value
	t.kernels.Multiply(t.best[:t.first], 1, t.step[:t.first], t.reach[:t.first])
	for form, move := range t.basis.moves {
		qr.AddScaled(t.best[t.first:], math.Round(t.formAt(form)), move)
	}
}

// formAt returns a form's value at the solution. That stays within its branches, which the
// slack may let it pass, so that none is taken twice.
func (t *tree) formAt(form int) float64 {
	i := t.constraints + form
	return float64(t.lengths[form] * min(max(t.kernels.Dot(t.rows[i], t.step), t.lower[i]), t.upper[i]))
}

// takeStep moves a position by the best step, and returns the farthest that an integer
// goes. A step of the continuous variables alone is left to a descent, which is more exact.
func (t *tree) takeStep(p *Problem, position []float64) (farthest float64) {
	for j := t.first; j < len(t.best); j++ {
		farthest = max(farthest, math.Abs(t.best[j]))
	}
	for j := 0; j < len(t.best) && (farthest > 0 || !t.feasible); j++ {
		position[t.dims[j]] = p.Space.Clamp(t.dims[j], position[t.dims[j]]+t.best[j])
	}
	return farthest
}

// moves returns those of the lattice.
func (t *tree) moves() (moves []move) {
	for _, vector := range t.basis.moves {
		var m move
		for j, by := range vector {
			if by != 0 {
				m = append(m, shift{t.dims[t.first+j], by})
			}
		}
		moves = append(moves, m)
	}
	return moves
}
