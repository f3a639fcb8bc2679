package swarm

import (
	"fmt"

	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// persist is the layout of a checkpoint: it both writes and reads one, and each part
// of the run keeps its own state. Changing any part needs a new version of
// checkpointFormat, and code that still reads the old.
func (s *Swarm) persist(c *store.Codec) error {
	if err := s.files.run.Persist(c); err != nil {
		return err
	}
	r, t := s.run, s.run.Tally
	seed := r.Seed
	store.Int(c, &r.Seed)
	if seed != 0 && seed != r.Seed {
		return fmt.Errorf("is from a run with the seed %d: give that, or none", r.Seed)
	}

	store.Int(c, &r.Horizon, &t.Iteration, &t.ImprovedAt, &t.EvaluatedAt)
	store.Int(c, &t.Evaluations)
	r.Random.Persist(c)
	c.Require(r.Horizon > 0 && t.Iteration >= -1)
	t.Best.Persist(c, r.Space.Dim())
	r.Space.Persist(c)
	s.clock.Persist(c)
	s.history.persist(c)
	r.Engine.Particles().Persist(c, r.Space, s.algorithm.Grows) // a device has no copy yet when they are read
	s.algorithm.Persist(c, r)
	if cache := s.scorer.Cache; cache != nil {
		cache.Persist(c)
	}
	local.Persist(c, r.Problem, &r.Search)
	if audit, ok := r.Search.(*local.Audit); ok {
		audit.Position = t.Best.Position
	}
	s.persistBatch(c)
	return nil
}

// persistBatch keeps an iteration that was interrupted, or that waits for Tell.
func (s *Swarm) persistBatch(c *store.Codec) {
	r, b := s.run, &s.batch
	if c.Bool(r.Searched != nil) {
		r.Searched = b
		c.Matrix(&b.Positions, r.Space.Dim())
		b.Scores = slice.Resize(b.Scores, b.Positions.Len())
		c.Floats(b.Scores)
		c.Require(b.Positions.Len() > 0)
	} else if c.Reading() {
		b.Positions = r.Engine.Positions()
		b.Scores, _ = r.Engine.Scores()
	}
	s.open = c.Bool(s.open)
	if s.open && c.Require((r.Searched != nil) == (r.Search != nil)) {
		s.scorer.PersistOpen(c, b)
	}
}
