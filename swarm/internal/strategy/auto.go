package strategy

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// auto works in rounds. In each, many small swarms search alone, and a local
// polish refines what they found. The next round starts afresh, twice as large.
type auto struct {
	size      int  // of a swarm
	fixedSize bool // the user chose the number of particles

	round   int
	stage   stage
	began   int    // the iteration at which the round did
	spent   int64  // and the evaluations by then
	streams uint64 // how many the rounds' particles have had

	leader    score.Record // the round's best
	polished  bool         // a polish found it
	consensus consensus
}

type stage uint8

const (
	searching stage = iota
	polishingWidely
	tryingAxes
	polishingClosely
	restarting
	finishing
)

const (
	autoGroup    = 16      // particles in a swarm
	autoDoubling = 8       // how often the rounds double, before they start small again
	autoMost     = 1 << 22 // coordinates that doubling may lead to
)

func buildAuto(a *Algorithm, _ *settings.Reader) {
	u := &auto{fixedSize: a.sizeGiven, consensus: newConsensus()}
	if !u.fixedSize {
		a.Size = max(2*autoGroup, a.starts)
	}
	u.size, u.streams = min(autoGroup, a.Size), uint64(kernel.Padded(a.Size))
	a.topology, a.supervisor, a.placer, a.actions = topology.GroupsOf(u.size), u, u, []action{u}
	a.Grows = true
	a.extraPoints = u.extraPoints
}

// extraPoints bounds the points that a larger round and the polishes add.
func (u *auto) extraPoints(dim int) int {
	samples := max(min(2*local.LeastSamples(dim)<<autoDoubling, autoMost/4/dim), 2*local.LeastSamples(dim))
	return 3*min(2*autoGroup<<autoDoubling, autoMost/dim) + 4*samples + 2*local.AxisSamples
}

// grown doubles a count for each round, as far as memory is sure to allow.
func (u *auto) grown(count, dim, most int) int {
	return max(min(count<<(u.round%(autoDoubling+1)), most/dim), count)
}

func (u *auto) review(r *Run, reason limit.Reason) limit.Reason {
	if r.Searched != nil && u.leader.TakeBest(r.Searched.Positions, r.Searched.Scores) {
		u.polished = u.stage != tryingAxes
	}
	if reason != "" {
		return reason
	}
	for r.Search == nil {
		switch u.stage {
		case searching:
			if !u.searchedEnough(r) {
				return ""
			}
			u.stage, r.Search = polishingWidely, u.polishWidely(r)
		case polishingWidely:
			u.stage = tryingAxes
			if u.leader.Exists() && !r.fits() {
				r.Search = local.NewAxes(r.Problem, u.leader)
			}
		case tryingAxes:
			u.stage, r.Search = polishingClosely, u.polishClosely(r)
		case polishingClosely:
			u.consensus.add(u.leader.Score)
			if !r.Limits.None() || !u.consensus.settled(u.round+1, r) {
				u.stage = restarting
				return ""
			}
			u.stage, r.Search = finishing, u.finishFit(r)
		case restarting:
			return ""
		case finishing:
			return u.consensus.reason()
		}
	}
	return ""
}

// searchedEnough leaves the polish at least half of what a limit allows.
func (u *auto) searchedEnough(r *Run) bool {
	const least, perDim, most = 20, 2, 400
	age, l := r.Tally.Iteration-u.began, r.Limits
	return age >= least && (r.fits() || l.Iterations > 0 && age >= l.Iterations-r.Tally.Iteration) ||
		age >= min(least+perDim*r.Space.Dim(), most) ||
		l.Stall > 0 && 2*(r.Tally.Iteration-r.Tally.ImprovedAt) >= l.Stall && u.round == 0 ||
		r.Tally.Evaluations-u.spent >= r.affordable()
}

