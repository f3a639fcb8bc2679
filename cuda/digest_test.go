//go:build cuda

package cuda_test

import (
	"fmt"
	"math"
	"path/filepath"
	"testing"

	"github.com/starling-pso/starling/cuda"
	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm"
)

func TestEveryAlgorithmGivesTheDigestOfTheCPU(t *testing.T) {
	for _, algorithm := range swarm.Algorithms() {
		t.Run(algorithm, func(t *testing.T) {
			for i, rule := range []string{"reflect", "clamp", "wrap", "random", "fly"} {
				o := options(algorithm, "boundary="+rule, []int{131, 13, 67, 259, 37}[i])
				o.Iterations = 110 // two periods of the algorithms that have them
				sameRun(t, rastrigin(t, []int{7, 33, 1, 3, 9}[i]), o)
			}
		})
	}
}

func TestSettingsGiveTheDigestOfTheCPU(t *testing.T) {
	for _, c := range []struct{ algorithm, settings string }{
		{"gbest", "inertia=random vmax=0.01"},
		{"gbest", "inertia=2 boundary=fly"},
		{"ring", "dispersed=true"},
		{"ring", "dispersed=true pull=better boundary=fly"},
		{"ring", "polish=true"},
		{"ring", "knowledge=true radius=1e-3"},
		{"von-neumann", "epochs=3"},
		{"multi-ring", "trigger=2 rings=3"},
		{"best-rotation", "period=3 size=7"},
		{"best-rotation", "period=2 size=1"},
		{"parallel-swarms", "period=2 merged=3 size=9 boundary=random"},
		{"gidn", "choose=nearest"},
		{"gidn", "choose=fitness"},
		{"cso", "phi=0"},
		{"cso", "inertia=constriction epochs=3"},
		{"cso", "knowledge=true radius=1e-2 polish=true"},
		{"clpso", "gap=1 epochs=2"},
		{"clpso", "inertia=2 boundary=fly"},
		{"fips", "topology=ring"},
		{"mcpso-k", "radius=1e-3"},
		{"mcpso-k", "forces=literal"},
		{"mcpso-k", "size=33 partners=5 repel=0.2 swarm-repel=0.1"},
		{"mcpso-k", "size=1 knowledge=false"},
		{"mcpso-k", "size=2 dispersed=true polish=true"},
	} {
		t.Run(c.algorithm+" "+c.settings, func(t *testing.T) {
			o := options(c.algorithm, c.settings, 67)
			o.Iterations = 90
			sameRun(t, rastrigin(t, 5), o)
		})
	}
}

// Few values make many ties, and these parts begin and end anywhere in a block.
func TestShapesGiveTheDigestOfTheCPU(t *testing.T) {
	terraces := swarm.Problem{Objective: compile(t, "floor(4*abs(x[1])) + floor(4*abs(x[2]))", 2), Bounds: swarm.Box(2, -30, 30)}
	for _, particles := range []int{1, 2, 5, 128, 777} {
		for _, c := range []struct{ algorithm, settings string }{
			{"gbest", ""}, {"ring", ""}, {"von-neumann", ""}, {"cso", "phi=0.1"}, {"clpso", "gap=2"}, {"fips", ""},
			{"multi-ring", "trigger=1 rings=2"},
			{"multi-ring", "trigger=2 rings=7 distance=3"},
			{"multi-ring", "trigger=1 rings=1000"},
			{"best-rotation", "period=2 size=256"},
			{"best-rotation", "period=2 size=257"},
			{"best-rotation", "period=3 size=5 epochs=2"},
			{"parallel-swarms", "period=3 size=700"},
		} {
			o := options(c.algorithm, c.settings, particles)
			o.Iterations = 9
			sameRun(t, terraces, o)
		}
	}
}

// Small swarms run in blocks of a warp. These are taken for large ones, with wider blocks and fewer rows ahead.
func TestEverySizeOfBlockGivesTheDigestOfTheCPU(t *testing.T) {
	for _, blocks := range []int{1, 8} {
		lower(t, cuda.WantedBlocks, blocks)
		for _, c := range []struct{ algorithm, settings string }{
			{"gbest", "boundary=random"}, {"ring", ""}, {"cso", ""}, {"best-rotation", "period=2 size=300"}, {"multi-ring", "rings=2 trigger=1"},
		} {
			o := options(c.algorithm, c.settings, 777)
			o.Iterations = 5
			sameRun(t, rastrigin(t, 7), o)
		}
	}
}

