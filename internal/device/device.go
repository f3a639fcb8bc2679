// Package device is the seam between package swarm and a GPU. Package cuda fills
// it in, so that swarm never imports that.
package device

import (
	"github.com/starling-pso/starling/internal/blueprint"
	"github.com/starling-pso/starling/kernel"
)

// Linked is nil unless package cuda has been built into the program.
var Linked Driver

// A Driver finds and opens devices. It is safe for concurrent use.
type Driver interface {
	// Devices returns a description of each, or an error that says why there is none.
	Devices() ([]string, error)

	// Open claims a device's memory for a swarm. If it fails, it holds nothing.
	Open(index int, setup *Setup) (Swarm, error)
}

// Worthwhile reports whether a swarm is large enough to keep a GPU busy, and to
// pay for two transfers and a few launches in each iteration. The threshold is
// an estimate.
func Worthwhile(particles, dim int) bool {
	return particles >= 1<<14 && float64(particles)*float64(dim) >= 1<<19
}

// A Setup is what stays the same while a swarm is on a device.
type Setup struct {
	Particles int
	Limits    []kernel.Limit // one for each dimension
	Boundary  kernel.Boundary
	Cognitive float64
	Social    float64

	// Functions are the objective and then the constraints. There are none if the
	// host evaluates them.
	Functions []blueprint.Blueprint
	Mappings  []Mapping // that turn a position into the point that they see

	Forces *ForceSetup // or nil
}

// A Mapping decodes one coordinate x. If x is one of Keys, the result is the
// matching one of Values. Otherwise it is Op(x), held between Lower and Upper,
// plus zero.
type Mapping struct {
	Dim          int
	Op           kernel.Op
	Lower, Upper float64
	Keys, Values []float64
}

// Particles are the host's copy of a swarm.
type Particles struct {
	X, V, Best kernel.Matrix
	Streams    kernel.Streams
	BestScores []float64 // with the padding
}

// A Swarm is particles that live on a device. Each method gives the bits that the
// portable Go code does, padding aside. One goroutine uses it at a time, but that
// may be a different one from call to call. After an error only Close is called.
type Swarm interface {
	// Upload replaces the whole state. Download fetches it, or just its positions;
	// it never writes BestScores, which the host keeps for itself.
	Upload(p *Particles) error
	Download(p *Particles, onlyPositions bool) error

	// Position fetches the position of one particle.
	Position(i int, position []float64) error

	// Move is [kernel.Backend.Move] of every particle.
	Move(step *Step) error

	// Evaluate fetches the value of one of the Functions at every particle.
	Evaluate(function int, values []float64) error

	// Keep is [kernel.Backend.Keep] with the given scores. If they are nil, they are
	// the objective's values from the last Evaluate, after [kernel.Backend.Rank].
	Keep(scores []float64, sign float64) error

	// Cycle gives each of the listed particles the position, velocity, best and best
	// score of the next, and the last those of the first. Streams stay.
	Cycle(particles []int32) error

	// Close frees everything. It may be called more than once.
	Close() error
}

// A Step is what the host has decided about one move.
type Step struct {
	Inertia float64

	// Leaders has, for each run of Group particles, the one whose best they follow.
	// If it is nil, all follow Target.
	Leaders []int32
	Group   int
	Target  []float64

	Social []float64 // for each particle, or nil for the Setup's

	// At most one of these pushes.
	Attraction *Attraction
	Forces     *Forces

	// Overshoot, if it is not nil, receives that of each particle.
	Overshoot []float64
}

// An Attraction is [kernel.Backend.Attract], which draws before the move does.
type Attraction struct {
	Target   []float64
	Strength float64
}

// A ForceSetup describes the forces that swarm/internal/engine/forces.go specifies: those between
// the particles of each swarm, and those between the swarms' centres.
type ForceSetup struct {
	Size              int // particles in a swarm; the last may have fewer
	Literal           bool
	Scales            []float64
	Particles, Swarms Law
}

// A Law is the strength of a force, and the distance within which it repels.
type Law struct {
	Strength, Repel float64
}

// Forces are the bodies of one iteration.
type Forces struct {
	Particles Bodies
	Swarms    *Bodies // nil if they do not act in this iteration
}

// Bodies have masses, and each feels those of its group that are at the offsets.
type Bodies struct {
	Masses  []float64
	Offsets []int
}
