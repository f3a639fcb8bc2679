// Package attempt is what one lane does for one of many problems: a small swarm, and then a
// descent from its best point. It is never run as Go. Package many compiles it, with the
// user's model in place of the functions in model.go.
//
// The search works on positions, which are the variables or else their logarithms.
package attempt

import "math"

// These have a number for each variable.
var (
	least, most          []float64 // its bounds
	lower, upper         []float64 // those of its position
	homeLower, homeUpper []float64 // where that starts
	stride               []float64 // from one first position to the next, as a share of the home
	logarithmic          []float64 // 1 or 0
	solvable             []float64 // 1 if it is among those that a fit's residuals are linear in
)

type vector = [dim]float64

// A task is one attempt's input. It has these numbers, then a point, and then the problem's data.
const (
	SeedAt   = iota // of the problem
	NumberAt        // of the attempt; if negative, there is no swarm, and the descent starts from the point
	PointAt
	dataAt = PointAt + dim
)

// The outputs are these numbers, then the point, and then each standard error for a variance of 1.
const (
	SettledAt    = iota // 1 if the descent has come to rest
	DropAt              // from the swarm's first best
	SuspiciousAt        // 1 if the point is on a wall, or a fit's residuals do not look like noise
	FoundAt
	errorsAt = FoundAt + dim
)

// Attempt returns the lowest score that it finds.
func Attempt(task, outputs []float64) float64 {
	data := task[dataAt:]
	var u vector
	for d := range u {
		if u[d] = task[PointAt+d]; logarithmic[d] != 0 {
			u[d] = math.Log(u[d])
		}
	}
	first := math.NaN()
	if task[NumberAt] >= 0 {
		first = fly(&u, uint64(int64(task[SeedAt])), task[NumberAt], data)
	}

	var score float64
	if kind == ofValue {
		score = descend(&u, first, data, outputs)
	} else {
		score = fit(&u, data, outputs)
	}
	outputs[DropAt] = first - score
	for d := range u {
		onWall := (u[d] == lower[d]) != (u[d] == upper[d])
		outputs[SuspiciousAt] = choose(onWall, 1, outputs[SuspiciousAt])
	}
	x := decode(&u)
	copy(outputs[FoundAt:], x[:])
	return score
}

func decode(u *vector) (x vector) {
	for d := range x {
		if x[d] = u[d]; logarithmic[d] != 0 {
			x[d] = max(least[d], min(math.Exp(u[d]), most[d]))
		}
	}
	return x
}

func confine(u float64, d int) float64 { return max(lower[d], min(u, upper[d])) }

// isPinned reports whether a coordinate is on a wall that the way downhill leads through.
func isPinned(u, slope float64, d int) bool {
	return u <= lower[d] && slope >= 0 || u >= upper[d] && slope <= 0
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
