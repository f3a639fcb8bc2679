package engine

import (
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// A Rule is how particles move. The engine decides when and where each one does, from the
// rule's [Needs] alone. Package move has the rules.
type Rule interface {
	// Needs describes the coming iteration.
	Needs(s *Swarm) Needs

	// Begin does what must precede the move of any particle, on the CPU.
	Begin(s *Swarm, step *Step)

	// NewMover returns the mover of one thread.
	NewMover(s *Swarm) Mover

	// SetUpDevice and StepOnDevice put the rule in a device's terms: what stays the same,
	// and the coming iteration. The second takes the place of Begin.
	SetUpDevice(s *Swarm, setup *device.Setup)
	StepOnDevice(s *Swarm, step *Step, to *device.Step)
}

// Needs is all that an engine knows of a rule.
type Needs struct {
	// These four never change.
	Shape   topology.Shape   // whose bests a particle reads
	Layers  topology.Layered // if the shape has layers that a sweep can follow
	NoBests bool             // a particle remembers none, so its best is its position
	Notes   int              // the words that the engine keeps for each particle, for the rule alone to read

	// Movers is how many particles move, from the first. The others keep their scores.
	Movers int

	// Stepwise means that each iteration needs its own plan or its own Begin, so that
	// several cannot run in one pass.
	Stepwise bool
}

// A Mover moves blocks of particles on one thread.
type Mover interface {
	// Move advances the particles from lo, which starts a tile, up to hi, by at most a block.
	// In a burst, ahead counts the step's iterations that they have been through.
	//
	// If any particle is left outside the bounds, it returns how far each has overshot.
	Move(step *Step, ahead, lo, hi int) (overshoots []float64)
}

// A Swarm is what a rule sees of an engine. The particles are the host's copy.
type Swarm struct {
	Particles
	Space    *space.Space
	Boundary kernel.Boundary
	Backend  kernel.Backend
	Pool     *parallel.Pool
	RunBest  *score.Record
	Block    int // the most particles that a mover takes at a time
}
