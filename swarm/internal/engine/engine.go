// Package engine owns the particles, and carries out the iterations that a strategy
// plans. Only an engine knows where the particles are: in the CPU's memory, or on
// a device.
package engine

import (
	"context"
	"time"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// An Engine moves, evaluates and keeps particles.
//
// An iteration has two forms, with one outcome. Fuse does all of it at once. The
// stages Move, Evaluate and Keep each finish for the whole swarm, which lets
// evaluations be skipped, shared out one by one, interrupted, or done by the caller.
//
// After a failure Err says why, and only Release and the methods that show the
// particles may be called.
type Engine interface {
	// Name returns the back end's.
	Name() string

	// Fallback returns why the CPU does work that was worth a GPU, if it does.
	Fallback() error

	// Len returns the number of particles.
	Len() int

	// Use changes the rule between iterations, and Rule returns it. The particles stay where
	// they are. If only one of the two rules has bests, they become the positions.
	Use(rule Rule)
	Rule() Rule

	// Placed reports whether the next iteration moves the particles, and does not
	// scatter them.
	Placed() bool

	// These show the particles, and are in order of what they cost a device. What
	// they return is valid until the next iteration, and must not be changed.
	Scores() (current, best []float64)
	Positions() kernel.Matrix
	Particles() *Particles

	// SomePositions returns only those of every stride-th particle, from the first.
	SomePositions(stride int) kernel.Matrix

	// Read returns some fields of the particles from lo up to hi, until the next call, and
	// Write replaces them. Both ends start a tile, or end the swarm. Neither takes the notes.
	Read(lo, hi int, fields device.Fields) device.Particles
	Write(lo, hi int, fields device.Fields, from *device.Particles)

	// Persist is [Particles.Persist].
	Persist(c *store.Codec, resizable bool)

	// Edit is Particles for a caller that goes on to change them.
	Edit() *Particles

	// Inform gives a topology the scores that it needs in order to plan.
	Inform(state *topology.State)

	// CycleLeaders gives the best particle of each group the position, velocity, best
	// and scores of the next group's, and the last those of the first.
	CycleLeaders()

	// Fusable returns how many iterations like this one Fuse could run. It is 0
	// if the stages are needed.
	Fusable(step *Step) int

	// IterationNanos returns what each of those may take, once Fusable has offered several.
	IterationNanos() float64

	// Fuse runs one iteration for each of the step's inertias. It leaves the tally
	// before the last of them, for the caller to conclude. If the context ends or
	// the objective fails, it reports false and leaves an open batch, as Move does.
	Fuse(ctx context.Context, step *Step, batch *evaluation.Batch) (done bool)

	// Move moves or scatters the particles, and opens the batch of their positions.
	Move(step *Step, batch *evaluation.Batch)

	// Reopen gives that batch its positions and scores again, for a checkpoint.
	Reopen(batch *evaluation.Batch)

	// Evaluate is [evaluation.Scorer.Evaluate] of that batch.
	Evaluate(ctx context.Context, batch *evaluation.Batch) (done bool)

	// Keep updates the particles' bests, once that batch is complete.
	Keep(batch *evaluation.Batch)

	// Release frees any device. A later iteration claims it again.
	Release()

	Err() error
}

// A Setup is what stays the same throughout a run.
type Setup struct {
	Particles int // at first
	Seed      uint64
	Boundary  kernel.Boundary
	Rule      Rule
}

// A Step is what a strategy has decided about the coming iteration, beside what it has
// told the rule.
type Step struct {
	Inertias []float64      // one for each iteration, if several are fused
	Random   *random.Source // for the choices of a rule that belong to no particle
	Radius   float64        // within which a position borrows its score

	// Arrange, if set, may change particles that have just been scattered.
	Arrange func(p *Particles)
}

// A Choice says where a run is to be, as swarm.Options do.
type Choice struct {
	Backend string
	Device  int
}

// Kernels returns the CPU's kernels, which a GPU needs beside it too.
func (c Choice) Kernels() (kernel.Backend, error) {
	if c.Backend == cudaName {
		return kernel.Select("")
	}
	return kernel.Select(c.Backend)
}

// New returns an engine that uses the GPU if one is asked for or is worth having: for
// the particles, for a fit's rows, or for both. Its particles have yet to be placed.
func New(choice Choice, setup Setup, scorer *evaluation.Scorer) (Engine, error) {
	required, automatic := choice.Backend == cudaName, choice.Backend == "" || choice.Backend == "auto"
	largeSwarm, largeFit := device.Fills(setup.Particles), hasLargeTable(scorer)
	atOnce := device.Worthwhile(setup.Particles, scorer.Space.Dim(), scorer.Pool.Threads())
	if !required && (!automatic || !largeSwarm && !largeFit) {
		return newCPU(setup, scorer), nil
	}
	if err := checkDevice(choice.Device); err != nil {
		if required || choice.Device != 0 && (atOnce || largeFit) {
			return nil, err
		}
		host := newCPU(setup, scorer)
		if device.Linked != nil && (largeFit || suitsDevice(scorer)) {
			host.fallback = err
		}
		return host, nil
	}

	use := link{index: choice.Device, optional: automatic, deferred: automatic, began: time.Now()}
	var table *deviceTable
	if largeFit {
		table = newDeviceTable(scorer, use)
	}
	host := newCPU(setup, scorer)
	var e Engine = host
	if required || largeSwarm && suitsDevice(scorer) {
		use.deferred = automatic && !atOnce
		e = newGPU(host, use)
	}
	if table != nil {
		e = withDeviceTable{e, table}
	}
	return e, nil
}
