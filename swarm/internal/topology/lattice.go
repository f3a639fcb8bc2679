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
	stride int
	runs   []stencil // which together cover the swarm
}

// A stencil is the neighbourhood of a run of particles, as offsets from each to itself
// and its neighbours. They ascend, so that a tie goes to the lower index.
type stencil struct {
	end     int
	offsets []int
}

func newLattice(size int, steps ...int) *lattice {
	l := &lattice{stride: slices.Max(steps)}
	for first := 0; first < size; {
		run := stencil{end: size}
		for _, step := range steps {
			offset := slice.Wrap(first+step, size) - first
			run.end, run.offsets = min(run.end, size-offset), append(run.offsets, offset)
		}
		slices.Sort(run.offsets)
		first, l.runs = run.end, append(l.runs, run)
	}
	return l
}

// Ring links each particle to the two beside it.
func Ring(particles int, _ *settings.Reader) Topology {
	return newLattice(particles, -1, 0, 1)
}

// VonNeumann lays the swarm on a torus. Each row runs on into the next, so any
// number of particles fits.
func VonNeumann(particles int, _ *settings.Reader) Topology {
	row := int(math.Round(math.Sqrt(float64(particles))))
	return newLattice(particles, -row, -1, 0, 1, row)
}

// Shaped returns the topology of some particles that has a shape, which is global or has
// a group or a stride.
func Shaped(particles int, shape Shape) Topology {
	switch {
	case shape.Global:
		return global{}
	case shape.Group > 0:
		return GroupsOf(min(shape.Group, particles))
	case shape.Stride == 1:
		return Ring(particles, nil)
	}
	return newLattice(particles, -shape.Stride, -1, 0, 1, shape.Stride)
}

func (l *lattice) Shape() Shape { return Shape{Stride: l.stride, Reach: l.stride} }

func (l *lattice) Lead(s *State, _ *Scratch, first int, leaders []int) {
	for _, run := range l.runs {
		if n := min(run.end-first, len(leaders)); n > 0 {
			s.Backend.Stencil(leaders[:n], s.BestScores, first, run.offsets)
			first, leaders = first+n, leaders[n:]
		}
	}
}
