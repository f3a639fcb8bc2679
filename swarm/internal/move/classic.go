package move

import (
	"math"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// Classic is the rule of Kennedy and Eberhart, in which a topology names each particle's leader:
//
//	v = w*v + c1*r1*(own best - x) + c2*r2*(leader's best - x) + any push
type Classic struct {
	Cognitive, Social float64
	Topology          topology.Topology
	Dispersal         *Dispersal         // or nil
	ForceSetup        *device.ForceSetup // or nil

	// A strategy sets these for each iteration. At most one of the last two pushes.
	State      topology.State // that the topology has planned with
	Attraction *device.Attraction
	Forces     *device.Forces

	shape  topology.Shape
	forces *forces
	lists  deviceLists
}

// Needs implements [engine.Rule].
func (c *Classic) Needs(*engine.Swarm) engine.Needs {
	c.shape = c.Topology.Shape()
	layers, _ := c.Topology.(topology.Layered)
	return engine.Needs{Shape: c.shape, Layers: layers}
}

// Coming implements [engine.Rule].
func (c *Classic) Coming(s *engine.Swarm) (movers int, stepwise bool) {
	return s.Len(), c.listsLeaders(s) || c.shape.Layer > 0 || c.Dispersal != nil || c.Attraction != nil || c.Forces != nil
}

// listsLeaders reports whether the shape alone does not tell a device each particle's leader.
func (c *Classic) listsLeaders(s *engine.Swarm) bool {
	return !c.shape.Regular() || c.shape.Global && !s.RunBest.Exists()
}

// Begin implements [engine.Rule].
func (c *Classic) Begin(s *engine.Swarm, _ *engine.Step) {
	if c.Forces == nil {
		return
	}
	if c.forces == nil {
		c.forces = newForces(c.ForceSetup, s.Backend, s.Pool)
	}
	c.forces.accelerate(s.X, c.Forces)
}

// NewMover implements [engine.Rule].
func (c *Classic) NewMover(s *engine.Swarm) engine.Mover {
	return &classicMover{
		motion: newMotion(s, c.Cognitive, c.Social), rule: c,
		leaders: make([]int, s.Block), single: kernel.NewMatrix(1, s.Space.Dim()), followed: math.NaN(),
	}
}

type classicMover struct {
	motion
	rule    *Classic
	scratch topology.Scratch
	leaders []int
	push    kernel.Matrix

	single   kernel.Matrix // one point, to be copied to every lane
	followed float64       // the score of the best that fills Leader
}

func (m *classicMover) Move(step *engine.Step, ahead, lo, hi int) (overshoots []float64) {
	c, s := m.rule, m.swarm
	m.take(lo, hi, step.Inertias[ahead])
	m.Best, m.scratch.Ahead = s.Best.Slice(lo, hi), ahead
	if c.shape.Global {
		m.followBest()
	} else {
		m.followLeaders(lo, hi)
	}
	if c.Dispersal != nil {
		c.Dispersal.Coefficients(m.Social, s.Scores[lo:hi])
	}
	switch {
	case c.Forces != nil:
		m.Push = c.forces.particles.accelerations.Slice(lo, hi)
	case c.Attraction != nil:
		m.attract(c.Attraction)
	default:
		m.Push = kernel.Matrix{}
	}
	return m.run()
}

func (m *classicMover) followLeaders(lo, hi int) {
	leaders := m.leaders[:kernel.Padded(hi-lo)]
	m.rule.Topology.Lead(&m.rule.State, &m.scratch, lo, leaders[:hi-lo])
	slice.Fill(leaders[hi-lo:], leaders[hi-lo-1])
	m.Picks, m.Pool = leaders, m.swarm.Best
}

// followBest has everyone follow the run's best, or while there is none, the
// first particle.
func (m *classicMover) followBest() {
	s, best := m.swarm, m.swarm.RunBest
	if m.followed == best.Score {
		return
	}
	if best.Exists() {
		m.single.Store(0, best.Position)
		m.followed = best.Score
	} else {
		s.Backend.Gather(m.single, s.Best, m.leaders[:kernel.Lanes])
	}
	s.Backend.Gather(m.Leader, m.single, m.leaders)
}

func (m *classicMover) attract(a *device.Attraction) {
	if m.push.Len() == 0 {
		m.push = newBlock(m.swarm)
	}
	m.swarm.Backend.Attract(m.push, m.X, m.Streams, a.Target, a.Strength)
	m.Push = m.push
}

// SetUpDevice implements [engine.Rule].
func (c *Classic) SetUpDevice(_ *engine.Swarm, setup *device.Setup) {
	setup.Cognitive, setup.Social, setup.Forces = c.Cognitive, c.Social, c.ForceSetup
}

// deviceLists are the leaders and social coefficients that the host finds for a device.
type deviceLists struct {
	leaders []int32
	social  []float64

	step    *device.Step // in progress
	workers []*listWorker
	task    parallel.Task
}

type listWorker struct {
	scratch topology.Scratch
	leaders [256]int
}

// StepOnDevice implements [engine.Rule]. The plan has fetched any scores that it reads.
func (c *Classic) StepOnDevice(s *engine.Swarm, _ *engine.Step, to *device.Step) {
	l, n := &c.lists, s.Len()
	to.Turns, to.Attraction, to.Forces = c.State.Turns, c.Attraction, c.Forces
	if c.listsLeaders(s) {
		l.leaders = slice.Resize(l.leaders, n)
		to.Leaders = l.leaders
	}
	if c.Dispersal != nil {
		l.social = slice.Resize(l.social, n)
		to.Social = l.social
	}
	if to.Leaders == nil && to.Social == nil {
		return
	}
	threads := s.Pool.ThreadsToCopy(n * s.Space.Dim())
	for len(l.workers) < threads {
		l.workers, l.task = append(l.workers, &listWorker{}), c.listBlock
	}
	l.step = to
	s.Pool.Run(n, len(listWorker{}.leaders), threads, l.task)
	l.step = nil
}

func (c *Classic) listBlock(worker, lo, hi int) {
	to, w := c.lists.step, c.lists.workers[worker]
	if to.Social != nil {
		c.Dispersal.Coefficients(to.Social[lo:hi], c.State.Scores[lo:hi])
	}
	switch {
	case to.Leaders == nil:
	case c.shape.Global: // while there is no best, all follow the first particle
		clear(to.Leaders[lo:hi])
	default:
		c.Topology.Lead(&c.State, &w.scratch, lo, w.leaders[:hi-lo])
		for i, leader := range w.leaders[:hi-lo] {
			to.Leaders[lo+i] = int32(leader)
		}
	}
}
