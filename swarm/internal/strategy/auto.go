package strategy

import (
	"cmp"
	"fmt"

	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// auto is rounds of many small swarms, with local help. What help, and when, is up to
// its plan: one for fits, one for noisy objectives, and one for all else.
type auto struct {
	swarms swarms
	kind   planKind
	plan   plan

	// A reason with which a run of version 1 had ended by itself.
	ended limit.Reason
}

// A plan decides what each of auto's iterations does.
type plan interface {
	// schedule gives some jobs a quota, or leaves the iteration to the swarms.
	schedule(r *Run, s *swarms)

	// book takes in the last iteration. Doing it twice does no harm.
	book(r *Run, s *swarms)

	// settled returns the reason to stop, if going on is unlikely to find better.
	settled(r *Run) limit.Reason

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

func buildAuto(a *Algorithm, _ *settings.Reader) {
	if !a.sizeGiven {
		a.Size = max(2*groupSize, a.starts)
	}
	u := &auto{swarms: newSwarms(a.Size, a.sizeGiven)}
	a.topology = topology.GroupsOf(u.swarms.group)
	a.supervisor, a.placer, a.Grows = u, &u.swarms, true
}

func (u *auto) adopt(kind planKind) {
	u.kind, u.plan = kind, [planKinds]plan{generalPlan: &portfolio{}, fitPlan: &fitting{}, noisePlan: &averaging{}}[kind]
}

// extraPoints bounds the points that the first local searches add. Later ones only
// multiply where points are short.
func (*auto) extraPoints(dim int) int { return 3*(mostSwarmCoordinates/dim) + 3*mostJobPoints }

func (u *auto) schedule(r *Run) {
	u.ended = ""
	u.plan.schedule(r, &u.swarms)
}

func (u *auto) review(r *Run, reason limit.Reason) limit.Reason {
	switch {
	case u.kind != unplanned:
	case r.Problem.HasJacobians:
		u.adopt(fitPlan)
	default:
		u.adopt(generalPlan)
	}
	if len(r.Jobs) > 0 { // such a run was still polishing
		u.ended = ""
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
	return cmp.Or(u.ended, u.plan.settled(r))
}

// quietFor is the rest of a round. No plan looks at the swarms while they fly.
func (u *auto) quietFor(iteration int) int { return u.swarms.until - iteration }

func (*auto) resume(*Run) {}

func (u *auto) warnings(r *Run) (warnings []string) {
	if u.plan == nil || !r.Tally.Best.Exists() {
		return nil
	}
	if d := r.Space.Runaway(r.Tally.Best.Position); d >= 0 {
		warnings = append(warnings, fmt.Sprintf("%s has run off as far as numbers go, so there may be no optimum: give it bounds", r.Space.Name(d)))
	} else if overflows(r.Tally.Best.Score) {
		warnings = append(warnings, "the value is about to overflow, so there may be no optimum: give narrower bounds")
	}
	return append(warnings, u.plan.warnings(r)...)
}

func overflows(best float64) bool { return best < -space.Farthest }

func (u *auto) persist(c *store.Codec, r *Run) {
	if c.Version() == 1 {
		u.loadVersion1(c, r)
		return
	}
	u.swarms.persist(c)
	u.ended = limit.Reason(c.Text(string(u.ended)))
	store.Index(c, &u.kind, int(planKinds))
	if c.Reading() {
		u.adopt(u.kind)
	}
	if u.plan != nil && c.Require((u.kind == fitPlan) == r.Problem.HasJacobians) {
		u.plan.persist(c, r)
	}
}
