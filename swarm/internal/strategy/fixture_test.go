package strategy

import (
	"testing"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/move"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
)

type set = map[string]string

// A fixture is an algorithm on the CPU, in a box of ±5 in two dimensions, for 100
// iterations.
type fixture struct {
	Run
	t         *testing.T
	algorithm *Algorithm
	particles *engine.Particles
	step      *engine.Step
}

// prepared returns a swarm that has been scattered, and has no scores yet.
func prepared(t *testing.T, name string, particles int, given set) *fixture {
	t.Helper()
	s := &fixture{t: t}
	s.Run = Run{Sign: 1, Limits: &limit.Limits{Iterations: 100}, Tally: score.NewTally(2, false), Random: random.New(0, random.RunStream)}
	a, err := New(Options{Name: name, Particles: particles, Settings: given}, s.Limits)
	s.check(err)
	s.algorithm, s.Horizon = a, a.Horizon
	s.Space, err = space.New(space.Description{Bounds: []space.Range{{Lower: -5, Upper: 5}, {Lower: -5, Upper: 5}}}, a.SpeedShare)
	s.check(err)
	scorer, err := evaluation.NewScorer(evaluation.Config{Sign: 1, Space: s.Space, Pool: parallel.NewPool(1), Limits: s.Limits, Tally: s.Tally})
	s.check(err)
	s.Engine, err = engine.New(engine.Choice{Backend: "portable"}, a.Setup(s.Space, 0), scorer)
	s.check(err)

	s.particles = s.Engine.Edit()
	s.plan()
	s.move()
	s.Tally.Iteration = 0
	return s
}

func (s *fixture) check(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *fixture) plan() {
	step, err := s.algorithm.Plan(&s.Run)
	s.check(err)
	s.step = step
}

// move leaves the particles with no scores.
func (s *fixture) move() {
	s.Engine.Move(s.step, &evaluation.Batch{})
	slice.Fill(s.particles.Scores, score.Worst)
}

// pushes runs an iteration of particles that are at rest at their bests, with no
// pull to a leader, and returns the velocities that they get.
func (s *fixture) pushes() kernel.Matrix {
	p := s.particles
	clear(p.V.Data())
	copy(p.Best.Data(), p.X.Data())
	s.plan()
	s.algorithm.classic.Dispersal = &move.Dispersal{}
	s.move()
	s.algorithm.classic.Dispersal = nil
	return p.V
}