// These sizes leave every kind of remainder beside the tiles, and the last has a deep tree of sums.
func TestEveryPairingGivesTheDigestOfTheCPU(t *testing.T) {
	for _, particles := range []int{3, 16, 17, 18, 23, 24, 31, 32, 34, 47, 2190} {
		o := options("cso", "phi=0.2", particles)
		o.Iterations = 5
		sameRun(t, rastrigin(t, 2), o)
	}
}

func TestARunStopsAtTheIterationOfTheCPU(t *testing.T) {
	for _, algorithm := range regular {
		for _, o := range []swarm.Options{
			{Stall: 4}, {Target: new(2.0), Iterations: 60}, {Evaluations: 1000}, {Iterations: 40, History: 4},
		} {
			o.Algorithm, o.Particles, o.Seed = algorithm, 23, 3
			sameRun(t, rastrigin(t, 2), o)
		}
	}
}

func TestACheckpointMovesBetweenTheDeviceAndTheCPU(t *testing.T) {
	for _, algorithm := range append(regular, "gidn") {
		problem, o := rastrigin(t, 3), options(algorithm, "horizon=25", 37)
		o.Iterations, o.Evaluations = 0, 1000
		want := minimize(t, problem, o, "portable")

		var got swarm.Result
		o.Checkpoint, o.Resume = filepath.Join(t.TempDir(), "run"), true
		for k, backend := range []string{"cuda", "portable", "cuda", "cuda"} {
			o.Evaluations = 250 * int64(k+1) // which ends within an iteration
			got = minimize(t, problem, o, backend)
		}
		sameResult(t, got, want, o)
	}
}

func TestLimitsGiveTheDigestOfTheCPU(t *testing.T) {
	sameRun(t, rastrigin(t, 3), swarm.Options{})
	sameRun(t, rastrigin(t, 3), swarm.Options{Particles: 300, Evaluations: 40_000})
	sameRun(t, rastrigin(t, 3), swarm.Options{Algorithm: "ring", Particles: 37, Evaluations: 1000})
	sameRun(t, rastrigin(t, 3), swarm.Options{Algorithm: "gbest", Particles: 1, Stall: 9})
}

func TestEveryBuiltinGivesTheDigestOfTheCPU(t *testing.T) {
	for _, name := range fitness.Builtins() {
		t.Run(name, func(t *testing.T) {
			sameRun(t, builtin(t, name, 6, fitness.Variant{}), options("gbest", "", 13))
			sameRun(t, builtin(t, name, 10, fitness.Variant{Shift: true, Rotate: true, Seed: 5}), options("ring", "", 19))
		})
	}
}

const everyOperation = `sin(x[1]) + cos(x[2])*tan(x[3]/4) - atan(x[1])/(2 + tanh(x[2])) + exp(-abs(x[3]))` +
	` + log(1 + x[1]^2) + log10(sqrt(abs(x[2]) + 1)) + floor(x[1])*round(x[2]) + sin(pi*x[3]) + cos(2*pi*x[1])` +
	` + abs(x[1])^x[2] + min(x[1], x[2]) - max(x[2], x[3]) + if(x[1] < x[2], x[3], -x[3])` +
	` + if(x[1] <= x[3], 1, 2) + if(round(x[1]) == 1, 3, 0) + if(floor(x[2]) != 0, 0, 1) + prod(i, 1, n, x[i])`

