package swarm

import (
	"math"
	"slices"
)

// A lattice links each particle to those a few fixed steps away, around the
// ends of the swarm.
type lattice struct {
	size  int
	steps []int
}

func buildRing(a *algorithm, _ *settings) {
	a.topology = &lattice{a.size, []int{-1, 0, 1}}
}

// buildVonNeumann lays the swarm on a torus. Each row runs on into the next,
// so any number of particles fits.
func buildVonNeumann(a *algorithm, _ *settings) {
	row := int(math.Round(math.Sqrt(float64(a.size))))
	a.topology = &lattice{a.size, []int{-row, -1, 0, 1, row}}
}

func (*lattice) plan(*Swarm) {}

func (l *lattice) reach() int { return slices.Max(l.steps) }

func (l *lattice) lead(w *worker, first int, leaders []int) { leadByStencil(w, l, first, leaders) }

func (l *lattice) around(i int, offsets []int) (_ []int, run int) {
	run = l.size
	for _, step := range l.steps {
		neighbour := wrap(i+step, l.size)
		offsets = append(offsets, neighbour-i)
		run = min(run, l.size-neighbour)
	}
	return offsets, run
}
