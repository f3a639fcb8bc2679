package swarm

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/knowledge"
	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/strategy"
)

const maxThreads = 4096

// New checks a problem and makes its swarm, without evaluating anything. It
// refuses a swarm that would not fit in memory, and resumes from a checkpoint if
// the options say so. The options may be nil.
func New(problem Problem, options *Options) (*Swarm, error) {
	o := cmp.Or(options, &Options{})
	if err := o.check(); err != nil {
		return nil, err
	}
	s := &Swarm{
		run:     &strategy.Run{Seed: o.Seed, Sign: problem.sign(), Limits: o.limits(problem.sign()), Random: random.New(o.Seed, random.RunStream)},
		history: newHistory(o.History),
		watcher: watcher{callback: o.Progress, every: max(o.ProgressEvery, 0)},
	}
	for _, build := range []func(*Problem, *Options) error{s.buildAlgorithm, s.buildSpace, s.buildScorer, s.buildEngine, s.openFiles, s.startShards} {
		if err := build(&problem, o); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// Algorithms returns the names that [Options.Algorithm] takes.
func Algorithms() []string { return strategy.Names() }

func (s *Swarm) buildAlgorithm(p *Problem, o *Options) (err error) {
	options := strategy.Options{
		Name: o.Algorithm, Settings: o.Settings, Particles: o.Particles, Starts: len(p.Start),
		Dim: max(len(p.Bounds), len(p.Init)), KnowledgeFile: o.Knowledge != "",
	}
	if own, view := o.Topology, s.View(); own != nil {
		options.Custom = func(particle int, informants []int) []int { return own(view, particle, informants) }
	}
	s.algorithm, err = strategy.New(options, s.run.Limits)
	if err != nil {
		return err
	}
	s.run.Horizon = s.algorithm.Horizon
	if s.run.Limits.None() && !s.algorithm.StopsByItself() {
		s.run.Limits.Iterations = strategy.DefaultIterations
	}
	return nil
}

func (s *Swarm) buildSpace(p *Problem, _ *Options) error {
	a := s.algorithm
	sp, err := space.New(p.variables(), a.SpeedShare)
	switch {
	case err != nil:
		return err
	case !sp.Bounded && (a.Boundary == kernel.Wrap || a.Boundary == kernel.Redraw):
		return errors.New("the boundary rules wrap and random need finite bounds")
	case len(sp.Starts) > a.Size:
		return fmt.Errorf("there are %d start points for %d particles", len(sp.Starts), a.Size)
	}
	s.run.Space = sp
	return nil
}

func (s *Swarm) buildScorer(p *Problem, o *Options) (err error) {
	r := s.run
	config, err := p.scorerConfig(r.Space, o.choices()[0], o.threads(), r.Limits)
	if err == nil && s.algorithm.Name != "auto" { // whose descents need no repair
		err = config.Constraints.CheckRepair(r.Space.Dim())
	}
	if err != nil {
		return err
	}
	r.Backend, r.Tally = config.Backend, config.Tally
	if wanted := s.algorithm.Knowledge; wanted != nil {
		config.Cache, err = knowledge.NewCache(*wanted, r.Space, r.Backend, config.Pool)
		if err != nil {
			return err
		}
	}
	if a := s.algorithm; o.Workers == nil {
		if err := checkMemory(a.Size, r.Space.Dim(), footprint(a, &config)); err != nil {
			return err
		}
	}
	s.scorer, err = evaluation.NewScorer(config)
	return err
}

func (p *Problem) scorerConfig(sp *space.Space, choice engine.Choice, threads int, limits *limit.Limits) (config evaluation.Config, err error) {
	config = evaluation.Config{
		Objective: p.Objective, Sign: p.sign(), Space: sp, Limits: limits,
		Tally: score.NewTally(sp.Dim(), len(p.Constraints) > 0), Pool: parallel.NewPool(threads),
	}
	if config.Backend, err = choice.Kernels(); err == nil {
		config.Constraints, err = space.NewConstraints(p.Constraints)
	}
	return config, err
}

func (s *Swarm) buildEngine(p *Problem, o *Options) (err error) {
	r := s.run
	r.Problem = s.scorer.Problem(r.Random)
	r.Rows, r.Spans = s.scorer.Table()
	if cache := s.scorer.Cache; cache != nil && !cache.Ready() {
		s.prepareWith(local.NewSensitivity(r.Problem))
	}
	if o.Workers != nil || len(o.Devices) > 1 {
		s.shards, err = s.buildShards(p, o)
		r.Engine = s.shards
		return err
	}
	r.Engine, err = engine.New(o.choices()[0], s.algorithm.Setup(r.Space, r.Seed), s.scorer)
	return err
}
