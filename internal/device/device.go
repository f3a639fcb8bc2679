// Package device is the seam between package swarm and a GPU. Package cuda fills
// it in, so that swarm never imports that.
package device

import (
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// Linked is nil unless package cuda has been built into the program.
var Linked Driver

// FallbackWarning starts the warning of a run that was worth a GPU, and could not have one.
const FallbackWarning = "the CPU is used in place of a GPU: "

// A Driver finds and opens devices. It is safe for concurrent use.
type Driver interface {
	// Devices returns a description of each, or an error that says why there is none.
	Devices() ([]string, error)

	// Bandwidth returns the bytes a second that a device's memory has on paper.
	Bandwidth(index int) (float64, error)

	// Open claims a device's memory for a swarm. If it fails, it holds nothing.
	Open(index int, setup *Setup) (Swarm, error)

	// OpenFit does so for the rows that a fit of dim parameters now uses.
	OpenFit(index int, fit *spec.Fit, dim int) (Fit, error)

	// OpenTasks does so for a program that runs in up to some lanes at a time.
	OpenTasks(index int, program *spec.Program, lanes int) (Tasks, error)
}

// A Setup is what stays the same while a swarm is on a device.
type Setup struct {
	Particles int
	Limits    []kernel.Limit // one for each dimension
	Boundary  kernel.Boundary
	Cognitive float64
	Social    float64
	Shape     Shape

	// The ghosts are so many particles at each end. They never become the run's best.
	GhostsBefore, GhostsAfter int

	Rule    Rule // or nil for the classic one
	Movers  int  // the first particles, which alone move
	NoBests bool // a particle's best is its position, and shares its memory
	Notes   int  // the words that the rule keeps for each particle

	// Functions are the objective and then the constraints. There are none if the
	// host evaluates them.
	Functions []spec.Objective
	Mappings  []Mapping // that turn a position into the point that they see

	Sign       float64   // turns a value into a score
	Tolerances []float64 // of the constraints

	Forces *ForceSetup // or nil
}

// A Shape is a rule by which a device finds each particle's leader: the one with the
// lowest best score among those that it hears and itself, or of several the first. At most
// one field is set. With none, all follow the run's best.
type Shape struct {
	// Each run of Group particles hears itself.
	Group int

	// Each particle hears those that are 1 and Stride away, around the ends too.
	Stride int

	// Each run of Layer particles is a ring. Its particle i is in slot i - turn, modulo
	// Layer, and also hears any that is in the same slot of the layers beside it.
	Layer int
}

// Part returns the length of a group or a layer, or zero.
func (s Shape) Part() int { return s.Group + s.Layer }

// A Mapping decodes one coordinate x. If x is one of Keys, the result is the
// matching one of Values. Otherwise it is Op(x), held between Lower and Upper,
// plus zero.
type Mapping struct {
	Dim          int
	Op           kernel.Op
	Lower, Upper float64
	Keys, Values []float64
}

// Best is the best point of a run. Its score is +Inf while there is none.
type Best struct {
	Position     []float64
	Score, Value float64
	Index        int // of the particle that found it
	Iteration    int // in which it did, among those of one call, from 0
}

// A Swarm is particles that live on a device. Each method gives the bits that the
// portable Go code does, padding aside. One goroutine uses it at a time, but that
// may be a different one from call to call. After an error only Close is called.
type Swarm interface {
	// Upload and Download copy some fields of the swarm, or of a range of it.
	Upload(p *Particles, fields Fields) error
	Download(p *Particles, fields Fields) error

	// Positions fills points with those of every stride-th particle from first on, in turn.
	Positions(first, stride int, points []float64) error

	// Iterate moves, evaluates and keeps, once for each of the step's inertias, or once if
	// it scatters. It waits only at the end, and updates step.Best if it has beaten that.
	// The step has no Overshoot, and no constraint is an equality.
	Iterate(step *Step) error

	// Move moves the particles by the rule, with the first inertia.
	Move(step *Step) error

	// Evaluate fetches the value of one of the Functions at every particle.
	Evaluate(function int, values []float64) error

	// Keep is [kernel.Backend.Keep] with the given scores.
	Keep(scores []float64) error

	// PartScores fetches the lowest best score of each group or layer.
	PartScores(scores []float64) error

	// CycleLeaders gives each group's leader the position, velocity, best and scores of
	// the next group's, and the last those of the first. Streams stay.
	CycleLeaders() error

	// Close frees all that is the swarm's own. It may be called more than once.
	Close() error
}

// A Step is what the host has decided about the coming iterations.
type Step struct {
	// If these are set, the particles do not move. Their positions and velocities are drawn
	// from these boxes, and those with no best score take the position as their best.
	Home, Launch []kernel.Limit

	Inertias []float64
	Best     Best

	// Leaders has, for each particle, the one whose best it follows. If it is nil,
	// the Setup's shape says so.
	Leaders []int32
	Turns   []int // of each layer, from 0 up to its length

	Social []float64 // for each particle, or nil for the Setup's

	Pairing *Pairing // for CSO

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

// A ForceSetup describes the forces that swarm/internal/move/forces.go specifies: those between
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
