package swarm

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
)

// auto works in rounds. In each, many small swarms search alone, and a local
// polish refines what they found. The next round starts afresh, twice as large.
type auto struct {
	groups
	fixedSize bool // the user chose the number of particles

	round   int
	stage   stage
	began   int    // the iteration at which the round did
	spent   int64  // and the evaluations by then
	streams uint64 // how many the rounds' particles have had

	leader   record // the round's best
	polished bool   // a polish found it
	verdict  verdict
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

func buildAuto(a *algorithm, _ *settings) {
	u := &auto{fixedSize: a.sizeGiven, verdict: newVerdict()}
	if !u.fixedSize {
		a.size = max(2*autoGroup, a.starts)
	}
	u.size, u.streams = min(autoGroup, a.size), uint64(kernel.Padded(a.size))
	a.topology, a.supervisor, a.placer, a.actions = u, u, u, []action{u}
}

// extraPoints bounds the points that a larger round and the polishes add.
func (u *auto) extraPoints(dim int) int {
	samples := max(min(2*leastSamples(dim)<<autoDoubling, autoMost/4/dim), 2*leastSamples(dim))
	return 3*min(2*autoGroup<<autoDoubling, autoMost/dim) + 4*samples + 2*axisSamples
}

// grown doubles a count for each round, as far as memory is sure to allow.
func (u *auto) grown(count, dim, most int) int {
	return max(min(count<<(u.round%(autoDoubling+1)), most/dim), count)
}

func (u *auto) review(s *Swarm, reason Reason) Reason {
	if s.onErrand && u.leader.takeBest(s.batch.points, s.batch.scores) {
		u.polished = u.stage != tryingAxes
	}
	if reason != "" {
		return reason
	}
	for s.errand == nil {
		switch u.stage {
		case searching:
			if !u.searchedEnough(s) {
				return ""
			}
			u.stage, s.errand = polishingWidely, u.polishWidely(s)
		case polishingWidely:
			if u.stage = tryingAxes; u.leader.exists() && !s.linearizes() {
				s.errand = newAxes(u.leader)
			}
		case tryingAxes:
			u.stage, s.errand = polishingClosely, u.polishClosely(s)
		case polishingClosely:
			if u.verdict.add(u.leader.score); !s.limits.none() || !u.verdict.settled(u.round+1, s) {
				u.stage = restarting
				return ""
			}
			u.stage, s.errand = finishing, u.finishFit()
		case restarting:
			return ""
		case finishing:
			return u.verdict.reason()
		}
	}
	return ""
}

// searchedEnough leaves the polish at least half of what a limit allows.
func (u *auto) searchedEnough(s *Swarm) bool {
	const least, perDim, most = 20, 2, 400
	age, l := s.iteration-u.began, &s.limits
	return age >= least && (s.linearizes() || l.iterations > 0 && age >= l.iterations-s.iteration) ||
		age >= min(least+perDim*s.space.dim(), most) ||
		l.stall > 0 && 2*(s.iteration-s.improvedAt) >= l.stall && u.round == 0 ||
		s.evaluations-u.spent >= l.affordable(s.evaluations)
}

// polishWidely starts from every swarm's best if the objective is a sum of
// squares. Otherwise it starts from the best of all, with a cloud that spans the
// swarms and so feels the landscape's overall slope.
func (u *auto) polishWidely(s *Swarm) errand {
	const mostStarts = 1024
	s.fetchParticles()
	p, dim := s.particles, s.space.dim()
	var leaders []ranked
	for lo := 0; lo < p.len(); lo += u.size {
		if i := p.bestOf(lo, min(lo+u.size, p.len())); p.bestScores[i] < worstScore {
			leaders = append(leaders, ranked{p.bestScores[i], i})
		}
	}
	if u.leader = newRecord(dim); len(leaders) == 0 {
		return nil
	}
	slices.SortFunc(leaders, ranked.compare)
	u.leader, u.polished = p.record(leaders[0].index), false
	u.verdict.calibrate(u.leader.score)

	if !s.linearizes() {
		return s.adaptFrom(u.leader.position, s.spreads(u.leader.position), u.grown(2*leastSamples(dim), dim, autoMost/4))
	}
	starts := make([]record, min(len(leaders), mostStarts, max(autoMost/(dim*dim), 1)))
	for k := range starts {
		starts[k] = p.record(leaders[k].index)
	}
	return newMarquardt(starts, &u.verdict)
}

// polishClosely refines the round's best where it is, unless the wide cloud has.
// A fit can wait for its last digits only if auto decides when the run ends.
func (u *auto) polishClosely(s *Swarm) errand {
	switch {
	case s.linearizes() && !s.limits.none():
		return u.finishFit()
	case s.linearizes() || !u.leader.exists() || u.polished:
		return nil
	}
	spreads := s.spreads(u.leader.position)
	for d := range spreads {
		spreads[d] /= 100
	}
	return s.adaptFrom(u.leader.position, spreads, leastSamples(len(spreads)))
}

func (u *auto) finishFit() errand {
	fit := &u.verdict.fit
	if !fit.rough {
		return nil
	}
	fit.rough = false
	return newMarquardt([]record{fit.record}, nil)
}

// act begins the next round, once it is sure that the run goes on.
func (u *auto) act(s *Swarm) {
	if u.stage != restarting {
		return
	}
	s.takeParticles()
	u.round++
	u.stage, u.began, u.spent = searching, s.iteration+1, s.evaluations
	n := s.particles.len()
	if !u.fixedSize {
		n = u.grown(2*autoGroup, s.space.dim(), autoMost)
	}
	s.particles.reset(n, s.space, kernel.NewStreams(s.seed, u.streams, n))
	u.streams += uint64(kernel.Padded(n))
}

// place shrinks some swarms towards zero, by another factor in each variable.
// Users' boxes often reach from zero to decades beyond the answer, where an even
// scatter would hardly look. That is the rule among the parameters of a fit.
func (u *auto) place(s *Swarm, box []kernel.Limit) {
	p := s.particles
	for lo := 0; lo < p.len(); lo += u.size {
		if everyFourth := lo/u.size%4 == 3; everyFourth == s.linearizes() {
			continue
		}
		decades := float64(int(1) << s.dice.IntN(4))
		for d, side := range box {
			anchor := min(max(0, side.Lower), side.Upper)
			if s.space.kinds[d] != Linear || math.Abs(anchor) > (side.Upper-side.Lower)/100 {
				continue
			}
			zoom := kernel.Pow(10, -decades*s.random.Float64())
			for i := lo; i < min(lo+u.size, p.len()); i++ {
				p.x.Set(i, d, s.space.clamp(d, math.FMA(p.x.At(i, d)-anchor, zoom, anchor)))
				p.v.Set(i, d, p.v.At(i, d)*zoom)
			}
		}
	}
}
