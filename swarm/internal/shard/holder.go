package shard

import (
	"cmp"
	"context"
	"slices"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	rules "github.com/starling-pso/starling/swarm/internal/move"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// A Site is a place where a shard can be held.
type Site struct {
	Choice engine.Choice

	// NewScorer returns one for so many particles, with a space, a tally and a pool of its own,
	// and no limits.
	NewScorer func(particles int, speedShare float64) (*evaluation.Scorer, error)
}

// A holder is the link that holds a shard itself. It runs the swarm's loop in small.
type holder struct {
	ctx    context.Context // an order that it cuts short leaves the shard of no use
	engine engine.Engine
	scorer *evaluation.Scorer
	rule   *rules.Classic
	cut    cut

	step       engine.Step
	attraction device.Attraction
	batch      evaluation.Batch
	report     report
}

func newHolder(ctx context.Context, a *assignment, site Site) (*holder, error) {
	l := a.layout(a.index)
	scorer, err := site.NewScorer(l.size, a.SpeedShare)
	if err != nil {
		return nil, err
	}
	scorer.Share = l.share()
	h := &holder{ctx: ctx, scorer: scorer, rule: &rules.Classic{Cognitive: a.cognitive, Social: a.social, Topology: topology.Shaped(l.size, a.shape)}}
	h.cut, h.rule.State.Backend = a.cut, scorer.Backend
	h.engine, err = engine.New(site.Choice, engine.Setup{Particles: l.size, Boundary: a.Boundary, Rule: h.rule}, scorer)
	if err != nil {
		return nil, err
	}

	// Its particles have the streams and the start points of their places in the whole swarm.
	spans := slices.SortedFunc(slices.Values(append(l.ghosts, l.own)), func(a, b held) int { return a.lo - b.lo })
	p, starts := h.engine.Edit(), scorer.Space.Starts
	scorer.Space.Starts = nil
	for _, s := range spans {
		copy(p.Streams.Slice(s.local().lo, s.local().hi).Data(), kernel.NewStreams(a.Seed, uint64(s.lo), s.len()).Data())
		scorer.Space.Starts = append(scorer.Space.Starts, starts[min(s.lo, len(starts)):min(s.hi, len(starts))]...)
	}
	return h, nil
}

func (h *holder) do(o *order) (*report, error) {
	r, e := &h.report, h.engine
	*r = report{best: r.best}
	h.scorer.Pool.MostThreads = 1
	switch o.verb {
	case iterate, move, evaluate:
		h.advance(o)
	case keep:
		e.Reopen(&h.batch)
		e.Keep(&h.batch)
	case cycle:
		h.cycle()
	case write:
		e.Write(o.span.lo, o.span.hi, o.fields, &o.particles)
	case read:
		h.show(o.span, o.fields)
	case release:
		h.scorer.Pool.Dismiss()
		e.Release()
	}
	r.backend, r.fallback, r.threads = e.Name(), e.Fallback(), h.scorer.Pool.MostThreads
	return r, h.err()
}

func (h *holder) err() error { return cmp.Or(h.engine.Err(), h.ctx.Err()) }

func (h *holder) show(s span, fields device.Fields) {
	h.report.span, h.report.fields, h.report.particles = s, fields, h.engine.Read(s.lo, s.hi, fields)
}

// advance takes up the run where an order says that it is, and reports any better point.
func (h *holder) advance(o *order) {
	t, r := h.scorer.Tally, &h.report
	t.Iteration, t.ImprovedAt = o.iteration, o.improvedAt
	t.Best.CopyFrom(&o.best)
	if !o.scatters && !h.engine.Placed() { // its particles have been written
		p := h.engine.Edit()
		p.Home, p.Launch = nil, nil
	}
	switch o.verb {
	case iterate:
		for done := 0; done < max(len(o.inertias), 1) && h.err() == nil; {
			h.plan(o, done)
			done += h.iterate()
			t.Iteration++
		}
	case move:
		h.plan(o, 0)
		h.engine.Move(&h.step, &h.batch)
		h.scorer.Share.Skip(h.batch.Scores)
	default:
		h.scorer.Share.Reach = 0
		h.engine.Edit() // which a repair may do
		h.engine.Reopen(&h.batch)
		h.evaluate(o.span.hi)
	}
	if r.improved = t.Best.Score < o.best.Score || t.Best.Index != o.best.Index; r.improved {
		r.best.CopyFrom(&t.Best)
		r.best.Index %= h.engine.Len() // a burst numbers on through its iterations
		r.improvedAt = t.ImprovedAt
	}
}

// plan makes the step that follows so many of an order's iterations.
func (h *holder) plan(o *order, done int) {
	t := h.scorer.Tally
	h.step = engine.Step{Inertias: o.inertias[done:]}
	if o.scatters && len(h.scorer.Space.Starts) > 0 {
		h.step.Arrange = h.placeStarts
	}
	h.scorer.Share.Reach = (o.lifetime - done - 1) * h.cut.margin
	h.rule.State.Iteration, h.rule.Attraction = t.Iteration, nil
	h.engine.Inform(&h.rule.State)
	if o.attracts {
		h.attraction = device.Attraction{Target: t.Best.Position, Strength: o.attraction}
		h.rule.Attraction = &h.attraction
	}
}

func (h *holder) placeStarts(p *engine.Particles) {
	for i, start := range h.scorer.Space.Starts {
		p.X.Store(i, start)
	}
}

// iterate runs as many of the step's iterations as one pass can, and returns their number.
func (h *holder) iterate() (iterations int) {
	e, step, share := h.engine, &h.step, &h.scorer.Share
	if length := e.Fusable(step); length > 0 {
		step.Inertias = step.Inertias[:min(length, len(step.Inertias))]
		iterations = max(len(step.Inertias), 1)
		e.Fuse(h.ctx, step, &h.batch)
		h.count(iterations * (share.Hi - share.Lo))
		return iterations
	}
	e.Move(step, &h.batch)
	if h.err() == nil && h.evaluate(e.Len()) {
		e.Keep(&h.batch)
	}
	return 1
}

// evaluate scores the open batch up to a particle, and reports whether it could.
func (h *holder) evaluate(hi int) (done bool) {
	b, share := &h.batch, &h.scorer.Share
	if share.Skip(b.Scores); !h.scorer.Prepare(h.ctx, b) {
		return false
	}
	share.Skip(b.Scores) // again, since a start point is always prepared
	b.Scores = b.Scores[:hi]
	h.scorer.Open(b)
	h.count(countWithin(b.Waiting(), span{share.Lo, share.Hi}))
	return h.engine.Evaluate(h.ctx, b)
}

// count notes evaluations of its own particles.
func (h *holder) count(evaluations int) {
	if evaluations > 0 {
		h.report.evaluations += evaluations
		h.report.evaluatedAt = h.scorer.Tally.Iteration + 1
	}
}

func countWithin(sorted []int, s span) int {
	first, _ := slices.BinarySearch(sorted, s.lo)
	end, _ := slices.BinarySearch(sorted, s.hi)
	return end - first
}

// cycle leaves the first group's leader in the place of the last one's.
func (h *holder) cycle() {
	n := h.engine.Len()
	last := (n - 1) / h.cut.shape.Group * h.cut.shape.Group
	p := h.engine.Read(tileOf(last), n, device.BestScores)
	leader := p.First + score.Lowest(p.BestScores, last-p.First, n-p.First)
	h.engine.CycleLeaders()
	h.report.leader = leader
	h.show(span{tileOf(leader), min(tileOf(leader)+kernel.Lanes, n)}, state)
}
