package local

import (
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// Trials evaluates some positions, for the sake of the run's best.
type Trials struct {
	problem   *Problem
	positions [][]float64
}

// NewTrials takes at least one position.
func NewTrials(p *Problem, positions [][]float64) *Trials { return &Trials{p, positions} }

// Largest implements [Search].
func (s *Trials) Largest() int { return len(s.positions) }

// Propose implements [Search].
func (s *Trials) Propose(r *Request) {
	r.copies(s.problem, Scores, s.positions[0], len(s.positions))
	for i, position := range s.positions {
		r.Positions.Store(i, position)
	}
}

// Accept implements [Search].
func (s *Trials) Accept(*Request) (finished bool) { return true }

// Persist implements [Search].
func (s *Trials) Persist(c *store.Codec, p *Problem) {
	s.problem = p
	store.List(c, &s.positions, p.dim(), func(position *[]float64) {
		*position = slice.Resize(*position, p.dim())
		c.Floats(*position)
	})
	c.Require(len(s.positions) > 0)
}
