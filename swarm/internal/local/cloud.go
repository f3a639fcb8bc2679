package local

import (
	"math"

	"github.com/starling-pso/starling/swarm/internal/cma"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// A Cloud runs a [cma.Cloud] until it has nothing more to give. Since it only needs
// ranks, kinks, noise and constraints do not trouble it.
type Cloud struct {
	problem *Problem
	cloud   *cma.Cloud
	build   func() *cma.Cloud // which waits for the thread that runs it
	samples int
	least   []float64 // spreads that are as good as none
	spreads []float64

	record             float64 // the lowest median of any generation
	recordAt           int
	flatFor, behindFor int // generations

	// For a noisy objective: the mean's average since the record.
	averages bool
	average  []float64
}

// NewCloud starts about a centre, with a standard deviation for each variable. It
// returns nil if no variable can move.
func NewCloud(p *Problem, centre, spreads []float64, samples int, source *random.Source) *Cloud {
	// A minimum of zero at zero could be approached until the numbers run out.
	leastShare := 1e-15
	if p.IsWide(samples) {
		leastShare = tuning.WideShrinkage
	}

	if !p.Space.CanMove() {
		return nil
	}
	s := &Cloud{problem: p, samples: max(samples, cma.MinSamples), record: score.Worst}
	vectors(p.dim(), &s.least, &s.spreads, &s.average)
	floors := make([]float64, p.dim())
	for d, spread := range spreads {
		s.spreads[d], s.least[d] = spread, leastShare*spread
		if p.Space.Kinds[d] == space.Integer {
			s.spreads[d], s.least[d], floors[d] = max(spread, 0.5), 2*tuning.IntegerSpread, tuning.IntegerSpread
		}
	}
	copy(s.average, centre)
	seed := source.Split().Stream
	s.build = func() *cma.Cloud {
		cloud := cma.New(p.Backend, p.Space.Limits, s.average, s.spreads, s.samples, seed)
		cloud.SetLeastSpreads(floors)
		return cloud
	}
	return s
}

func (s *Cloud) built() *cma.Cloud {
	if s.cloud == nil {
		s.cloud = s.build()
	}
	s.cloud.Share = s.problem.Share
	return s.cloud
}

// Average makes the cloud keep what Centre needs, and go on whatever the incumbent.
func (s *Cloud) Average() { s.averages = true }

// Centre returns the best guess at a noisy objective's minimum. It is the mean's
// recent average, or with constraints, which that might miss, the last best sample.
func (s *Cloud) Centre() []float64 { return s.average }

// Largest implements [Search].
func (s *Cloud) Largest() int { return s.samples }

// Propose implements [Search].
func (s *Cloud) Propose(r *Request) { r.Refer(Scores, s.built().Sample()) }

// Accept implements [Search].
func (s *Cloud) Accept(r *Request) (finished bool) {
	s.built().Update(r.Scores, s.problem.Repairs)
	best, median := s.cloud.Best(), s.cloud.Median()
	if median < s.record {
		s.record, s.recordAt = median, s.cloud.Generations()
	}
	s.flatFor = countWhile(s.flatFor, score.Close(best, median, 1e-14))
	s.behindFor = countWhile(s.behindFor, !s.averages && isOutOfReach(s.problem.Incumbent, best, median))
	if s.averages {
		s.updateAverage(r)
	}
	return s.settled()
}

func countWhile(count int, holds bool) int {
	if holds {
		return count + 1
	}
	return 0
}

// isOutOfReach reports whether feasible samples differ too little to close the gap
// to an incumbent.
func isOutOfReach(incumbent, best, median float64) bool {
	return median <= score.WorstFeasible && best-incumbent > tuning.CloudReach*(median-best)
}

func (s *Cloud) updateAverage(r *Request) {
	if len(s.problem.Constraints) > 0 {
		r.Positions.Load(score.Lowest(r.Scores, 0, len(r.Scores)), s.average)
		return
	}
	mean, share := s.spreads, 1/float64(s.cloud.Generations()-s.recordAt+1)
	s.cloud.Mean(mean)
	for d, x := range mean {
		s.average[d] = s.problem.Space.Clamp(d, math.FMA(share, x-s.average[d], s.average[d]))
	}
}

// settled reports whether the samples have long been alike, or no better.
func (s *Cloud) settled() bool {
	const checkEvery = 8
	n, samples, age := s.problem.dim(), s.cloud.Samples(), s.cloud.Generations()
	patience := 40 + 60*n/samples
	if s.problem.IsWide(samples) { // among ripples its median falls by less than its noise, for long
		patience += min(n, tuning.MostFullShape)
	}
	if s.flatFor >= 5 || s.behindFor >= 10 || age-s.recordAt > patience || age > 1000+min(400*n/samples*n, 100_000) {
		return true
	}
	return age%checkEvery == 0 && (s.cloud.Degenerate() || s.shrunk())
}

func (s *Cloud) shrunk() bool {
	s.cloud.Spreads(s.spreads)
	continuous := false
	for d, spread := range s.spreads {
		if spread > s.least[d] {
			return false
		}
		continuous = continuous || s.problem.Space.Continuous(d)
	}
	return continuous
}

// Persist implements [Search].
func (s *Cloud) Persist(c *store.Codec, p *Problem) {
	if c.Reading() {
		s.problem, s.cloud = p, cma.Load(c, p.Backend, p.Space.Limits)
		s.samples = s.cloud.Samples()
		vectors(p.dim(), &s.least, &s.spreads, &s.average)
	} else {
		s.built().Persist(c)
	}
	c.Rows(s.least, s.average)
	c.Float(&s.record)
	store.Int(c, &s.recordAt, &s.flatFor, &s.behindFor)
	c.Flags(&s.averages)
}
