package move

import (
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/internal/kernels/moves"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// fips is the fully informed swarm of Mendes, Kennedy and Neves. All K neighbours of a
// particle pull it, and its own best does not:
//
//	v = chi*(v + sum over the neighbours of r*(phi/K)*(neighbour's best - x))
type fips struct {
	unplanned
	shape    topology.Shape
	offsets  []int // of the neighbours
	strength float64
	around   []int // the particles in order, from a stride before the first to beyond the last
}

// FIPS builds that rule on a lattice or a ring.
func FIPS(c *Config, set *settings.Reader) engine.Rule {
	f := &fips{shape: topology.VonNeumann(c.Particles, set).Shape()}
	f.offsets = []int{-1, 1, -f.shape.Stride, f.shape.Stride}
	if set.Choice("topology", "von-neumann", "ring") == "ring" {
		f.shape, f.offsets = topology.Ring(c.Particles, set).Shape(), f.offsets[:2]
	}
	f.strength = c.Scale * set.Number("phi", 2*c.Pull, 0, MaxCoefficient) / float64(len(f.offsets))
	return f
}

func (f *fips) Needs(*engine.Swarm) engine.Needs { return engine.Needs{Shape: f.shape} }

func (f *fips) SetUpDevice(_ *engine.Swarm, setup *device.Setup) {
	setup.Rule, setup.Cognitive = device.FIPS{Offsets: f.offsets}, f.strength
}

func (f *fips) NewMover(s *engine.Swarm) engine.Mover {
	if reach := f.shape.Stride; f.around == nil {
		f.around = make([]int, kernel.Padded(s.Len())+2*reach)
		for k := range f.around {
			f.around[k] = slice.Wrap(k-reach, s.Len())
		}
	}
	m := &fipsMover{motion: newMotion(s, f.strength, f.strength), rule: f, kernels: moves.For(s.Backend)}
	if m.Best = newBlock(s); len(f.offsets) > 2 {
		m.Push = newBlock(s)
	}
	return m
}

type fipsMover struct {
	motion
	rule    *fips
	kernels *moves.Kernels
}

// Move makes the first two neighbours the motion's Best and Leader, and any others its Push.
func (m *fipsMover) Move(step *engine.Step, ahead, lo, hi int) (overshoots []float64) {
	s, offsets := m.swarm, m.rule.offsets
	m.take(lo, hi, step.Inertias[ahead])
	first, second := m.Best.Slice(0, hi-lo), m.Leader.Slice(0, hi-lo)
	if len(offsets) > 2 {
		s.Backend.Gather(first, s.Best, m.rule.neighbours(lo, hi, offsets[2]))
		s.Backend.Gather(second, s.Best, m.rule.neighbours(lo, hi, offsets[3]))
		m.kernels.Pull(m.Push, m.X, first, second, m.Streams, m.rule.strength)
	}
	s.Backend.Gather(first, s.Best, m.rule.neighbours(lo, hi, offsets[0]))
	m.Picks, m.Pool = m.rule.neighbours(lo, hi, offsets[1]), s.Best
	return m.run()
}

// neighbours lists the particles at an offset from a block's, padding included.
func (f *fips) neighbours(lo, hi, offset int) []int {
	return f.around[lo+offset+f.shape.Stride:][:kernel.Padded(hi-lo)]
}
