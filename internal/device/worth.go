package device

import "time"

// What is worth a GPU. Every number here is an estimate.

// Opening is about how long a driver takes to make a context and compile the PTX. Most runs stay
// on the CPU for that long first, so that a short one never waits for a device. Tests change it.
var Opening = time.Second

// SlowIteration is what the CPU must take for a device to gain, in spite of its launches and waits.
const SlowIteration = 100 * time.Microsecond

// Fills reports whether a swarm can keep a GPU busy, with a thread for each particle.
func Fills(particles int) bool { return particles >= 1<<12 }

// Worthwhile reports whether moving a swarm is by itself slow on so many of the CPU's threads.
func Worthwhile(particles, dim, threads int) bool {
	return Fills(particles) && float64(particles)*float64(dim) >= max(1<<19, float64(threads)*(1<<16))
}

// WorthwhileFit reports whether a table is long enough, for a program of some length, that
// one point pays for the launches and the wait.
func WorthwhileFit(rows, length int) bool {
	return rows >= 1<<13 && float64(rows)*float64(length) >= 1<<20
}
