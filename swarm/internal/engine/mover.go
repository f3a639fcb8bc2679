package engine

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// A mover moves blocks of particles on one thread.
type mover struct {
	engine  *cpu
	motion  kernel.Motion
	scratch topology.Scratch
	leaders []int
	point   []float64
	push    kernel.Matrix

	single   kernel.Matrix // one point, to be copied to every lane
	followed float64       // the score of the best that fills motion.Leader
}

func newMover(e *cpu) *mover {
	dim := e.space.Dim()
	return &mover{
		engine: e, leaders: make([]int, e.block), point: make([]float64, dim),
		single: kernel.NewMatrix(1, dim), followed: math.NaN(),
		motion: kernel.Motion{
			Leader: kernel.NewMatrix(e.block, dim), Limits: e.space.Limits, Boundary: e.setup.Boundary,
			Cognitive: e.setup.Cognitive, Social: slices.Repeat([]float64{e.setup.Social}, e.block),
			Overshoot: make([]float64, e.block),
		},
	}
}

// move advances a block of particles, and reports whether any is now outside
// the bounds.
func (m *mover) move(lo, hi int) (outside bool) {
	e, motion := m.engine, &m.motion
	p, step := &e.particles, e.step
	motion.X, motion.V, motion.Best = p.X.Slice(lo, hi), p.V.Slice(lo, hi), p.Best.Slice(lo, hi)
	motion.Streams, motion.Inertia = p.Streams.Slice(lo, hi), step.Inertias[m.scratch.Ahead]
	if e.shape.Global {
		m.followBest()
	} else {
		m.followLeaders(lo, hi)
	}
	if step.Dispersal != nil {
		step.Dispersal.Coefficients(motion.Social, p.Scores[lo:hi])
	}
	switch {
	case step.Forces != nil:
		motion.Push = e.forces.particles.accelerations.Slice(lo, hi)
	case step.Attraction != nil:
		m.attract(step.Attraction)
	default:
		motion.Push = kernel.Matrix{}
	}
	return e.backend.Move(motion)
}

func (m *mover) followLeaders(lo, hi int) {
	e, leaders := m.engine, m.leaders[:kernel.Padded(hi-lo)]
	e.setup.Topology.Lead(e.step.State, &m.scratch, lo, leaders[:hi-lo])
	slice.Fill(leaders[hi-lo:], leaders[hi-lo-1])
	m.motion.Picks, m.motion.Pool = leaders, e.particles.Best
}

// followBest has everyone follow the run's best, or while there is none, the
// first particle.
func (m *mover) followBest() {
	e := m.engine
	best := &e.tally.Best
	if m.followed == best.Score {
		return
	}
	if best.Exists() {
		m.single.Store(0, best.Position)
		m.followed = best.Score
	} else {
		e.backend.Gather(m.single, e.particles.Best, m.leaders[:kernel.Lanes])
	}
	e.backend.Gather(m.motion.Leader, m.single, m.leaders)
}

func (m *mover) attract(a *device.Attraction) {
	e := m.engine
	if m.push.Len() == 0 {
		m.push = kernel.NewMatrix(e.block, e.space.Dim())
	}
	e.backend.Attract(m.push, m.motion.X, m.motion.Streams, a.Target, a.Strength)
	m.motion.Push = m.push
}
