package local

import (
	"cmp"
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A Ladder tests whether a point is a minimum, by stepping along each variable in turn,
// both ways and by every size from its last digits up. It takes any step that gains.
type Ladder struct {
	Best score.Record

	// Flat lists the variables that made no difference nearby.
	Flat []int

	// Blur is by how much the score rises if every variable is off in its seventh digit.
	// No relative tolerance suits a minimum of zero, and this does.
	Blur float64

	problem *Problem
	order   []int
	turn    int
	trials  []float64
}

// The steps, as shares of a variable's value, and of that or 1, whichever is more.
var (
	relativeRungs = [...]float64{1e-12, 1e-10, 1e-8, 1e-6, 1e-4, 1e-2, 0.5, 0.999, 10, 1e3}
	plainRungs    = [...]float64{blurRung, 1e-5, 1e-3, nearRung, 1}
	integerRungs  = [...]float64{1, 2, 3, 10, 100}
)

const blurRung, nearRung = 1e-7, 0.1

// NewLadder starts from a point. It returns nil if no variable can move.
func NewLadder(p *Problem, from *score.Record) *Ladder {
	if !p.Space.CanMove() {
		return nil
	}
	return &Ladder{Best: from.Clone(), problem: p, order: p.movable()}
}

// Largest implements [Search].
func (s *Ladder) Largest() int { return 2*(len(relativeRungs)+len(plainRungs)) + 1 }

func (s *Ladder) plainSize(d int) float64 {
	x := s.Best.Position[d]
	return max(s.problem.Space.Size(d, x), s.problem.Space.Size(d, 0))
}

func (s *Ladder) listTrials(d int) {
	sp, x := s.problem.Space, s.Best.Position[d]
	anchor, _ := sp.Anchor(d)
	s.trials = append(s.trials[:0], anchor)
	climb := func(rungs []float64, size float64) {
		for _, rung := range rungs {
			s.trials = append(s.trials, sp.Clamp(d, math.FMA(rung, size, x)), sp.Clamp(d, math.FMA(-rung, size, x)))
		}
	}
	if sp.Kinds[d] == space.Integer {
		climb(integerRungs[:], 1)
	} else {
		climb(relativeRungs[:], x)
		climb(plainRungs[:], s.plainSize(d))
	}
	slices.Sort(s.trials)
	s.trials = slices.Compact(s.trials)
}

// Propose implements [Search].
func (s *Ladder) Propose(r *Request) {
	d := s.order[s.turn]
	s.listTrials(d)
	r.copies(s.problem, Scores, s.Best.Position, len(s.trials))
	for i, x := range s.trials {
		r.Positions.Set(i, d, x)
	}
}

// Accept implements [Search].
func (s *Ladder) Accept(r *Request) (finished bool) {
	if d := s.order[s.turn]; s.problem.Space.Continuous(d) {
		s.measure(d, r)
	}
	s.Best.TakeBest(r.Positions, r.Scores)
	s.turn++
	return s.turn == len(s.order)
}

func (s *Ladder) measure(d int, r *Request) {
	size, moved := s.plainSize(d), false
	reach := 2 * blurRung
	if s.isTiny(d, r) {
		reach = 2e-6 * math.Abs(s.Best.Position[d]) / size
	}
	var below, above float64 // the rises
	flat := s.Best.Score <= score.WorstFeasible
	for i, own := range r.Scores {
		distance := math.Abs(r.Positions.At(i, d)-s.Best.Position[d]) / size
		if distance <= 2*nearRung {
			flat, moved = flat && own == s.Best.Score, moved || distance > nearRung/2
		}
		switch {
		case distance > reach || own > score.WorstFeasible:
		case r.Positions.At(i, d) < s.Best.Position[d]:
			below = max(below, own-s.Best.Score)
		default:
			above = max(above, own-s.Best.Score)
		}
	}
	if flat && moved {
		s.Flat = append(s.Flat, d)
	}
	s.Blur += cmp.Or(min(below, above), below, above) // a cliff on one side says nothing of rounding
}

// isTiny reports whether a variable's own scale is far below its plain size: it is
// nearly zero, and yet zero itself is much worse.
func (s *Ladder) isTiny(d int, r *Request) bool {
	const nearly, much = 1e-3, 1e-3
	anchor, _ := s.problem.Space.Anchor(d)
	for i, own := range r.Scores {
		if r.Positions.At(i, d) == anchor && own <= score.WorstFeasible && own-s.Best.Score > much {
			return math.Abs(s.Best.Position[d]) < nearly*s.plainSize(d)
		}
	}
	return false
}

// Persist implements [Search].
func (s *Ladder) Persist(c *store.Codec, p *Problem) {
	s.problem, s.order = p, p.movable()
	s.Best.Persist(c, p.dim())
	store.List(c, &s.Flat, 1, func(d *int) { store.Index(c, d, p.dim()) })
	c.Float(&s.Blur)
	store.Index(c, &s.turn, len(s.order)+1)
}
