package swarm

import (
	"errors"
	"io/fs"
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/knowledge"
	"github.com/starling-pso/starling/swarm/internal/store"
)

var knowledgeFormat = store.Format{Kind: "knowledge base", Version: 1}

// openKnowledge starts the run from what an earlier one has learnt. A run that
// resumes has that in its checkpoint, and only checks whose file this is.
func (s *Swarm) openKnowledge(resuming bool) error {
	if s.files.knowledge == "" {
		return nil
	}
	r := s.algorithm.recall
	err := knowledgeFormat.Read(s.files.knowledge, func(c *store.Codec) error {
		if err := s.files.problem.persist(c); err != nil {
			return err
		}
		scales := make([]float64, s.space.dim())
		if c.Floats(scales); r.base != nil {
			scales = r.base.Scales()
		}
		s.errand = nil // the weights need not be measured again

		// All that was stored must fit, with as much room again.
		count := c.Count(0, len(scales)+1)
		r.base = knowledge.New(s.backend, scales, max(knowledge.Capacity(r.bytes, len(scales)), 4*count))
		r.readRecords(c, count, func(score float64) {
			// A record's own point will only borrow its value from now on, so the best of
			// them has to be this run's first best.
			if score < s.best.score && s.feasible(score) && !resuming {
				copy(s.best.position, r.point)
				s.best.score, s.best.value, s.best.index = score, math.FMA(score, s.sign, 0), -1
			}
		})
		return nil
	})
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

func (s *Swarm) saveKnowledge() error {
	if s.files.knowledge == "" || !s.recalls() {
		return nil
	}
	r := s.algorithm.recall
	return knowledgeFormat.Write(s.files.knowledge, func(c *store.Codec) {
		_ = s.files.problem.persist(c) // only reading can differ
		c.Floats(r.base.Scales())
		r.writeRecords(c)
	})
}

func (r *recall) persist(c *store.Codec, s *Swarm) {
	store.Int(c, &r.hits, &r.misses)
	if !c.Bool(r.base != nil) {
		r.base = nil
		return
	}
	scales, capacity := make([]float64, s.space.dim()), 0
	if !c.Reading() {
		scales, capacity = r.base.Scales(), r.base.Capacity()
	}
	c.Floats(scales)
	if store.Int(c, &capacity); !c.Reading() {
		r.writeRecords(c)
	} else if c.Require(capacity >= 2) {
		r.base = knowledge.New(s.backend, scales, capacity)
		r.readRecords(c, c.Count(0, len(scales)+1), func(float64) {})
	}
}

// writeRecords goes from the oldest to the newest, so that adding them in turn
// gives the same base.
func (r *recall) writeRecords(c *store.Codec) {
	c.Count(r.base.Len(), 0)
	for point, score := range r.base.All {
		c.Floats(point)
		c.Float(&score)
	}
}

// readRecords calls each with every record's score, while r.point is its point.
func (r *recall) readRecords(c *store.Codec, count int, each func(score float64)) {
	for range count {
		var score float64
		c.Floats(r.point)
		if c.Float(&score); !c.Require(!math.IsNaN(score) && !slices.ContainsFunc(r.point, math.IsNaN)) {
			return
		}
		r.base.Add(r.point, score)
		each(score)
	}
}
