package attempt

import "math"

const (
	particles  = 3 + 4*curved
	iterations = 1 // after the first positions; more descents find more than a longer flight does

	inertia, pull = 0.7298, 1.49618 // of the constricted swarm
)

// A generator is a linear congruential one, of which only the high bits are used.
type generator uint64

func (g *generator) draw() float64 {
	*g = *g*6364136223846793005 + 1442695040888963407
	return math.Float64frombits(uint64(*g)>>12|0x3ff<<52) - 1
}

// fly leaves the best position of a swarm in leader, and returns the best score that it started with.
//
// All of a problem's attempts take their first positions from one additive recurrence, so that
// each fills the gaps that the earlier ones have left.
func fly(leader *vector, seed uint64, number float64, data []float64) (first float64) {
	random := generator(seed)
	var origin vector
	for d := range origin {
		origin[d] = random.draw()
	}
	random += generator(int64(number)) << 32

	var positions, velocities, bests [particles]vector
	var bestScores [particles]float64
	lowest := math.Inf(1)
	for iteration := range 1 + iterations {
		goal := *leader
		for i := range particles {
			u := &positions[i]
			for d := range u {
				if iteration == 0 {
					share := origin[d] + (number*particles+float64(i))*stride[d]
					u[d] = homeLower[d] + (share-math.Floor(share))*(homeUpper[d]-homeLower[d])
				} else {
					v := &velocities[i][d]
					*v = inertia**v + pull*(random.draw()*(bests[i][d]-u[d])+random.draw()*(goal[d]-u[d]))
					u[d] += *v
				}
				u[d] = confine(u[d], d)
			}
			var score float64
			if curved < dim {
				score = solveLinear(u, data)
			} else {
				score = scoreAt(u, data)
			}
			keep(&bests[i], &bestScores[i], u, score, iteration == 0 || score < bestScores[i])
			keep(leader, &lowest, u, score, iteration+i == 0 || score < lowest)
		}
		if iteration == 0 {
			first = lowest
		}
	}
	return first
}

// keep writes in any case, since a choice of values is cheaper than a branch that lanes disagree on.
func keep(best *vector, bestScore *float64, u *vector, score float64, better bool) {
	*bestScore = choose(better, score, *bestScore)
	for d := range best {
		best[d] = choose(better, u[d], best[d])
	}
}

func choose(condition bool, yes, no float64) float64 {
	if condition {
		return yes
	}
	return no
}
