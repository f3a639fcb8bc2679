// Package move holds the rules by which particles move. Each is an [engine.Rule].
package move

import (
	"slices"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/settings"
)

// MaxCoefficient bounds the settings of a rule. With larger ones a step could overflow.
const MaxCoefficient = 100

// A Builder makes a rule from the user's settings. It must not allocate for each particle
// yet: the swarm may prove too large for memory.
type Builder func(c *Config, set *settings.Reader) engine.Rule

// A Config is what a builder is told, and what it may tell.
type Config struct {
	Particles      int // which it may change, unless the user has given them
	ParticlesGiven bool
	Dim            int
	Pull           float64 // the strength of each of two pulls that suits the inertia
	Scale          float64 // of every pull

	Resting     int     // the particles that an iteration does not evaluate
	ExtraPoints float64 // the memory of a particle beyond its three points, in points
}

// unplanned is part of a rule that moves every particle, and has nothing to do before that.
type unplanned struct{}

func (unplanned) Coming(s *engine.Swarm) (movers int, stepwise bool)     { return s.Len(), false }
func (unplanned) Begin(*engine.Swarm, *engine.Step)                      {}
func (unplanned) StepOnDevice(*engine.Swarm, *engine.Step, *device.Step) {}

// A motion is one thread's arguments of [kernel.Backend.Move]. Every rule ends with that
// kernel, which pulls a particle to two points, limits its speed and applies the boundary rule.
type motion struct {
	kernel.Motion
	swarm *engine.Swarm
}

// newMotion takes the strengths of the pulls to Best and to Leader.
func newMotion(s *engine.Swarm, toBest, toLeader float64) motion {
	return motion{swarm: s, Motion: kernel.Motion{
		Leader: newBlock(s), Limits: s.Space.Limits, Boundary: s.Boundary,
		Cognitive: toBest, Social: slices.Repeat([]float64{toLeader}, s.Block), Overshoot: make([]float64, s.Block),
	}}
}

func newBlock(s *engine.Swarm) kernel.Matrix { return kernel.NewMatrix(s.Block, s.Space.Dim()) }

// take points the motion at a block of particles.
func (m *motion) take(lo, hi int, inertia float64) {
	s := m.swarm
	m.X, m.V, m.Streams, m.Inertia = s.X.Slice(lo, hi), s.V.Slice(lo, hi), s.Streams.Slice(lo, hi), inertia
}

// run moves them, and returns what an [engine.Mover] does.
func (m *motion) run() (overshoots []float64) {
	if m.swarm.Backend.Move(&m.Motion) {
		return m.Overshoot
	}
	return nil
}
