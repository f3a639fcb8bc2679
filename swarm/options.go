package swarm

import "time"

// Options say how to search. The zero value works.
type Options struct {
	// Algorithm is one of [Algorithms]. The default is "auto".
	Algorithm string

	// Settings tune the algorithm, for instance {"inertia": "linear"}. They are
	// listed in docs/algorithms.md. An unknown key is an error.
	Settings map[string]string

	// Topology, if set, takes the place of a named algorithm.
	Topology Topology

	// Particles is the size of the swarm. Zero leaves it to the algorithm.
	Particles int

	// Seed decides every random number. Zero is a seed like any other.
	Seed uint64

	// The run stops at the first of these limits that it meets. Once one is
	// set, only those that are set apply. With none, "auto" stops by itself and
	// the other algorithms stop after 1,000 iterations.
	Iterations  int           // not counting the evaluation of the first positions
	Evaluations int64         // never exceeded: the last iteration may be partial
	Time        time.Duration // checked between iterations
	Target      *float64      // a value that is good enough
	Stall       int           // iterations in a row without a better point

	// Progress is called after every iteration, and once before the first,
	// on the caller's goroutine. Returning false stops the run.
	Progress func(Progress) bool

	// ProgressEvery, if set, is the least time between calls of Progress. Large
	// isolated swarms are faster for not being watched at every iteration.
	ProgressEvery time.Duration

	// History is the most samples that [Result.History] may have: zero for none,
	// or else at least 4. However long the run, they are spread evenly over it.
	History int

	// Backend is "portable", "avx2" or "avx512". The default, "auto", is the
	// fastest that the machine has.
	Backend string

	// Threads is the most goroutines that work at once. Zero means GOMAXPROCS.
	// Fewer are used when that is faster. With 1, the objective is only called
	// on the caller's goroutine, so it need not be safe for concurrent use.
	Threads int
}

// Progress is the state of a run between iterations.
type Progress struct {
	// X is the best point so far, and F is its value. X is only valid during
	// the call. Until a finite value is found, X is nil and F is NaN.
	X        []float64
	F        float64
	Feasible bool

	Iterations  int
	Evaluations int64
}
