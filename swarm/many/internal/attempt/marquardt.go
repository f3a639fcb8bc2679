package attempt

import "math"

// A linear is a fit's residuals r and their Jacobian J at one position, summed up.
type linear struct {
	squares  float64     // r·r
	gradient vector      // Jᵀr
	normal   [dim]vector // the lower triangle of JᵀJ

	serial, largest float64 // the sum of each residual times the one before, and the largest square
}

func (l *linear) add(slopes []float64, r, before float64) {
	l.squares, l.serial, l.largest = math.FMA(r, r, l.squares), math.FMA(r, before, l.serial), greater(r*r, l.largest)
	for j := range dim {
		l.gradient[j] = math.FMA(slopes[j], r, l.gradient[j])
		for k := range j + 1 {
			l.normal[j][k] = math.FMA(slopes[j], slopes[k], l.normal[j][k])
		}
	}
}

func greater(x, y float64) float64 { return choose(x > y, x, y) }

func linearise(u *vector, data []float64) (l linear) {
	x := decode(u)
	if kind == ofFormula {
		var row [equations * (dim + 1)]float64
		var before [equations]float64
		for i := range rowsIn(data) {
			slopesOf(data[1+i*width:], row[:], x[:])
			for e := range equations {
				r := row[e*(dim+1)+dim]
				l.add(row[e*(dim+1):], r, before[e])
				before[e] = r
			}
		}
	} else {
		l.difference(&x, data)
	}
	for j := range dim { // from the variables to the position
		unit := choose(logarithmic[j] != 0, x[j], 1)
		l.gradient[j] *= unit
		for k := range j + 1 {
			l.normal[j][k] *= unit * choose(logarithmic[k] != 0, x[k], 1)
		}
	}
	return l
}

// difference takes a source's slopes from a step in each variable, which stays inside its bounds.
func (l *linear) difference(x *vector, data []float64) {
	var results [dim + 1][1 + room]float64
	var reciprocals vector
	for j := range dim + 1 {
		moved := *x
		if j < dim {
			step := 0x1p-26 * max(math.Abs(x[j]), choose(logarithmic[j] != 0, 0, min(most[j]-least[j], 1e3)/1e3))
			moved[j] = choose(most[j]-x[j] >= step, x[j]+step, max(x[j]-step, least[j]))
			reciprocals[j] = choose(moved[j] != x[j], 1/(moved[j]-x[j]), 0)
		}
		residualsAt(&moved, &results[j], data)
	}
	before := 0.0
	for i, r := range results[dim][1:][:rowsIn(data)] {
		var slopes vector
		for j := range dim {
			slopes[j] = (results[j][1+i] - r) * reciprocals[j]
		}
		l.add(slopes[:], r, before)
		before = r
	}
}

// A factor is L and D of a matrix LDLᵀ. It holds the reciprocals of D, and 0 for a coordinate that is left out.
type factor struct {
	lower    [dim]vector
	inverses vector
}

// factorise also returns the least share of its diagonal entry that any pivot has kept.
func factorise(matrix *[dim]vector, added *vector, out *[dim]bool) (f factor, leastKept float64) {
	leastKept = 1
	for j := range dim {
		var scaled vector
		diagonal := matrix[j][j] + added[j]
		pivot := diagonal
		for k := range j {
			scaled[k] = matrix[j][k]
			for m := range k {
				scaled[k] -= scaled[m] * f.lower[k][m]
			}
			f.lower[j][k] = scaled[k] * f.inverses[k]
			pivot -= scaled[k] * f.lower[j][k]
		}
		f.inverses[j] = choose(out[j] || !(pivot > 0), 0, 1/pivot)
		leastKept = min(leastKept, choose(out[j], 1, pivot/diagonal))
	}
	return f, leastKept
}

func (f *factor) solve(v vector) vector {
	for j := range dim {
		for k := range j {
			v[j] -= f.lower[j][k] * v[k]
		}
	}
	for j := dim - 1; j >= 0; j-- {
		v[j] *= f.inverses[j]
		for k := j + 1; k < dim; k++ {
			v[j] -= f.lower[k][j] * v[k]
		}
	}
	return v
}

// fit descends by Levenberg-Marquardt. It takes few steps, since all lanes wait for the slowest:
// an attempt that is still moving is carried on later, if it is its problem's best.
func fit(u *vector, data, outputs []float64) float64 {
	const mostSteps, undamped, negligible = 12, 1e-9, 1e-11
	here, trial := linear{squares: math.Inf(1)}, *u
	damping, settled := 0.01, false
	for range mostSteps {
		if there := linearise(&trial, data); there.squares < here.squares {
			here, *u, damping = there, trial, damping/10
		} else {
			damping = max(damping*30, 1e-4)
		}
		gain, change := here.propose(&trial, u, damping)
		small := gain <= negligible*here.squares || change <= 1e-28
		if settled = small && (damping <= undamped || damping > 1); settled {
			break
		}
		damping = choose(small, 0, damping) // to see whether only the damping has kept the step small
	}
	outputs[SettledAt] = truth(settled)
	here.judge(u, data, outputs)
	return here.squares
}

// propose sets a trial position. It returns the gain that is expected, and the square of the
// step as a share of the position's, where each coordinate counts by its effect.
func (l *linear) propose(trial, u *vector, damping float64) (gain, change float64) {
	var added vector
	var pinned [dim]bool
	for j := range dim {
		// A variable that has no effect here must not fly to its wall.
		span := upper[j] - lower[j]
		added[j], pinned[j] = damping*greater(l.normal[j][j], l.squares/(span*span)), isPinned(u[j], l.gradient[j], j) || span == 0
	}
	f, _ := factorise(&l.normal, &added, &pinned)
	step, size := f.solve(l.gradient), 0.0
	for j := range dim {
		trial[j] = confine(u[j]-choose(math.IsNaN(step[j]), 0, step[j]), j)
		gain, change, size = gain+step[j]*l.gradient[j], change+step[j]*step[j]*l.normal[j][j], size+u[j]*u[j]*l.normal[j][j]
	}
	return gain, change / size
}

// judge sets the standard errors, which are NaN if the normal equations cannot give them.
func (l *linear) judge(u *vector, data, outputs []float64) {
	const wellDetermined = 1e-9
	var fixed [dim]bool
	for j := range dim {
		fixed[j] = lower[j] == upper[j]
	}
	f, kept := factorise(&l.normal, &vector{}, &fixed)
	x := decode(u)
	for j := range dim {
		var unit vector
		unit[j] = 1
		stdErr := math.Sqrt(f.solve(unit)[j]) * choose(logarithmic[j] != 0, x[j], 1)
		outputs[errorsAt+j] = choose(kept > wellDetermined, stdErr, math.NaN())
	}
	n := float64(rowsIn(data) * equations)
	outputs[SuspiciousAt] = truth(l.serial*math.Sqrt(n) > 2*l.squares || l.largest*n > (6+2*math.Log(n))*l.squares)
}
