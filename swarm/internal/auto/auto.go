// Package auto is the default algorithm, and the polish that named ones borrow from it.
package auto

import (
	"cmp"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/run"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// Auto is rounds of many small swarms, with local help. What help, and when, is up to
// its plan: one for fits, one for noisy objectives, and one for all else.
type Auto struct {
	swarms swarms
	kind   planKind
	plan   plan
	ended  ending
}

// An ending is why auto has stopped by itself, with its doubts at that time.
type ending struct {
	reason   limit.Reason
	warnings []string

	beforePolish bool // as in version 1, where a search under way means that it is not over
}

// A plan decides what each of auto's iterations does.
type plan interface {
	// Schedule gives some jobs a quota, or leaves the iteration to the swarms.
	schedule(r *Run, s *swarms)

	// book takes in the last iteration. Doing it twice does no harm.
	book(r *Run, s *swarms)

	// done reports whether going on is unlikely to find better.
	done(r *Run) bool

	// doubt returns why the best is not confirmed, or nothing if it is.
	doubt(r *Run) string

	warnings(r *Run) []string
	persist(c *store.Codec, r *Run)
}

type planKind uint8

const (
	unplanned planKind = iota
	generalPlan
	fitPlan
	noisePlan
	planKinds
)

// FirstParticles is the size of the first round, unless the user gives one.
const FirstParticles = 2 * tuning.GroupSize

// New returns the algorithm. If the number of particles is fixed, every round has that many.
func New(particles int, fixed bool) *Auto { return &Auto{swarms: newSwarms(particles, fixed)} }

// GroupSize returns the size of each of the isolated swarms.
func (u *Auto) GroupSize() int { return u.swarms.group }

// Place rearranges particles that have just been scattered.
func (u *Auto) Place(r *run.State, p *engine.Particles) { u.swarms.place((*Run)(r), p) }

func (u *Auto) adopt(kind planKind) {
	u.kind, u.plan = kind, [planKinds]plan{generalPlan: &portfolio{}, fitPlan: &fitting{}, noisePlan: &averaging{}}[kind]
}

// ExtraPoints bounds the points that the first local searches add. Later ones only
// multiply where points are short.
func (*Auto) ExtraPoints(dim int) int { return 3*(tuning.MostSwarmCoordinates/dim) + 3*mostJobPoints }

// Schedule lets the plan choose what the next iteration evaluates.
func (u *Auto) Schedule(state *run.State) {
	r := (*Run)(state)
	u.ended = ending{}
	u.plan.schedule(r, &u.swarms)
}

// Review takes in an iteration and the limit that it met, and returns any reason to stop.
func (u *Auto) Review(state *run.State, reason limit.Reason) limit.Reason {
	r := (*Run)(state)
	switch {
	case u.kind != unplanned:
	case r.Problem.HasJacobians:
		u.adopt(fitPlan)
	default:
		u.adopt(generalPlan)
	}
	u.plan.book(r, &u.swarms)
	if p, general := u.plan.(*portfolio); general && p.refiner.noisy {
		u.adopt(noisePlan)
		u.plan.(*averaging).begin(r, &p.refiner.point)
	}
	if reason == limit.Target && r.Tally.Best.Score > r.Limits.Target { // it was luck
		reason = ""
	}
	if reason != "" || !r.Limits.MayStop() {
		return reason
	}
	if u.ended.reason == "" && u.plan.done(r) {
		doubt, warnings := cmp.Or(r.unusable(), u.plan.doubt(r)), u.Warnings(state)
		if doubt != "" && !slices.Contains(warnings, doubt) {
			warnings = append(warnings, doubt)
		}
		u.ended = ending{reason: reasonFor(doubt), warnings: warnings}
	}
	return u.ended.reason
}

// QuietFor is the rest of a round. No plan looks at the swarms while they fly.
func (u *Auto) QuietFor(iteration int) int { return u.swarms.until - iteration }

// Resume follows the loading of a checkpoint.
func (*Auto) Resume(*run.State) {}

// Warnings returns the doubts about the run's best.
func (u *Auto) Warnings(state *run.State) (warnings []string) {
	r := (*Run)(state)
	if u.ended.reason != "" {
		return u.ended.warnings
	}
	if u.plan == nil || !r.Tally.Best.Exists() {
		return nil
	}
	if doubt := r.runaway(); doubt != "" {
		warnings = append(warnings, doubt)
	}
	return append(warnings, u.plan.warnings(r)...)
}
