package swarm

import (
	"cmp"
	"fmt"

	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/local"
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
	if c.Version() == 1 {
		s.loadVersion1(c)
	} else {
		s.persistIteration(c)
	}
	return nil
}

// persistIteration keeps the local searches, and an iteration that was interrupted or
// that waits for Tell.
func (s *Swarm) persistIteration(c *store.Codec) {
	r := s.run
	c.Float(&r.Tally.Margin, &r.Problem.Incumbent, &s.history.ofSearches)
	store.Index(c, &r.Sample.Rows, r.Rows+1)
	c.Flags(&r.Sample.Means)
	place := 0
	store.List(c, &r.Jobs, r.Space.Dim(), func(job **evaluation.Job) {
		*job = cmp.Or(*job, &evaluation.Job{})
		s.scorer.PersistJob(c, r.Problem, *job, place)
		place++
	})
	s.open = c.Bool(s.open)
	if s.open && !r.Searching() {
		s.persistParticlesBatch(c)
	}
}

func (s *Swarm) persistParticlesBatch(c *store.Codec) {
	p := s.run.Engine.Particles()
	s.batch.Positions, s.batch.Scores = p.X, p.Scores[:p.Len()]
	s.scorer.PersistOpen(c, &s.batch)
}

// loadVersion1 reads what that version has in place of persistIteration: one search at
// most, the batch of the last iteration if that was the search's, and what it lacked.
func (s *Swarm) loadVersion1(c *store.Codec) {
	r := s.run
	search := local.LoadVersion1(c, r.Problem, &r.Tally.Best)
	var batch evaluation.Batch
	searched := c.Bool(false)
	if searched {
		c.Matrix(&batch.Positions, r.Space.Dim())
		batch.Scores = make([]float64, batch.Positions.Len())
		c.Floats(batch.Scores)
		if c.Require(batch.Positions.Len() > 0) {
			s.history.ofSearches = diversity(batch.Positions, r.Space.Scales)
		}
	}
	s.open, r.Jobs = c.Bool(false), nil
	if search != nil {
		s.prepareWith(search)
		_, r.Jobs[0].Finished = search.(*local.Leftover)
	}
	switch {
	case !s.open || !c.Require(searched == (search != nil)):
	case searched:
		s.scorer.PersistOpen(c, &batch)
		r.Jobs[0].Reopen(batch)
	default:
		s.persistParticlesBatch(c)
	}
}
