package local

import (
	"cmp"
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/cma"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// Blocks searches too many variables for one covariance, by cooperative coevolution. It
// finds their [interactions], and gives each block of them a cloud of its own, which varies
// the best point. Turns go to the block that promises most. It ends only if it finds no blocks.
type Blocks struct {
	problem      *Problem
	source       *random.Source
	best         score.Record
	interactions *interactions // until they are complete

	blocks      []*block
	turns       int     // so far
	current     int     // the block whose turn it is
	generations int     // of that turn
	before      float64 // the best score when it began
}

// A block is some variables, and the cloud that searches them.
type block struct {
	variables []int
	cloud     *cma.Cloud // or nil before its first turn
	restarts  int

	// promise is what its last turn gained, or the scatter of its scores if that is more.
	// It is zero once the cloud has no more to give.
	promise float64
	weight  float64 // the first promise

	leastScatter float64
	idle         int // turns in a row with no gain and no less scatter
}

// NewBlocks starts from a point. It draws from the problem's own source.
func NewBlocks(p *Problem, from *score.Record) *Blocks {
	return &Blocks{problem: p, source: p.Random.Split(), best: from.Clone(), interactions: newInteractions(p, from.Position)}
}

// CanSplit reports whether a problem suits [Blocks].
func CanSplit(p *Problem) bool {
	return len(p.Constraints) == 0 && p.dim() > tuning.MostFullShape && p.dim() <= tuning.MostSplit && len(p.continuous()) > tuning.MostFullShape
}

// Offer gives it a point that another search has found, between two requests.
func (s *Blocks) Offer(found *score.Record) {
	if found.Score < s.best.Score {
		s.before += found.Score - s.best.Score
		s.best.CopyFrom(found)
	}
}

// Largest implements [Search].
func (s *Blocks) Largest() int {
	largest := 2 + 2*mostTests
	for _, b := range s.blocks {
		largest = max(largest, s.samples(b.restarts+1))
	}
	return largest
}

func (s *Blocks) samples(restarts int) int {
	most := max(min(tuning.MostBlockSamples, mostCoordinates/s.problem.dim()*4), tuning.BlockSamples)
	return min(tuning.BlockSamples<<min(restarts, 16), kernel.Padded(most))
}

// Propose implements [Search].
func (s *Blocks) Propose(r *Request) {
	if s.interactions != nil {
		s.interactions.propose(r)
		return
	}
	b := s.blocks[s.current]
	if b.cloud == nil {
		s.launch(b)
	}
	b.cloud.Share = s.problem.Share
	samples, dim := b.cloud.Sample(), s.problem.dim()
	r.copies(s.problem, Scores, s.best.Position, samples.Len())
	for first := 0; first < samples.Len(); first += kernel.Lanes {
		from, to := samples.Data()[first*samples.Dim():], r.Positions.Data()[first*dim:]
		for j, d := range b.variables {
			copy(to[d*kernel.Lanes:][:kernel.Lanes], from[j*kernel.Lanes:])
		}
	}
}

func (b *block) limits(p *Problem) (limits []kernel.Limit) {
	for _, d := range b.variables {
		limits = append(limits, p.Space.Limits[d])
	}
	return limits
}

func (s *Blocks) launch(b *block) {
	var centre, spreads []float64
	for _, d := range b.variables {
		x := s.best.Position[d]
		centre, spreads = append(centre, x), append(spreads, tuning.FollowingSpread*s.problem.Space.Unit(d, x))
	}
	b.cloud = cma.New(s.problem.Backend, b.limits(s.problem), centre, spreads, s.samples(b.restarts), s.source.Split().Stream)
	b.leastScatter, b.idle = score.Worst, 0
}

// Accept implements [Search].
func (s *Blocks) Accept(r *Request) (finished bool) {
	s.best.TakeBest(r.Positions, r.Scores)
	if s.interactions != nil {
		if s.interactions.accept(r.Scores); !s.interactions.complete() {
			return false
		}
		for _, variables := range s.interactions.blocks() {
			s.blocks = append(s.blocks, &block{variables: variables})
		}
		s.interactions, s.before = nil, s.best.Score
		return s.blocks == nil
	}
	b := s.blocks[s.current]
	b.cloud.Update(r.Scores, false)
	if s.generations++; s.generations >= tuning.TurnGenerations {
		b.judge(s.before - s.best.Score)
		s.turns++
		s.current, s.generations, s.before = s.choose(), 0, s.best.Score
	}
	return false
}

func (b *block) judge(gain float64) {
	scatter := b.cloud.Median() - b.cloud.Best()
	if !score.Finite(scatter) { // most samples have no value, which says nothing of their scale
		scatter = gain
	}
	b.idle = countWhile(b.idle, gain <= 0 && scatter >= b.leastScatter)
	b.promise, b.leastScatter = max(gain, scatter), min(b.leastScatter, scatter)
	b.weight = cmp.Or(b.weight, b.promise)
	if b.idle >= tuning.IdleTurns || b.cloud.Degenerate() {
		b.promise = 0
	}
}

// choose returns the next block. Some turns go round, since one block's move can give
// another more to gain. Once none promises anything, the weightiest starts again, twice as large.
func (s *Blocks) choose() int {
	if n := len(s.blocks); s.turns < n {
		return s.turns
	} else if s.turns%tuning.TurnsPerVisit == 0 {
		return s.turns / tuning.TurnsPerVisit % n
	}
	highest := func(measure func(*block) float64) int {
		return slices.Index(s.blocks, slices.MaxFunc(s.blocks, func(a, b *block) int { return cmp.Compare(measure(a), measure(b)) }))
	}
	if next := highest(func(b *block) float64 { return b.promise }); s.blocks[next].promise > tuning.LeastPromise*math.Abs(s.best.Score) {
		return next
	}
	next := highest(func(b *block) float64 { return math.Ldexp(b.weight, -2*b.restarts) })
	s.blocks[next].cloud = nil
	s.blocks[next].restarts++
	return next
}

// Persist implements [Search].
func (s *Blocks) Persist(c *store.Codec, p *Problem) {
	s.problem = p
	persistSource(c, &s.source)
	s.best.Persist(c, p.dim())
	if c.Bool(s.interactions != nil) {
		s.interactions = cmp.Or(s.interactions, &interactions{})
		s.interactions.persist(c, p)
	}
	store.List(c, &s.blocks, 8, func(b **block) {
		*b = cmp.Or(*b, &block{})
		(*b).persist(c, p)
	})
	store.Index(c, &s.turns, math.MaxInt)
	store.Index(c, &s.current, max(len(s.blocks), 1))
	store.Int(c, &s.generations)
	c.Float(&s.before)
}

func (b *block) persist(c *store.Codec, p *Problem) {
	p.persistVariables(c, &b.variables)
	store.Index(c, &b.restarts, math.MaxInt32)
	store.Int(c, &b.idle)
	c.Float(&b.promise, &b.weight, &b.leastScatter)
	switch {
	case !c.Bool(b.cloud != nil) || !c.Require(len(b.variables) > 0):
	case c.Reading():
		b.cloud = cma.Load(c, p.Backend, b.limits(p))
	default:
		b.cloud.Persist(c)
	}
}
