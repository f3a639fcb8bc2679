package local

import (
	"math"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// differences finds slopes from values, with the probes of all variables in one
// request, or in a few if that would be large.
type differences struct {
	problem *Problem
	free    []int
	central bool // twice the probes, for more digits
	done    int  // how many of the variables have their slopes
}

// mostCoordinates bounds the memory of a request.
const mostCoordinates = 1 << 18

func (f *differences) sides() int {
	if f.central {
		return 2
	}
	return 1
}

func (f *differences) mostVariables() int {
	return min(len(f.free), max(mostCoordinates/2/f.problem.dim(), 2*kernel.Lanes)) // a tile each for two threads
}

func (f *differences) largest() int { return 2 * f.mostVariables() }

func (f *differences) variables() []int {
	return f.free[f.done:min(f.done+f.mostVariables(), len(f.free))]
}

// propose probes around x. The steps follow x, and not the width of its box.
func (f *differences) propose(r *Request, want Want, x, units []float64) {
	const forward, central = 1e-8, 3e-7
	sp, variables := f.problem.Space, f.variables()
	f.clean(r, want, x, f.sides()*len(variables))
	for i, d := range variables {
		size := max(math.Abs(x[d]), min(units[d]/10, 1))
		size = max(min(size, 100*units[d]), 1e-6*size)
		if f.central {
			r.Positions.Set(2*i, d, sp.Clamp(d, math.FMA(central, size, x[d])))
			r.Positions.Set(2*i+1, d, sp.Clamp(d, math.FMA(-central, size, x[d])))
			continue
		}
		probe := math.FMA(forward, size, x[d])
		if probe > sp.Limits[d].Upper {
			probe = sp.Clamp(d, math.FMA(-forward, size, x[d]))
		}
		r.Positions.Set(i, d, probe)
	}
}

// clean makes a request n copies of x. If it holds the last probes, only their steps are undone.
func (f *differences) clean(r *Request, want Want, x []float64, n int) {
	if f.done < len(f.variables()) || r.Positions.Len() != n {
		r.copies(f.problem, want, x, n)
		return
	}
	for i := range n {
		d := f.free[f.done-len(f.variables())+i/f.sides()]
		r.Positions.Set(i, d, x[d])
	}
	r.Refer(want, r.Positions)
}

// slopes stores those of the score, or of a row of the outputs, by the variables that
// were probed. at is its value at x. Where there is no slope to be had, it is zero.
func (f *differences) slopes(dst []float64, r *Request, row int, x []float64, at float64) {
	probe := func(i, d int) sample {
		value := r.Scores[i]
		if r.Want == Outputs {
			value = r.Outputs.At(i, row)
		}
		if !score.Finite(value) {
			return sample{x[d], at}
		}
		return sample{r.Positions.At(i, d), value}
	}
	for i, d := range f.variables() {
		one, other := probe(i*f.sides(), d), sample{x[d], at}
		if f.central {
			other = probe(2*i+1, d)
		}
		dst[d] = (one.score - other.score) / (one.x - other.x)
		if !score.Finite(dst[d]) {
			dst[d] = 0
		}
	}
}

// advance goes on to the next variables, and reports whether all have been probed.
func (f *differences) advance() (complete bool) {
	f.done = (f.done + len(f.variables())) % len(f.free)
	return f.done == 0
}

func (f *differences) persist(c *store.Codec) {
	c.Flags(&f.central)
	store.Index(c, &f.done, len(f.free))
}
