package auto

import (
	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/run"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// Persist stores or loads the little that every later release reads: which random streams
// are used up, and how the run ended if it has.
func (u *Auto) Persist(c *store.Codec, r *run.State) {
	switch c.Version() {
	case 1:
		u.loadVersion1(c, r.Space.Dim())
	case 2:
		u.loadVersion2(c, r.Space.Dim())
	default:
		store.Int(c, &u.swarms.streams)
		u.ended.reason = limit.Reason(c.Text(string(u.ended.reason)))
		store.List(c, &u.ended.warnings, 1, func(warning *string) { *warning = c.Text(*warning) })
	}
}

// PersistPlan stores or loads the private state, whose layout any release may change.
func (u *Auto) PersistPlan(c *store.Codec, r *run.State) {
	store.Int(c, &u.swarms.until)
	store.Index(c, &u.kind, int(planKinds))
	if c.Reading() {
		u.adopt(u.kind)
	}
	if u.plan != nil && c.Require((u.kind == fitPlan) == r.Problem.HasJacobians) {
		u.plan.persist(c, (*Run)(r))
	}
}

// Restart takes the place of PersistPlan when a file has another layout. The run carries
// on from its best point, as a new one does from its first.
func (u *Auto) Restart(r *run.State, wasSearching bool) {
	if wasSearching && u.ended.beforePolish {
		u.ended = ending{}
	}
	if best := &r.Tally.Best; best.Exists() && !r.Problem.HasJacobians { // so that it does not count as a late gain
		u.kind, u.plan = generalPlan, &portfolio{evidence: evidence{best: best.Score, hasBest: true}}
	}
}

// Persist stores or loads why the swarm stopped, and whether the polish confirmed its best.
func (p *Polish) Persist(c *store.Codec, r *run.State) {
	p.reason = limit.Reason(c.Text(string(p.reason)))
	switch c.Version() {
	case 1:
		p.refiner.verified = true
	case 2:
		p.refiner.verified = skipRefiner(c, r.Space.Dim())
	default:
		c.Flags(&p.refiner.verified)
	}
}

// PersistPlan is [Auto.PersistPlan].
func (p *Polish) PersistPlan(c *store.Codec, r *run.State) { p.refiner.persist(c, r.Space.Dim()) }

// Restart begins a polish again, if one was under way.
func (p *Polish) Restart(state *run.State, wasSearching bool) {
	if r := (*Run)(state); wasSearching && p.reason != "" {
		r.start(p.first(r), 0)
	}
}

// Versions 1 and 2 have the private state in their midst, so it is counted out word by word.

const recordWords = 3 // beside the position

func (u *Auto) loadVersion1(c *store.Codec, dim int) {
	const lastStage = 5
	var stage, agreed, arrivals, skipped int
	var best float64
	store.Int(c, &skipped, &skipped, &stage, &skipped)
	store.Int(c, &u.swarms.streams)
	c.Require(stage >= 0 && stage <= lastStage)
	c.Skip(dim + recordWords + 1)
	store.Int(c, &skipped, &agreed, &skipped, &arrivals)
	c.Float(&best)
	c.Skip(2 + dim + recordWords + 1)

	u.ended.beforePolish = true
	switch {
	case stage < lastStage:
	case agreed == 0 && arrivals < 2 || best == score.Worst:
		u.ended.reason = limit.Stall
	default:
		u.ended.reason = limit.Converged
	}
}

func (u *Auto) loadVersion2(c *store.Codec, dim int) {
	const function, fit, noise = 1, 2, 3
	store.Int(c, &u.swarms.streams)
	c.Skip(1)
	u.ended.reason = limit.Reason(c.Text(""))
	var kind int
	switch store.Index(c, &kind, noise+1); kind {
	case function:
		c.Skip(22)
		skipRefiner(c, dim)
		c.Skip(3)
		skipList(c, 1)
		c.Skip(2)
		skipList(c, dim+recordWords)
		skipList(c, 2*dim)
		c.Skip(1)
	case fit:
		c.Skip(8)
		for range 6 {
			skipList(c, 3*dim+recordWords+2)
		}
	case noise:
		c.Skip(dim + 5)
	}
}

func skipRefiner(c *store.Codec, dim int) (verified bool) {
	c.Skip(dim + recordWords + 2)
	verified = c.Bool(false)
	c.Skip(2)
	skipList(c, 1)
	return verified
}

func skipList(c *store.Codec, wordsEach int) { c.Skip(c.Count(0, wordsEach) * wordsEach) }
