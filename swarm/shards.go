package swarm

import (
	"cmp"
	"errors"
	"path/filepath"
	"time"

	"github.com/starling-pso/starling/internal/cluster"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/shard"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/strategy"
)

// Workers hold the shards of a run on other machines. They come from package remote.
type Workers = cluster.Workers

// A Host holds one shard at a time for other machines' runs. It goes to package remote.
type Host = cluster.Host

const maxShards = 4096

var (
	errAskingShards = errors.New("a swarm in shards or on several GPUs evaluates its own objective, so it cannot ask and tell")
	errUnnamed      = errors.New("a run could not tell whether its workers have the same objective: set the problem's ID")
)

// GPUs returns the numbers of all that [Options.Devices] can list, or says why there is none.
func GPUs() ([]int, error) {
	names, err := engine.Devices()
	numbers := make([]int, len(names))
	for i := range numbers {
		numbers[i] = i
	}
	return numbers, err
}

// NewHost checks a problem, and returns a host for the shards of its runs. It refuses any run
// whose problem differs. The options may be nil, and only Backend, Device and Threads
// matter: make a host for each GPU. The run decides the rest.
func NewHost(problem Problem, options *Options) (Host, error) {
	o := cmp.Or(options, &Options{})
	switch {
	case problem.Objective == nil:
		return nil, errors.New("the host's problem has no objective")
	case identityOf(problem.Objective)+problem.ID == "":
		return nil, errUnnamed
	case len(o.Devices) > 1:
		return nil, errors.New("a host has one GPU: make one for each")
	}
	site := newSite(&problem, o.choices()[0], o.threads())
	if err := cmp.Or(o.check(), site.Choice.Check()); err != nil {
		return nil, err
	}
	if _, err := site.NewScorer(1, 1); err != nil {
		return nil, err
	}
	return &shard.Host{Site: site, Problem: startFingerprint(&problem)}, nil
}

// buildShards makes the engine of a swarm that is cut into shards.
func (s *Swarm) buildShards(p *Problem, o *Options) (shard.Engine, error) {
	a := s.algorithm
	rule, err := a.RuleForShards()
	if err != nil {
		return nil, err
	}
	if p.Objective == nil {
		return nil, errAskingShards
	}
	config := shard.Config{
		Design: shard.Design{Seed: s.run.Seed, Boundary: a.Boundary, SpeedShare: a.SpeedShare}, Particles: a.Size, Rule: rule, Scorer: s.scorer,
	}
	if o.Workers != nil {
		return hireShards(config, p, o)
	}
	var sites []shard.Site
	for _, choice := range o.choices() {
		if err := choice.Check(); err != nil {
			return nil, err
		}
		sites = append(sites, newSite(p, choice, max(o.threads()/len(o.Devices), 1)))
	}
	callsObjective := s.scorer.Specs() == nil || s.scorer.Repairs()
	return shard.New(config, sites, o.threads() == 1 && callsObjective)
}

func hireShards(config shard.Config, p *Problem, o *Options) (shard.Engine, error) {
	if identityOf(p.Objective)+p.ID == "" {
		return nil, errUnnamed
	}
	crew := shard.Crew{Workers: o.Workers, Shards: o.Shards, Problem: startFingerprint(p), SaveEvery: cmp.Or(o.CheckpointEvery, time.Minute)}
	if o.Checkpoint != "" {
		crew.Folder = filepath.Dir(o.Checkpoint)
	}
	return shard.NewDistant(config, crew)
}

// startShards comes last in New, so that no mistake waits for workers to be found out.
func (s *Swarm) startShards(*Problem, *Options) error {
	if s.shards == nil {
		return nil
	}
	return s.shards.Start()
}

// newSite returns a place for a shard of a problem's swarm.
func newSite(p *Problem, choice engine.Choice, threads int) shard.Site {
	return shard.Site{Choice: choice, NewScorer: func(particles int, speedShare float64) (*evaluation.Scorer, error) {
		sp, err := space.New(p.variables(), speedShare)
		if err != nil {
			return nil, err
		}
		config, err := p.scorerConfig(sp, choice, threads, &limit.Limits{})
		if err != nil {
			return nil, err
		}
		if err := checkMemory(particles, sp.Dim(), footprint(&strategy.Algorithm{Size: particles}, &config)); err != nil {
			return nil, err
		}
		return evaluation.NewScorer(config)
	}}
}
