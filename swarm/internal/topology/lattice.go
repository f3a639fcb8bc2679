package topology

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

// A lattice links each particle to those a few fixed steps away, around the
// ends of the swarm.
type lattice struct {
	fixed
	size  int
	steps []int
}

// Ring links each particle to the two beside it.
func Ring(particles int, _ *settings.Reader) Topology {
	return &lattice{size: particles, steps: []int{-1, 0, 1}}
}

// VonNeumann lays the swarm on a torus. Each row runs on into the next, so any
// number of particles fits.
func VonNeumann(particles int, _ *settings.Reader) Topology {
	row := int(math.Round(math.Sqrt(float64(particles))))
	return &lattice{size: particles, steps: []int{-row, -1, 0, 1, row}}
}

func (l *lattice) Shape() Shape {
	stride := slices.Max(l.steps)
	return Shape{Stride: stride, Reach: stride}
}

func (l *lattice) Lead(s *State, scratch *Scratch, first int, leaders []int) {
	leadByStencil(l, s, scratch, first, leaders)
}

func (l *lattice) around(i int, offsets []int) (_ []int, run int) {
	run = l.size
	for _, step := range l.steps {
		neighbour := slice.Wrap(i+step, l.size)
		offsets = append(offsets, neighbour-i)
		run = min(run, l.size-neighbour)
	}
	return offsets, run
}

// A stencil is a neighbourhood that is the same for long runs of particles.
type stencil interface {
	// around appends the offsets from particle i to itself and its neighbours.
	// They hold for run particles from i on.
	around(i int, offsets []int) (_ []int, run int)
}

// leadByStencil finds leaders with the vector kernel, one run at a time.
func leadByStencil(shape stencil, s *State, scratch *Scratch, first int, leaders []int) {
	for len(leaders) > 0 {
		offsets, run := shape.around(first, scratch.offsets[:0])
		slices.Sort(offsets) // so that a tie goes to the lower index
		run = min(run, len(leaders))
		s.Backend.Stencil(leaders[:run], s.BestScores, first, offsets)
		first, leaders = first+run, leaders[run:]
	}
}
