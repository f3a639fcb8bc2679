package engine

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// A probe is a rule and an objective that watch an engine. A particle's first coordinate
// counts its moves, and its second is its index. Every move is a gain, so the first
// coordinate of its best says which iteration it was last kept in.
type probe struct {
	Rule // for the methods that only a device calls

	t        *testing.T
	engine   *cpu
	topology topology.Topology
	state    topology.State
	needs    Needs
	stepwise bool
	can      ability.Set

	completed int // iterations
	begun     int
	evaluated []atomic.Int64 // how often, for each particle
}

func newProbe(t *testing.T, build topology.Builder, n, dim, threads int, changes ...func(*probe, *evaluation.Config, *Setup)) *probe {
	t.Helper()
	p := &probe{t: t, topology: build(n, settings.New(map[string]string{"trigger": "1"})), evaluated: make([]atomic.Int64, n)}
	p.needs.Shape = p.topology.Shape()
	p.needs.Layers, _ = p.topology.(topology.Layered)
	p.can = ability.Set{Values: p.evaluate, PointsPerCall: 1, NeverWaits: true, NeverFails: true}

	sp, err := space.New(space.Description{Bounds: slices.Repeat([]space.Range{{Lower: 0, Upper: 1e6}}, dim)}, 0.5)
	p.check(err)
	config := evaluation.Config{
		Objective: p, Sign: 1, Space: sp, Backend: fastest, Pool: parallel.NewPool(threads), Limits: &limit.Limits{}, Tally: score.NewTally(dim, false),
	}
	setup := Setup{Particles: n, Rule: p}
	config.Pool.Force(true)
	t.Cleanup(config.Pool.Dismiss)
	for _, change := range changes {
		change(p, &config, &setup)
	}
	scorer, err := evaluation.NewScorer(config)
	p.check(err)
	p.engine = newCPU(setup, scorer)
	p.inStages(&Step{Arrange: func(particles *Particles) {
		for i := range n {
			particles.X.Set(i, 0, 0)
			particles.X.Set(i, 1, float64(i))
		}
	}})
	config.Tally.Iteration = 0
	return p
}

func (p *probe) check(err error) {
	if err != nil {
		p.t.Fatal(err)
	}
}

func (p *probe) Evaluator(int, kernel.Backend) (fitness.Evaluator, error) { return &p.can, nil }

// evaluate gives neighbours different scores, so that leaders lie on all sides.
func (p *probe) evaluate(_ context.Context, points kernel.Matrix, values []float64) (int, error) {
	for k := range values {
		moves, i := int(points.At(k, 0)), int(points.At(k, 1))
		p.evaluated[i].Add(1)
		values[k] = float64((i+moves)*7919%101 - 101*moves)
	}
	return len(values), nil
}

func (p *probe) Needs(*Swarm) Needs          { return p.needs }
func (p *probe) Coming(s *Swarm) (int, bool) { return s.Len(), p.stepwise }
func (p *probe) Begin(*Swarm, *Step)         { p.begun++ }
func (p *probe) NewMover(*Swarm) Mover       { return &probeMover{probe: p} }

type probeMover struct {
	*probe
	scratch topology.Scratch
}

func (m *probeMover) Move(_ *Step, ahead, lo, hi int) []float64 {
	s, due := &m.engine.swarm, float64(m.completed+ahead)
	if lo%kernel.Lanes != 0 || hi-lo > s.Block {
		m.t.Errorf("a block runs from %d to %d", lo, hi)
	}
	leaders := slices.Repeat([]int{lo}, hi-lo)
	if m.scratch.Ahead = ahead; !m.needs.Shape.Global {
		m.topology.Lead(&m.state, &m.scratch, lo, leaders)
	}
	for i := lo; i < hi; i++ {
		reach := m.needs.Shape.Stride
		for _, heard := range []int{i, leaders[i-lo], slice.Wrap(i-reach, s.Len()), slice.Wrap(i+reach, s.Len())} {
			if kept := s.Best.At(heard, 0); kept != due && !m.t.Failed() {
				m.t.Errorf("in move %v, particle %d sees a best of %d from iteration %v", due+1, i, heard, kept)
			}
		}
		s.X.Set(i, 0, s.X.At(i, 0)+1)
	}
	return nil
}

func (p *probe) inStages(step *Step) {
	var batch evaluation.Batch
	p.engine.Move(step, &batch)
	if !p.engine.Evaluate(p.t.Context(), &batch) {
		p.t.Fatal(p.engine.Err())
	}
	p.engine.Keep(&batch)
}

