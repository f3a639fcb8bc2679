package attempt

import "math"

// A linear is a fit's residuals r and their Jacobian J at one position, summed up.
type linear struct {
	squares  float64     // r·r
	gradient vector      // Jᵀr
	normal   [dim]vector // the lower triangle of JᵀJ

	whole           bool    // or else it has only the solvable variables, and the compiler drops the other slopes
	serial, largest float64 // the sum of each residual times the one before, and the largest square
}

func (l *linear) add(slopes []float64, r, before float64) {
	l.squares, l.serial, l.largest = math.FMA(r, r, l.squares), math.FMA(r, before, l.serial), greater(r*r, l.largest)
	for j := range dim {
		if !l.has(j) {
			continue
		}
		l.gradient[j] = math.FMA(slopes[j], r, l.gradient[j])
		for k := range j + 1 {
			l.normal[j][k] = choose(l.has(k), math.FMA(slopes[j], slopes[k], l.normal[j][k]), 0)
		}
	}
}

func (l *linear) has(j int) bool { return l.whole || solvable[j] != 0 }

func greater(x, y float64) float64 { return choose(x > y, x, y) }

func linearise(u *vector, data []float64, whole bool) linear {
	l, x := linear{whole: whole}, decode(u)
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
		if j < dim && !l.has(j) {
			continue
		} else if j < dim {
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

// solveLinear gives the solvable variables their best values for the others, and returns the score.
func solveLinear(u *vector, data []float64) float64 {
	var kept [dim]bool
	var added, step vector
	l := linearise(u, data, false)
	for j := range dim {
		kept[j], added[j] = solvable[j] == 0 || lower[j] == upper[j], 1e-12*l.normal[j][j]
	}
	f, _ := factorise(&l.normal, &added, &kept)
	score := l.squares
	for j, full := range f.solve(l.gradient) {
		moved := confine(u[j]-choose(math.IsNaN(full), 0, full), j)
		step[j], u[j] = moved-u[j], moved
		score += step[j] * (2*l.gradient[j] + step[j]*l.normal[j][j])
		for k := range j {
			score += 2 * step[j] * step[k] * l.normal[j][k]
		}
	}
	return choose(math.Abs(score) <= math.MaxFloat64, score, math.Inf(1))
}

// fit descends by Levenberg-Marquardt. It takes few steps, since all lanes wait for the slowest:
// an attempt that is still moving is carried on later, if it is its problem's best.
func fit(u *vector, data, outputs []float64) float64 {
	const mostSteps, hopeless = 18, 1e6
	here, trial := linear{squares: math.Inf(1)}, *u
	damping, expected, settled := 0.01, 0.0, false
	for range mostSteps {
		there := linearise(&trial, data, true)
		switch gain := here.squares - there.squares; {
		case gain > 0.75*expected:
			damping /= 10
		case !(gain > 0.25*expected):
			damping = max(damping*8, 0.03)
		}
		if there.squares < here.squares {
			here, *u = there, trial
		}
		// The damping may be all that keeps a step small, so it takes the full step to tell.
		if _, settled = here.propose(&trial, u, 0); settled || damping > hopeless {
			break
		}
		expected, _ = here.propose(&trial, u, damping)
	}
	outputs[SettledAt] = truth(settled || damping > hopeless)
	here.judge(u, data, outputs)
	return here.squares
}

// propose sets a trial position. It returns the gain to expect, and whether that or the step is negligible.
func (l *linear) propose(trial, u *vector, damping float64) (gain float64, negligible bool) {
	const leastGain, leastChange = 1e-11, 1e-26 // as shares of the sum of squares, and of the position's square
	var added vector
	var pinned [dim]bool
	for j := range dim {
		// A variable that has no effect here must not fly to its wall.
		span := upper[j] - lower[j]
		added[j] = damping * choose(solvable[j] != 0, 1e-4*l.normal[j][j], greater(l.normal[j][j], l.squares/(span*span)))
		pinned[j] = isPinned(u[j], l.gradient[j], j) || span == 0
	}
	f, _ := factorise(&l.normal, &added, &pinned)
	step := f.solve(l.gradient)
	var change, size float64 // in which each coordinate counts by its effect
	for j := range dim {
		trial[j] = confine(u[j]-choose(math.IsNaN(step[j]), 0, step[j]), j)
		gain, change, size = gain+step[j]*(l.gradient[j]+added[j]*step[j]), change+step[j]*step[j]*l.normal[j][j], size+u[j]*u[j]*l.normal[j][j]
	}
	return gain, gain <= leastGain*l.squares || change <= leastChange*size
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