// problems has every kind of objective but the built-in ones.
func problems(t *testing.T) map[string]swarm.Problem {
	t.Helper()
	box, bowl := swarm.Box(3, -3, 3), compile(t, "sum(i, 1, n, (x[i] - 0.7)^2)", 3)
	mixed := []swarm.Range{{Lower: -4, Upper: 9, Kind: swarm.Integer}, {Lower: 1e-3, Upper: 0.3, Kind: swarm.Log}, {Lower: 2, Upper: 2}}
	callback := fitness.Func(func(x []float64) float64 { return math.Abs(x[0]-1) + math.Abs(x[1]) + math.Floor(x[2]) })
	return map[string]swarm.Problem{
		"every operation":        {Objective: compile(t, everyOperation, 3), Bounds: box},
		"huge angles":            {Objective: compile(t, "sin(x[1]*1e15) + cos(x[2]*1e300) + tan(x[3]*1e40)", 3), Bounds: box},
		"holes":                  {Objective: compile(t, "sqrt(x[1] - 2) + log(x[2]) + 1/floor(x[3])", 3), Bounds: box},
		"fit":                    {Objective: decayFit(t, 19), Bounds: box},
		"late values":            {Objective: compile(t, "sqrt(x[1] - 3.2) + x[2]^2", 3), Bounds: swarm.Box(3, -9, 9), Init: box},
		"two inequalities":       {Objective: bowl, Bounds: box, Constraints: constraints(t, "1 <= sqrt(x[1]) <= 1.2", 3)},
		"inequality":             {Objective: bowl, Bounds: box, Constraints: constraints(t, "2 <= x[1]*x[2] <= 3", 3)},
		"equality":               {Objective: bowl, Bounds: box, Constraints: constraints(t, "x[1] + x[2] == 2", 3)},
		"integer and log":        {Objective: bowl, Bounds: mixed, Start: [][]float64{{3, 0.1, 2}}},
		"mapped and constrained": {Objective: bowl, Bounds: mixed, Constraints: constraints(t, "x[1]*x[2] >= 1", 3)},
		"maximum":                {Objective: bowl, Bounds: box, Maximize: true},
		"unbounded":              {Objective: bowl, Init: box},
		"callback":               {Objective: callback, Bounds: box},
		"mapped callback":        {Objective: callback, Bounds: mixed, Maximize: true},
		"callback constraint":    {Objective: bowl, Bounds: box, Constraints: []fitness.Constraint{{Function: callback}}},
	}
}

func TestEveryKindOfProblemGivesTheDigestOfTheCPU(t *testing.T) {
	for name, problem := range problems(t) {
		t.Run(name, func(t *testing.T) {
			for _, algorithm := range swarm.Algorithms() {
				o := options(algorithm, "", 131) // two blocks
				o.Iterations = 6
				sameRun(t, problem, o)
			}
			sameRun(t, problem, options("ring", "boundary=clamp polish=true", 43))
			sameRun(t, problem, options("gbest", "boundary=fly dispersed=true", 43))
		})
	}
}

func TestAskAndTellGiveTheDigestOfTheCPU(t *testing.T) {
	cost := func(x []float64) float64 { return math.Abs(x[0]-1) + math.Abs(x[1]) }
	problem := swarm.Problem{Objective: fitness.Func(cost), Bounds: swarm.Box(2, -3, 3)}
	for _, algorithm := range append(regular, "gidn") {
		o := options(algorithm, "", 37)
		s := start(t, swarm.Problem{Bounds: problem.Bounds}, o)
		for points := s.Ask(); points != nil; points = s.Ask() {
			var values []float64
			for _, x := range points {
				values = append(values, cost(x))
			}
			succeed(t, s.Tell(values))
		}
		got, err := s.Result()
		succeed(t, err)
		sameResult(t, got, minimize(t, problem, o, "portable"), o)
	}
}

func TestRunsCanShareSeveralDevices(t *testing.T) {
	control(t).Devices = 3
	for run := range 7 {
		t.Run(fmt.Sprint("run ", run), func(t *testing.T) {
			t.Parallel()
			o := options("ring", "", 131)
			o.Device, o.Seed, o.Iterations = run%3, uint64(run), 50
			sameResult(t, minimize(t, rastrigin(t, 5), o, "cuda"), minimize(t, rastrigin(t, 5), o, "portable"), o)
		})
	}
}

func TestARunCanChangeGoroutines(t *testing.T) {
	problem, o := rastrigin(t, 5), options("ring", "", 37)
	want := minimize(t, problem, o, "portable")

	o.Backend = "cuda"
	s, err := swarm.New(problem, &o)
	succeed(t, err)
	for outcome := make(chan error); !s.Done(); {
		go func() { outcome <- s.Step(t.Context()) }()
		succeed(t, <-outcome)
	}
	got, err := s.Result()
	succeed(t, err)
	if got.Digest != want.Digest {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
