package auto

import (
	"cmp"
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// swarms is auto's particles: groups that search alone, in rounds that each start afresh.
type swarms struct {
	first int  // particles in the first round
	fixed bool // the user chose that many for all rounds
	group int

	streams uint64 // how many the rounds' particles have had
	until   int    // the iteration that ends the round
}

func newSwarms(particles int, fixed bool) swarms {
	return swarms{first: particles, fixed: fixed, group: min(tuning.GroupSize, particles), streams: uint64(kernel.Padded(particles))}
}

// flying reports whether the round has iterations left.
func (s *swarms) flying(r *Run) bool { return r.Tally.Iteration < s.until }

// size returns the particles of a round that would like so many.
func (s *swarms) size(r *Run, wanted int) int {
	if s.fixed {
		return s.first
	}
	return max(min(wanted, tuning.MostSwarmCoordinates/r.Space.Dim())/tuning.GroupSize, 2) * tuning.GroupSize
}

// scatter begins a round of about so many particles.
func (s *swarms) scatter(r *Run, particles, iterations int) {
	n := s.size(r, particles)
	r.Engine.Edit().Reset(n, r.Space, kernel.NewStreams(r.Seed, s.streams, n))
	s.streams += uint64(kernel.Padded(n))
	s.fly(r, iterations)
	s.until++
}

// fly lets the particles go on, but leaves the local searches half of what a limit allows.
func (s *swarms) fly(r *Run, iterations int) {
	iterations = int(min(int64(iterations), r.affordable()/int64(2*r.Engine.Len())))
	if most := r.Limits.Iterations; most > 0 {
		iterations = min(iterations, (most-r.Tally.Iteration)/2)
	}
	if most := r.Limits.Stall; most > 0 {
		iterations = min(iterations, (r.Tally.ImprovedAt+most-r.Tally.Iteration)/2)
	}
	s.until = r.Tally.Iteration + iterations
}

// place shrinks some groups towards zero, by another factor in each variable. That is
// the rule among the parameters of a fit, and in a vast box. There, others take the whole
// box, sizes near 1, or those of the best so far or of a fit's data.
func (s *swarms) place(r *Run, p *engine.Particles) {
	fit, vast, best := r.Problem.HasJacobians, r.Space.Vast(), &r.Tally.Best
	home, launch := make([]kernel.Limit, r.Space.Dim()), make([]kernel.Limit, r.Space.Dim())
	for lo := 0; lo < p.Len(); lo += s.group {
		decades, turn := 0.0, lo/s.group%4
		switch {
		case vast && turn == 1 && (!fit || lo/s.group%8 == 1):
			decades = space.WholeBox
		case (turn == 3) != (fit || vast):
			decades = space.DrawDecades(r.Random)
		case !vast:
			continue
		}
		for d := range home {
			if vast && turn == 2 && !fit && best.Exists() {
				home[d].Lower, home[d].Upper = r.Space.Around(d, best.Position[d])
			} else {
				home[d].Lower, home[d].Upper = r.Space.Zoom(d, decades, r.Random)
			}
		}
		if vast && fit && turn%2 == 0 && lo/s.group%8 != 0 {
			r.applyHints(home)
		}
		for d, side := range home {
			speed := cmp.Or((side.Upper-side.Lower)/2, p.Launch[d].Upper)
			launch[d] = kernel.Limit{Lower: -speed, Upper: speed}
		}
		hi := min(lo+s.group, p.Len())
		r.Backend.Uniform(p.X.Slice(lo, hi), p.Streams.Slice(lo, hi), home)
		r.Backend.Uniform(p.V.Slice(lo, hi), p.Streams.Slice(lo, hi), launch)
	}
}

// leaders returns the bests of up to so many groups, the best first.
func (s *swarms) leaders(r *Run, most int) (leaders []score.Record) {
	_, scores := r.Engine.Scores()
	var ranked []score.Ranked
	for lo := 0; lo < len(scores); lo += s.group {
		if i := score.Lowest(scores, lo, min(lo+s.group, len(scores))); scores[i] < score.Worst {
			ranked = append(ranked, score.Ranked{Score: scores[i], Index: i})
		}
	}
	slices.SortFunc(ranked, score.Ranked.Compare)
	for _, leader := range ranked[:min(len(ranked), most)] {
		leaders = append(leaders, r.Engine.Particles().Record(leader.Index))
	}
	return leaders
}

// spreads returns, for each variable, the median distance from a position to the
// particles' bests.
func spreads(r *Run, position []float64) []float64 {
	const mostSampled, leastShare = 64, 1e-9
	p := r.Engine.Particles()
	spreads, stride := make([]float64, len(position)), slice.Parts(p.Len(), mostSampled)
	var distances []float64
	for d, x := range position {
		distances = distances[:0]
		for i := 0; i < p.Len(); i += stride {
			distances = append(distances, math.Abs(p.Best.At(i, d)-x))
		}
		slices.Sort(distances)
		spreads[d] = min(max(distances[len(distances)/2], leastShare*r.Space.Size(d, x)), r.Space.Unit(d, x))
	}
	return spreads
}
