package local

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A Scan looks closely along the whole range of each variable through a point, for other
// dips. So it finds the alias of a frequency, whose basin is too narrow to be hit by chance.
type Scan struct {
	// Dips are the lowest that it has found, best first.
	Dips []score.Record

	problem *Problem
	through []float64
	order   []int
	offset  float64
	pieces  int // requests for each variable
	done    int
}

const scanPiece, mostDips = 256, 8

// NewScan takes about so many points in all. It returns nil if no variable is continuous.
func NewScan(p *Problem, through []float64, points int, source *random.Source) Search {
	s := &Scan{problem: p, through: slices.Clone(through), order: p.continuous(), offset: source.Float64()}
	if len(s.order) == 0 {
		return nil
	}
	s.pieces = max(points/len(s.order)/scanPiece, 1)
	return s
}

// Largest implements [Search].
func (*Scan) Largest() int { return scanPiece }

// Propose implements [Search].
func (s *Scan) Propose(r *Request) {
	d := s.order[s.done/s.pieces]
	lower, upper := s.problem.Space.Window(d, s.through[d])
	r.copies(s.problem, Scores, s.through, scanPiece)
	for i := range scanPiece {
		share := (float64(s.done%s.pieces*scanPiece+i) + s.offset) / float64(s.pieces*scanPiece)
		r.Positions.Set(i, d, min(math.FMA(share, upper-lower, lower), upper))
	}
}

// Accept implements [Search].
func (s *Scan) Accept(r *Request) (finished bool) {
	d := s.order[s.done/s.pieces]
	for i := 1; i < len(r.Scores)-1; i++ {
		own := r.Scores[i]
		known := r.Positions.At(i-1, d) <= s.through[d] && s.through[d] <= r.Positions.At(i+1, d)
		if own < r.Scores[i-1] && own < r.Scores[i+1] && !known && (len(s.Dips) < mostDips || own < s.Dips[mostDips-1].Score) {
			dip := score.Record{Position: make([]float64, len(s.through)), Score: own}
			r.Positions.Load(i, dip.Position)
			s.Dips = score.Insert(s.Dips, dip, mostDips)
		}
	}
	s.done++
	return s.done == s.pieces*len(s.order)
}

// Persist implements [Search].
func (s *Scan) Persist(c *store.Codec, p *Problem) {
	s.problem, s.order, s.through = p, p.continuous(), slice.Resize(s.through, p.dim())
	store.List(c, &s.Dips, p.dim(), func(dip *score.Record) { dip.Persist(c, p.dim()) })
	c.Floats(s.through)
	c.Float(&s.offset)
	store.Index(c, &s.pieces, math.MaxInt32)
	store.Index(c, &s.done, s.pieces*len(s.order)+1)
	c.Require(s.pieces > 0)
}
