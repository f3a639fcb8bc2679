package swarm_test

import (
	"math"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

func turnedRastrigin(t *testing.T, dim int) swarm.Problem {
	f, err := fitness.Builtin("rastrigin", dim, &fitness.Variant{Shift: true, Rotate: true})
	if err != nil {
		t.Fatal(err)
	}
	return swarm.Problem{Objective: f, Bounds: swarm.Box(dim, f.Lower, f.Upper)}
}

func TestManyParticlesSeeThroughRipples(t *testing.T) {
	t.Parallel()
	r := minimize(t, turnedRastrigin(t, 40), swarm.Options{Particles: 1024, Evaluations: 1_024_000, Iterations: 2000, Target: new(2.0)})
	if r.Stop != swarm.StopTarget {
		t.Errorf("reached only %v", r.F)
	}
}

// kinkedBlocks has sixty variables in ten narrow valleys with kinks, and sixty that act alone.
func kinkedBlocks(t *testing.T) swarm.Problem {
	return opaque(written(t, swarm.Box(120, -5, 5),
		"sum(g, 0, 9, sum(i, 1, 6, 4^i*abs(sum(j, 1, 6, sin(i*j + i*i*g)*(x[10*j - g] - 1))))) + sum(i, 61, n, (x[i] - 2)^2)"))
}

func TestManyVariablesAreSearchedInBlocks(t *testing.T) {
	t.Parallel()
	if r := minimize(t, kinkedBlocks(t), swarm.Options{Evaluations: 400_000, Target: new(1e-3)}); r.Stop != swarm.StopTarget {
		t.Errorf("reached only %v", r.F)
	}
}

func TestWideSearchesGiveOneDigest(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]scenario{
		"a wide cloud": {turnedRastrigin(t, 30), swarm.Options{Particles: 1500, Iterations: 40}},
		"blocks":       {kinkedBlocks(t), swarm.Options{Particles: 512, Iterations: 150}},
	} {
		c.options.Threads, c.options.Backend = 1, "portable"
		want, backends := minimize(t, c.problem, c.options), kernel.Backends()
		c.options.Threads, c.options.Backend = 3, backends[len(backends)-1].String()
		for _, schedule := range swarm.Schedules {
			options := withCheckpoint(t, c.options)
			s := newSwarm(t, c.problem, options)
			for turn := 1; !s.Done(); turn++ {
				swarm.ForceSchedule(s, schedule)
				if err := s.Step(t.Context()); err != nil {
					t.Fatal(err)
				}
				if turn%13 == 0 && s.Save() == nil {
					s = newSwarm(t, c.problem, options)
				}
			}
			if got := finish(t, s); got.Digest != want.Digest || got.Evaluations != want.Evaluations {
				t.Errorf("%s, in a %s: found %v, want %v", name, schedule, got.F, want.F)
			}
		}
	}
}

// Progress has to pass from block to block, along the whole chain.
func TestALongValleyIsFollowedInBlocks(t *testing.T) {
	t.Parallel()
	if r := minimize(t, shifted(t, "rosenbrock", 300), swarm.Options{Evaluations: 800_000, Target: new(5.0)}); r.Stop != swarm.StopTarget {
		t.Errorf("reached only %v", r.F)
	}
}

func TestBlocksSuitEveryKindOfVariable(t *testing.T) {
	t.Parallel()
	bounds := swarm.Box(130, -5, 5)
	bounds[0] = swarm.Range{Lower: -3, Upper: 3, Kind: swarm.Integer}
	bounds[1] = swarm.Range{Lower: 1e-3, Upper: 100, Kind: swarm.Log}
	bounds[2] = swarm.Range{Lower: 1, Upper: 1}
	bounds[3] = swarm.Range{Lower: math.Inf(-1), Upper: math.Inf(1)}
	kinks := fitness.Func(func(x []float64) (sum float64) {
		if x[4] > 2 {
			return math.NaN()
		}
		for d := range x {
			sum += float64(float64(1+d*d) * math.Abs(x[d]-1))
		}
		return sum
	})
	r := minimize(t, swarm.Problem{Objective: kinks, Bounds: bounds}, swarm.Options{Evaluations: 600_000, Target: new(1e-3)})
	if r.Stop != swarm.StopTarget {
		t.Errorf("reached only %v", r.F)
	}
}