// pass runs some iterations at once, or one in stages, and checks every particle.
func (p *probe) pass(length int) {
	e, step := p.engine, &Step{Inertias: make([]float64, max(length, 1))}
	p.state.Backend, p.state.Iteration, p.begun = fastest, p.completed, 0
	e.Inform(&p.state)
	p.check(p.topology.Plan(&p.state))
	if length == inStages {
		p.inStages(step)
	} else if !e.Fuse(p.t.Context(), step, &evaluation.Batch{}) {
		p.t.Fatal(e.Err())
	}
	p.completed += len(step.Inertias)
	e.tally.Iteration++

	if evaluations := int64(e.Len() * (1 + p.completed)); p.begun != 1 || e.tally.Iteration != p.completed || e.tally.Evaluations != evaluations {
		p.t.Fatalf("after %d iterations and %d beginnings, the tally is %+v", p.completed, p.begun, e.tally)
	}
	for i := range e.Len() {
		moved, evaluated, kept := int(e.swarm.X.At(i, 0)), int(p.evaluated[i].Load())-1, int(e.swarm.Best.At(i, 0))
		if moved != p.completed || evaluated != p.completed || kept != p.completed {
			p.t.Fatalf("in %d iterations, particle %d had %d moves and %d values, and was last kept in %d", p.completed, i, moved, evaluated, kept)
		}
	}
}

func TestEveryScheduleMovesAndKeepsEachParticleOnce(t *testing.T) {
	for _, c := range []struct {
		name     string
		topology topology.Builder
		n, dim   int
		bursts   bool
	}{
		{"one particle", topology.Ring, 1, 2, false},
		{"a small ring", topology.Ring, 13, 2, false},
		{"a ring of tall tiles", topology.Ring, 75, 600, false},
		{"a large ring", topology.Ring, 4611, 40, true},
		{"a large lattice", topology.VonNeumann, 9700, 20, true},
		{"one leader", topology.Global, 777, 40, false},
		{"groups", topology.Groups, 1003, 40, true},
		{"clusters", topology.FourClusters, 333, 40, false},
		{"short layers", topology.MultiRing, 333, 40, false},
		{"long layers", topology.MultiRing, 8403, 40, false},
	} {
		for threads := 1; threads <= 3; threads++ {
			t.Run(fmt.Sprint(c.name, " on ", threads), func(t *testing.T) {
				t.Parallel()
				p := newProbe(t, c.topology, c.n, c.dim, threads)
				longest := p.engine.Fusable(&Step{})
				if longest > 1 != c.bursts || p.engine.layers != nil != (c.name == "long layers") {
					t.Fatalf("a pass has up to %d iterations, and the layers are %v", longest, p.engine.layers)
				}
				for _, length := range []int{inStages, 1, longest, 1, min(2, longest), inStages} {
					p.pass(length)
				}
			})
		}
	}
}

func TestTheScheduleFollowsFromTheNeeds(t *testing.T) {
	type config = evaluation.Config
	const n = 100
	for _, c := range []struct {
		name   string
		change func(*probe, *config, *Setup)
		want   int
	}{
		{"isolated swarms on a kernel", func(*probe, *config, *Setup) {}, maxBurst},
		{"a stepwise rule", func(p *probe, _ *config, _ *Setup) { p.stepwise = true }, 1},
		{"an objective that can fail", func(p *probe, _ *config, _ *Setup) { p.can.NeverFails = false }, 1},
		{"an objective that waits", func(p *probe, _ *config, _ *Setup) { p.can.NeverWaits = false }, inStages},
		{"an objective of whole batches", func(p *probe, _ *config, _ *Setup) { p.can.PointsPerCall = 1 << 20 }, inStages},
		{"a slow objective", func(_ *probe, c *config, _ *Setup) { c.Pool.Force(false) }, inStages},
		{"strays that are skipped", func(_ *probe, _ *config, s *Setup) { s.Boundary = kernel.Fly }, inStages},
		{"a budget that ends within", func(_ *probe, c *config, _ *Setup) { c.Limits.Evaluations = 2*n - 1 }, inStages},
	} {
		if got := newProbe(t, topology.Groups, n, 2, 1, c.change).engine.Fusable(&Step{}); got != c.want {
			t.Errorf("%s: a pass has up to %d iterations, want %d", c.name, got, c.want)
		}
	}
}
