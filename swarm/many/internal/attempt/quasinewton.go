package attempt

import "math"

// descend goes down a function by BFGS. first is the score that the swarm started with, or NaN.
func descend(u *vector, first float64, data, outputs []float64) float64 {
	const mostSteps, negligible = 20 + 15*dim, 1e-14
	var inverse [dim]vector // of the Hessian
	var before, moved vector
	score, fresh, settled := scoreAt(u, data), true, false
	scale := choose(first > score, first-score, math.Abs(score))
	for range mostSteps {
		// Near a minimum of 0, a shorter difference sees further into a cone or a narrow valley.
		gradient := gradientAt(u, max(1e-11, min(1e-4*math.Sqrt(math.Abs(score)/(scale+0x1p-1000)), 1e-6)), data)
		for d := range gradient {
			gradient[d] = choose(isPinned(u[d], gradient[d], d), 0, gradient[d])
			before[d] = gradient[d] - before[d]
		}
		if fresh {
			restart(&inverse, &gradient)
		} else {
			learn(&inverse, &moved, &before)
		}
		before, moved = gradient, *u
		gain := score
		score = search(u, score, times(&inverse, &gradient), &gradient, data)
		for d := range moved {
			moved[d] = u[d] - moved[d]
		}
		stuck := !(gain-score > negligible*(math.Abs(score)+negligible*scale))
		if settled = stuck && fresh; settled {
			break
		}
		fresh = stuck
	}
	outputs[SettledAt], outputs[SuspiciousAt] = truth(settled), 0
	return score
}

// gradientAt takes central differences, whose steps are a share of the box.
func gradientAt(u *vector, share float64, data []float64) (gradient vector) {
	for d := range dim {
		probe, run, rise := *u, 0.0, 0.0
		for side := -1.0; side <= 1; side += 2 {
			probe[d] = confine(u[d]+side*max(share*(upper[d]-lower[d]), 1e-14*math.Abs(u[d])), d)
			run, rise = run+side*probe[d], rise+side*scoreAt(&probe, data)
		}
		gradient[d] = choose(math.Abs(rise/run) <= math.MaxFloat64, rise/run, 0)
	}
	return gradient
}

// restart makes the next step go down the gradient by a tenth of the box.
func restart(inverse *[dim]vector, gradient *vector) {
	squares := 0.0
	for d, slope := range gradient {
		squares += slope * slope * (upper[d] - lower[d]) * (upper[d] - lower[d])
	}
	*inverse = [dim]vector{}
	for d := range dim {
		inverse[d][d] = choose(squares > 0, 0.1*(upper[d]-lower[d])*(upper[d]-lower[d])/math.Sqrt(squares), 0)
	}
}

// learn takes a step and the change of the gradient along it, unless they show no curvature.
func learn(inverse *[dim]vector, step, change *vector) {
	image := times(inverse, change)
	curvature, bend := dot(step, change), dot(change, &image)
	share := choose(curvature > 1e-12*bend, 1/curvature, 0)
	for j := range dim {
		for k := range dim {
			inverse[j][k] += share * ((1+share*bend)*step[j]*step[k] - step[j]*image[k] - image[j]*step[k])
		}
	}
}

// search moves against a direction, by a length that gains enough, and returns the new score.
func search(u *vector, score float64, direction vector, gradient *vector, data []float64) float64 {
	const mostTries = 16
	start, slope, length := *u, dot(&direction, gradient), 1.0
	for range mostTries {
		var trial vector
		for d := range trial {
			trial[d] = confine(start[d]-choose(gradient[d] == 0 && isPinned(start[d], 0, d), 0, length*direction[d]), d)
		}
		if !(slope > 0 && slope*length <= math.MaxFloat64) || trial == start {
			break
		}
		reached := scoreAt(&trial, data)
		if reached < score-1e-4*length*slope {
			*u = trial
			return reached
		}
		// The lowest point of the parabola through what is known, within reason.
		length *= max(0.05, min(choose(reached <= math.MaxFloat64, 0.5*slope*length/(reached-score+slope*length), 0), 0.5))
	}
	return score
}

func times(matrix *[dim]vector, v *vector) (product vector) {
	for j := range product {
		product[j] = dot(&matrix[j], v)
	}
	return product
}

func dot(x, y *vector) (sum float64) {
	for d := range x {
		sum = math.FMA(x[d], y[d], sum)
	}
	return sum
}
