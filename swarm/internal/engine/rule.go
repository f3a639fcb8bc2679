package engine

import (
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// A Rule is how particles move. The engine decides when and where each one does, from
// what Needs and Coming declare. Package move has the rules.
type Rule interface {
	// Needs comes first, and returns what stays the same.
	Needs(s *Swarm) Needs

	// Coming describes the coming iteration. The first movers particles move, and the others keep
	// their scores. If it is stepwise it has its own plan or its own Begin, and no pass runs several.
	Coming(s *Swarm) (movers int, stepwise bool)

	// Begin does what must precede the move of any particle, on the CPU.
	Begin(s *Swarm, step *Step)

	// NewMover returns the mover of one thread.
	NewMover(s *Swarm) Mover

	// SetUpDevice and StepOnDevice put the rule in a device's terms: what stays the same,
	// and the coming iteration. The second takes the place of Begin.
	SetUpDevice(s *Swarm, setup *device.Setup)
	StepOnDevice(s *Swarm, step *Step, to *device.Step)
}

// Needs is what a rule requires of the storage and of the order of work.
type Needs struct {
	Shape   topology.Shape   // whose bests a particle reads
	Layers  topology.Layered // if the shape has layers that a sweep can follow
	NoBests bool             // a particle remembers none, so its best is its position
	Notes   int              // the words that the engine keeps for each particle, for the rule alone to read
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
