package swarm

import (
	"fmt"

	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/score"
)

// Before the first iteration, a search may have to prepare the knowledge base.

func (s *Swarm) prepareWith(search local.Search) {
	job := evaluation.NewJob(search, s.run.Space.Dim(), 0)
	job.Quota, s.run.Jobs = 1, []*evaluation.Job{job}
}

func (s *Swarm) preparing() bool { return s.run.Tally.Iteration < 0 && len(s.run.Jobs) > 0 }

// openKnowledge starts the run from what earlier ones have learnt.
func (s *Swarm) openKnowledge() error {
	r, cache := s.run, s.scorer.Cache
	best, err := cache.Load(s.files.knowledge)
	if cache.Ready() { // the weights need not be measured
		r.Jobs = nil
	}

	// A record's own point will only borrow its value from now on, so the best of them has
	// to be this run's first best. It is evaluated once more, because a program can be
	// edited behind its name.
	if err == nil && best.Exists() {
		r.Tally.Best, r.Tally.Best.Index = best, -1
		s.prepareWith(local.NewRepeat(r.Problem, &best, 1))
	}
	return err
}

// endPreparation takes in what that search has found. It is no iteration.
func (s *Swarm) endPreparation() {
	const tolerance = 1e-6 // for the last digits, in which two machines may differ
	r := s.run
	switch search := r.Jobs[0].Search.(type) {
	case *local.Sensitivity:
		s.scorer.Cache.Open(search.Scales)
	case *local.Repeat:
		if !search.Same(tolerance, s.scorer.Cache.ScoreUnit()) {
			r.Tally.Best = score.NewRecord(r.Space.Dim())
			s.fail(fmt.Errorf("the best point of the knowledge base %s now has another value: "+
				"the objective has changed or is noisy, so use another file or none", s.files.knowledge.Path))
			return
		}
	}
	r.Jobs = nil
	if reason := s.limitReached(); reason != "" {
		s.finish(reason)
	}
}

func (s *Swarm) saveKnowledge() error {
	if s.files.knowledge.Path == "" || s.preparing() {
		return nil
	}
	return s.scorer.Cache.Save(s.files.knowledge, &s.run.Tally.Best)
}
