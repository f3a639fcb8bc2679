package swarm

import (
	"cmp"
	"fmt"
	"math"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// persist is the layout of a checkpoint: it both writes and reads one, and each part
// of the run keeps its own state. Changing any part but the last needs a new version of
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
	r.Engine.Persist(c, s.algorithm.Grows)
	s.algorithm.Persist(c, r)
	if cache := s.scorer.Cache; cache != nil {
		cache.Persist(c)
	}
	switch c.Version() {
	case 1:
		s.loadVersion1(c)
	case 2:
		s.loadVersion2(c)
	default:
		s.persistIteration(c)
		s.persistSearches(c)
	}
	return nil
}

// persistIteration keeps a move of the particles that was interrupted or waits for Tell.
func (s *Swarm) persistIteration(c *store.Codec) {
	c.Float(&s.run.Tally.Margin, &s.history.ofSearches)
	s.persistParticlesBatch(c, s.open && !s.run.Searching())
}

func (s *Swarm) persistParticlesBatch(c *store.Codec, open bool) {
	if c.Bool(open) {
		s.open = true
		s.run.Engine.Reopen(&s.batch)
		s.scorer.PersistOpen(c, &s.batch)
	}
}

// searchLayout numbers the layout of what persistSearches keeps. Raise it with any change
// to that: a file with another number is read no further, so no code for it has to stay.
const searchLayout = 5

// persistSearches keeps the private state of auto, of a polish and of the local searches.
func (s *Swarm) persistSearches(c *store.Codec) {
	r, layout := s.run, s.files.searchLayout
	searching := c.Bool(len(r.Jobs) > 0)
	if store.Int(c, &layout); c.Reading() && layout != searchLayout {
		s.restartSearches(c, searching)
		return
	}
	s.algorithm.PersistPlan(c, r)
	c.Float(&r.Problem.Incumbent, &r.Problem.Negligible, &s.batch.Radius)
	store.Int(c, &r.Tally.Effort)
	store.Index(c, &r.Sample.Rows, r.Rows+1)
	c.Flags(&r.Sample.Means)
	place := 0
	store.List(c, &r.Jobs, r.Space.Dim(), func(job **evaluation.Job) {
		*job = cmp.Or(*job, &evaluation.Job{})
		s.scorer.PersistJob(c, r.Problem, *job, place)
		place++
	})
	jobsOpen := c.Bool(s.open && r.Searching())
	c.Require(!jobsOpen || r.Searching())
	s.open = s.open || jobsOpen
}

// restartSearches skips the rest of a file, and begins any local searches afresh.
func (s *Swarm) restartSearches(c *store.Codec, wasSearching bool) {
	r := s.run
	if c.SkipRest(); !c.Require(true) {
		return
	}
	switch {
	case r.Tally.Iteration >= 0:
		r.Jobs = nil
		s.algorithm.Restart(r, wasSearching)
	case !wasSearching:
		r.Jobs = nil
	case s.scorer.Cache.Ready(): // or else New has already arranged to measure its weights
		s.prepareWith(local.NewRepeat(r.Problem, &r.Tally.Best, 1))
	}
}

// loadVersion2 gives up the iteration in progress if there were local searches, which
// come before it in the file. What it has evaluated is in the counts and the best.
func (s *Swarm) loadVersion2(c *store.Codec) {
	c.Float(&s.run.Tally.Margin)
	c.Skip(1)
	c.Float(&s.history.ofSearches)
	c.Skip(2)
	searching := c.Count(0, 1) > 0
	if searching {
		scores := s.run.Engine.Particles().Scores
		for i := range scores {
			if math.IsNaN(scores[i]) {
				scores[i] = score.Worst
			}
		}
	} else {
		s.persistParticlesBatch(c, false)
	}
	s.restartSearches(c, searching)
}

// loadVersion1 reads the kind of its one search, and if there was none, the batch of the last.
func (s *Swarm) loadVersion1(c *store.Codec) {
	r, kind := s.run, 0
	if store.Int(c, &kind); kind == 0 {
		if c.Bool(false) {
			var positions kernel.Matrix
			c.Matrix(&positions, r.Space.Dim())
			if c.Skip(positions.Len()); c.Require(positions.Len() > 0) {
				s.history.ofSearches = diversity(positions, r.Space.Scales)
			}
		}
		s.persistParticlesBatch(c, false)
	}
	s.restartSearches(c, kind != 0)
}
