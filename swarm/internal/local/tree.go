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
	best          []float64 // a step, or nil while none beats the centre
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
	t.basis = x.lattice(gap)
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
		at := float64(length * t.kernels.Dot(t.rows[t.constraints+form], t.step))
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
	t.best, t.bar = slices.Clone(t.step), value
}

// takeStep moves a position by the best step, and returns the farthest that an integer
// goes. A step of the continuous variables alone is left to a descent, which is more exact.
func (t *tree) takeStep(p *Problem, position []float64) (farthest float64) {
	steps := make([]float64, len(t.best))
	for j, share := range t.best {
		if steps[j] = share * t.reach[j]; j >= t.first {
			steps[j] = math.Round(steps[j])
			farthest = max(farthest, math.Abs(steps[j]))
		}
	}
	for j := 0; j < len(steps) && (farthest > 0 || !t.feasible); j++ {
		position[t.dims[j]] = p.Space.Clamp(t.dims[j], position[t.dims[j]]+steps[j])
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
