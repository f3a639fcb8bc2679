package swarm

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/knowledge"
	"github.com/starling-pso/starling/swarm/internal/store"
)

var knowledgeFormat = store.Format{Kind: "knowledge base", Version: 1, Shared: true}

// lore is what a knowledge base's file holds.
type lore struct {
	scales  []float64
	best    record    // as the objective saw it
	records []float64 // each point and then its score, oldest first
}

func (l *lore) persist(c *store.Codec, s *Swarm) error {
	if err := s.files.problem.persist(c); err != nil {
		return err
	}
	dim := s.space.dim()
	l.scales = resize(l.scales, dim)
	c.Floats(l.scales)
	l.best.persist(c, dim)
	l.records = resize(l.records, c.Count(len(l.records)/(dim+1), dim+1)*(dim+1))
	c.Floats(l.records)
	c.Require(!slices.ContainsFunc(l.records, math.IsNaN))
	return nil
}

// readLore returns none, and no error, if the file is not there yet.
func (s *Swarm) readLore() (*lore, error) {
	l := &lore{best: newRecord(s.space.dim())}
	err := knowledgeFormat.Read(s.files.knowledge, func(c *store.Codec) error { return l.persist(c, s) })
	if errors.Is(err, fs.ErrNotExist) {
		return l, nil
	}
	return l, err
}

// openKnowledge starts the run from what earlier ones have learnt.
func (s *Swarm) openKnowledge() error {
	l, err := s.readLore()
	if err != nil || l.scales == nil {
		return err
	}
	r, dim := s.algorithm.recall, s.space.dim()
	if r.base == nil { // the weights need not be measured again
		r.open(s, l.scales)
		s.errand = nil
	}
	if count := len(l.records) / (dim + 1); count > r.base.Capacity() {
		return fmt.Errorf("%s holds %d records, and the setting memory leaves room for %d: raise it", s.files.knowledge, count, r.base.Capacity())
	}
	for record := range slices.Chunk(l.records, dim+1) {
		r.base.Add(record[:dim], record[dim])
	}

	// A record's own point will only borrow its value from now on, so the best of
	// them has to be this run's first best.
	if l.best.exists() && s.space.encode(l.best.position) {
		s.best, s.best.index = l.best, -1
		s.errand = &audit{recorded: l.best.score}
	}
	return nil
}

// saveKnowledge keeps what other runs have added to the file meanwhile, as far as
// there is room for it.
func (s *Swarm) saveKnowledge() error {
	if s.files.knowledge == "" || !s.recalls() {
		return nil
	}
	l, err := s.readLore()
	if err != nil {
		return err
	}
	base, dim := s.algorithm.recall.base, s.space.dim()
	var search knowledge.Search
	others := l.records[:0]
	for record := range slices.Chunk(l.records, dim+1) {
		if _, known := base.Nearest(&search, record[:dim], 0); !known {
			others = append(others, record...)
		}
	}
	room := (base.Capacity() - base.Len()) * (dim + 1)
	l.scales, l.records = base.Scales(), others[max(len(others)-room, 0):]
	for point, score := range base.All {
		l.records = append(append(l.records, point...), score)
	}
	if s.best.score < l.best.score {
		l.best.copyFrom(&s.best)
		s.space.decode(l.best.position)
	}
	return knowledgeFormat.Write(s.files.knowledge, func(c *store.Codec) { _ = l.persist(c, s) }) // only reading can differ
}