// polishWidely starts from every swarm's best if the objective is a sum of
// squares. Otherwise it starts from the best of all, with a cloud that spans the
// swarms and so feels the landscape's overall slope.
func (u *auto) polishWidely(r *Run) local.Search {
	const mostStarts = 1024
	p, dim := r.Engine.Particles(), r.Space.Dim()
	var leaders []score.Ranked
	for lo := 0; lo < p.Len(); lo += u.size {
		if i := score.Lowest(p.BestScores, lo, min(lo+u.size, p.Len())); p.BestScores[i] < score.Worst {
			leaders = append(leaders, score.Ranked{Score: p.BestScores[i], Index: i})
		}
	}
	u.leader = score.NewRecord(dim)
	if len(leaders) == 0 {
		return nil
	}
	slices.SortFunc(leaders, score.Ranked.Compare)
	u.leader, u.polished = p.Record(leaders[0].Index), false
	u.consensus.calibrate(u.leader.Score)

	if !r.fits() {
		return local.NewCloud(r.Problem, u.leader.Position, r.spreads(u.leader.Position), u.grown(2*local.LeastSamples(dim), dim, autoMost/4))
	}
	starts := make([]score.Record, min(len(leaders), mostStarts, max(autoMost/(dim*dim), 1)))
	for k := range starts {
		starts[k] = p.Record(leaders[k].Index)
	}
	m := local.NewMarquardt(r.Problem, starts)
	m.Rough, m.Ended = true, u.consensus.addDescent
	return m
}

// polishClosely refines the round's best where it is, unless the wide cloud has.
// A fit can wait for its last digits only if auto decides when the run ends.
func (u *auto) polishClosely(r *Run) local.Search {
	switch {
	case r.fits() && !r.Limits.None():
		return u.finishFit(r)
	case r.fits() || !u.leader.Exists() || u.polished:
		return nil
	}
	spreads := r.spreads(u.leader.Position)
	for d := range spreads {
		spreads[d] /= 100
	}
	return local.NewCloud(r.Problem, u.leader.Position, spreads, local.LeastSamples(len(spreads)))
}

func (u *auto) finishFit(r *Run) local.Search {
	fit := &u.consensus.fit
	if !fit.rough {
		return nil
	}
	fit.rough = false
	return local.NewMarquardt(r.Problem, []score.Record{fit.Record})
}

// act begins the next round, once it is sure that the run goes on.
func (u *auto) act(r *Run) {
	if u.stage != restarting {
		return
	}
	u.round++
	u.stage, u.began, u.spent = searching, r.Tally.Iteration+1, r.Tally.Evaluations
	n := r.Engine.Len()
	if !u.fixedSize {
		n = u.grown(2*autoGroup, r.Space.Dim(), autoMost)
	}
	r.Engine.Edit().Reset(n, r.Space, kernel.NewStreams(r.Seed, u.streams, n))
	u.streams += uint64(kernel.Padded(n))
}

// place shrinks some swarms towards zero, by another factor in each variable.
// Users' boxes often reach from zero to decades beyond the answer, where an even
// scatter would hardly look. That is the rule among the parameters of a fit.
func (u *auto) place(r *Run, p *engine.Particles) {
	for lo := 0; lo < p.Len(); lo += u.size {
		if everyFourth := lo/u.size%4 == 3; everyFourth == r.fits() {
			continue
		}
		decades := float64(int(1) << r.Random.IntN(4))
		for d, side := range p.Home {
			anchor := min(max(0, side.Lower), side.Upper)
			if r.Space.Kinds[d] != space.Linear || math.Abs(anchor) > (side.Upper-side.Lower)/100 {
				continue
			}
			zoom := kernel.Pow(10, -decades*r.Random.Float64())
			for i := lo; i < min(lo+u.size, p.Len()); i++ {
				p.X.Set(i, d, r.Space.Clamp(d, math.FMA(p.X.At(i, d)-anchor, zoom, anchor)))
				p.V.Set(i, d, p.V.At(i, d)*zoom)
			}
		}
	}
}

func (*auto) quietFor(int) int { return 1 }

func (u *auto) resume(r *Run) {
	if m, ok := r.Search.(*local.Marquardt); ok {
		m.Ended = u.consensus.addDescent
	}
}

func (u *auto) persist(c *store.Codec, r *Run) {
	store.Int(c, &u.round, &u.began)
	store.Int(c, &u.stage)
	store.Int(c, &u.spent)
	store.Int(c, &u.streams)
	c.Require(u.round >= 0 && u.stage <= finishing)
	u.leader.Persist(c, r.Space.Dim())
	u.polished = c.Bool(u.polished)
	u.consensus.persist(c, r.Space.Dim())
}
