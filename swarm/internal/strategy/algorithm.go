package strategy

import (
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/knowledge"
	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/move"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// An Algorithm is a configuration of the one loop.
type Algorithm struct {
	Name       string
	Size       int     // particles
	Grows      bool    // it may change their number
	Horizon    int     // the iterations that schedules are to span
	SpeedShare float64 // the speed limit, as a share of the box's width
	Boundary   kernel.Boundary
	Knowledge  *knowledge.Config // or nil

	coefficients coefficients
	rule         engine.Rule
	classic      *move.Classic // the rule, if it is that one
	config       move.Config   // of any other rule
	epochs       epochs

	// Any of these may be nil.
	pusher     pusher
	placer     placer
	supervisor supervisor
	actions    []action
	forces     *forces // which is then the pusher

	// What the problem and the options tell a recipe.
	starts    int
	sizeGiven bool

	// What a recipe tells the parts that all algorithms share.
	dispersed  bool // it has the dispersed coefficient
	orthogonal bool // it has the orthogonal start, epochs and the knowledge base

	// The plan of the coming iteration.
	step engine.Step
}

// A periodic part of an algorithm has an effect only now and then.
type periodic interface {
	// QuietFor returns how many iterations can follow one before it must be
	// consulted again.
	QuietFor(iteration int) int
}

// An action may change the swarm before an iteration.
type action interface {
	periodic
	act(r *Run)
}

// A pusher adds an acceleration to the classic rule.
type pusher interface {
	periodic
	push(r *Run, rule *move.Classic)
}

// A placer rearranges particles that have just been scattered.
type placer interface {
	Place(r *Run, p *engine.Particles)
}

// A supervisor runs local searches, and has the last word after each iteration.
type supervisor interface {
	periodic

	// Schedule precedes an iteration, and may give jobs a quota for it.
	Schedule(r *Run)

	// Review is given the limit that was met, if any, and returns the reason to
	// stop, if any. Doing it twice does no harm.
	Review(r *Run, reason limit.Reason) limit.Reason

	// Resume follows the loading of a checkpoint, whose limits may have been others.
	Resume(r *Run)

	// ExtraPoints bounds how many points it holds beside the first particles.
	ExtraPoints(dim int) int

	Warnings(r *Run) []string
	Persist(c *store.Codec, r *Run)

	// PersistPlan keeps its private state. Restart replaces that if a file has another layout.
	PersistPlan(c *store.Codec, r *Run)
	Restart(r *Run, wasSearching bool)
}

// StopsByItself reports whether the algorithm needs no limit.
func (a *Algorithm) StopsByItself() bool { return a.Grows }

// Setup tells an engine what stays the same throughout a run.
func (a *Algorithm) Setup(sp *space.Space, seed uint64) engine.Setup {
	if a.forces != nil {
		a.classic.ForceSetup = a.forces.setup(sp)
	}
	return engine.Setup{Particles: a.Size, Seed: seed, Boundary: a.Boundary, Rule: a.rule}
}

// ExtraPoints bounds how many points it holds beside the particles.
func (a *Algorithm) ExtraPoints(dim int) (points float64) {
	if _, designed := a.placer.(*orthogonalStart); designed {
		points = float64(a.Size)
	}
	switch {
	case a.forces != nil:
		points += float64(float64(a.Size) * (1 + 2/float64(a.forces.Size)))
	case a.supervisor != nil:
		points += float64(a.supervisor.ExtraPoints(dim))
	}
	return points + float64(float64(a.Size)*a.config.ExtraPoints)
}

// Schedule precedes Plan, and settles whether the iteration is the jobs'.
func (a *Algorithm) Schedule(r *Run) {
	if a.supervisor != nil && r.Tally.Iteration >= 0 {
		a.supervisor.Schedule(r)
	}
}

// Warnings returns the doubts that it has about the run's best.
func (a *Algorithm) Warnings(r *Run) []string {
	if a.supervisor == nil {
		return nil
	}
	return a.supervisor.Warnings(r)
}

// Review follows each iteration. It is given the limit that was met, if any, and
// returns the reason to stop, if any.
func (a *Algorithm) Review(r *Run, reason limit.Reason) limit.Reason {
	if a.supervisor == nil {
		return reason
	}
	return a.supervisor.Review(r, reason)
}

// Resume follows the loading of a checkpoint.
func (a *Algorithm) Resume(r *Run) {
	if a.supervisor != nil {
		a.supervisor.Resume(r)
	}
}

// Persist stores or loads what the algorithm's parts remember.
func (a *Algorithm) Persist(c *store.Codec, r *Run) {
	if a.classic != nil {
		a.classic.Topology.Persist(c)
	}
	if a.supervisor != nil {
		a.supervisor.Persist(c, r)
	}
}

// PersistPlan stores or loads the private state of auto or of a polish.
func (a *Algorithm) PersistPlan(c *store.Codec, r *Run) {
	if a.supervisor != nil {
		a.supervisor.PersistPlan(c, r)
	}
}

// Restart takes the place of PersistPlan when a file's private state is left unread.
func (a *Algorithm) Restart(r *Run, wasSearching bool) {
	if a.supervisor != nil {
		a.supervisor.Restart(r, wasSearching)
	}
}
