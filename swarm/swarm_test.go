package swarm_test

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

func TestStopRules(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, base swarm.Options) {
		run := func(options swarm.Options, want swarm.Reason) swarm.Result {
			options.Algorithm, options.Settings = base.Algorithm, map[string]string{"knowledge": "false"}
			result := minimize(t, bowlProblem(3), options)
			if result.Stop != want {
				t.Errorf("stopped by %s, want %s", result.Stop, want)
			}
			return result
		}
		for _, budget := range []int64{1, 7, 1234, 50_001} {
			if result := run(swarm.Options{Evaluations: budget}, swarm.StopEvaluations); result.Evaluations != budget {
				t.Errorf("made %d of %d evaluations", result.Evaluations, budget)
			}
		}
		if result := run(swarm.Options{Target: new(1e-3)}, swarm.StopTarget); result.F > 1e-3 {
			t.Errorf("stopped at %v", result.F)
		}
		run(swarm.Options{Iterations: 5, Evaluations: 1e6, Target: new(-1.0)}, swarm.StopIterations)
		run(swarm.Options{Time: time.Millisecond}, swarm.StopTime)
	})
}

func TestMaximizeKeepsTheSign(t *testing.T) {
	hill := swarm.Problem{Maximize: true, Bounds: swarm.Box(2, -5, 5), Objective: fitness.Func(func(x []float64) float64 {
		return 7 - bowl(1)(x)
	})}
	if result := minimize(t, hill, swarm.Options{Target: new(6.999)}); result.F < 6.999 || result.Stop != swarm.StopTarget {
		t.Errorf("stopped by %s at %v", result.Stop, result.F)
	}
}

func TestWithoutBoundsTheSwarmLeavesItsStartBox(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		if result := minimize(t, swarm.Problem{Objective: bowl(-20), Init: swarm.Box(2, 0, 10)}, options); result.F > 1e-6 {
			t.Errorf("found %v", result.X)
		}
	})
}

func TestBadOptionsAreRefusedByName(t *testing.T) {
	set := func(key, value string) swarm.Options {
		return swarm.Options{Algorithm: "ring", Settings: map[string]string{key: value}}
	}
	for want, options := range map[string]swarm.Options{
		`unknown algorithm "rign"`: {Algorithm: "rign"},
		`back end "neon"`:          {Backend: "neon"},
		"particles must be":        {Particles: -1},
		"threads must be":          {Threads: -1},
		"cannot be negative":       {Iterations: -1},
		"target must be":           {Target: new(math.NaN())},
		"GiB of memory":            {Particles: 1 << 30},
		`no setting "inertai"`:     set("inertai", "1"),
		"inertia=fast must be":     set("inertia", "fast"),
		"c1=NaN must be":           set("c1", "NaN"),
		"vmax=0 must be":           set("vmax", "0"),
		"horizon=2.5 must be":      set("horizon", "2.5"),
		"one of reflect, clamp":    set("boundary", "bounce"),
	} {
		_, err := swarm.Minimize(t.Context(), bowlProblem(1000), &options)
		wantError(t, err, want)
	}
}

func TestASlowObjectiveSpreadsOverThreadsInASmallSwarm(t *testing.T) {
	// In each iteration, every call waits until all four are under way.
	const particles = 4
	var mu sync.Mutex
	arrived, gate := 0, make(chan struct{})
	problem := bowlProblem(2)
	problem.Objective = fitness.Func(func(x []float64) float64 {
		mu.Lock()
		opened := gate
		if arrived++; arrived%particles == 0 {
			close(gate)
			gate = make(chan struct{})
		}
		mu.Unlock()
		select {
		case <-opened:
		case <-time.After(10 * time.Second):
			panic("the calls did not overlap")
		}
		time.Sleep(time.Millisecond)
		return bowl(1)(x)
	})
	result := minimize(t, problem, swarm.Options{Algorithm: "ring", Particles: particles, Threads: particles, Iterations: 5})
	if result.Threads != particles {
		t.Errorf("used %d threads", result.Threads)
	}
}

func TestAnObjectiveThatEndsItsGoroutineFailsTheRun(t *testing.T) {
	problem, done := bowlProblem(2), make(chan error, 1)
	var calls atomic.Int64
	problem.Objective = fitness.Func(func([]float64) float64 {
		if time.Sleep(time.Millisecond); calls.Add(1) == 20 {
			runtime.Goexit()
		}
		return 0
	})
	go func() {
		defer close(done) // in case it is the caller's own goroutine that ends
		_, err := swarm.Minimize(t.Context(), problem, &swarm.Options{Threads: 8, Iterations: 5})
		done <- err
	}()
	if err, returned := <-done; returned {
		wantError(t, err, "ended the goroutine")
	}
}

func TestAnAbandonedSwarmLeavesNoGoroutines(t *testing.T) {
	wantNoGoroutines(t)
	s := newSwarm(t, bowlProblem(2), swarm.Options{Threads: 4})
	swarm.ForceSchedule(s, "sweep")
	if err := s.Step(t.Context()); err != nil {
		t.Fatal(err)
	}
}

func TestAskRepeatsItselfAndTellNeedsAnAsk(t *testing.T) {
	s := newSwarm(t, swarm.Problem{Bounds: swarm.Box(2, 0, 1)}, swarm.Options{})
	wantError(t, s.Tell(nil), "call Ask first")
	wantError(t, s.Step(t.Context()), "no objective")
	first := slices.Clone(s.Ask()[3])
	clear(s.Ask()[3])
	if again := s.Ask()[3]; !slices.Equal(first, again) {
		t.Errorf("asked for %v and then %v", first, again)
	}
}

func TestASteadyIterationAllocatesNothing(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		for _, problem := range []swarm.Problem{shifted(t, "rastrigin", 8), bowlProblem(8)} {
			for _, schedule := range swarm.Schedules {
				options.Particles, options.Threads, options.Iterations = 200, 3, 100_000
				options.Progress = func(swarm.Progress) bool { return true }
				s, ctx := newSwarm(t, problem, options), t.Context()
				swarm.ForceSchedule(s, schedule)
				step := func() {
					if err := s.Step(ctx); err != nil {
						t.Fatal(err)
					}
				}
				for range 50 { // until a knowledge base is full
					step()
				}
				allocations := testing.AllocsPerRun(60, step)
				for tries := 0; options.Algorithm == "auto" && allocations > 0 && tries < 60; tries++ {
					allocations = testing.AllocsPerRun(3, step) // starting a local search is not steady
				}
				if allocations > 0 {
					t.Errorf("%v allocations in each %s", allocations, schedule)
				}
			}
		}
	})
}

// allocatedBy returns the GiB that f allocates in all, which bounds its peak.
func allocatedBy(f func()) float64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return float64(after.TotalAlloc-before.TotalAlloc) / (1 << 30)
}

func TestAMillionParticlesFitTheirBudget(t *testing.T) {
	if testing.Short() {
		t.Skip("needs a GiB of memory")
	}
	options := swarm.Options{Algorithm: "ring", Particles: 1 << 20, Iterations: 3}
	if gib := allocatedBy(func() { minimize(t, shifted(t, "rastrigin", 32), options) }); gib > 0.9 {
		t.Errorf("allocated %.2f GiB", gib)
	}
}

func TestThePapersAlgorithmsFitAGibibyteAt200000Particles(t *testing.T) {
	if testing.Short() {
		t.Skip("needs 200,000 particles")
	}
	for _, name := range []string{"multi-ring", "multi-ring-dispersed", "best-rotation", "gidn", "parallel-swarms", "mcpso-k"} {
		options := swarm.Options{Algorithm: name, Particles: 200_000, Iterations: 2, Settings: map[string]string{"horizon": "5"}}
		if gib := allocatedBy(func() { minimize(t, shifted(t, "rastrigin", 16), options) }); gib > 0.5 {
			t.Errorf("%s allocated %.2f GiB", name, gib)
		}
	}
}

func TestQuadraticOptionsStateTheirLimit(t *testing.T) {
	for want, options := range map[string]swarm.Options{
		"choose=nearest compares all pairs": {Algorithm: "gidn", Settings: map[string]string{"choose": "nearest"}},
		"choose=fitness compares all pairs": {Algorithm: "gidn", Settings: map[string]string{"choose": "fitness"}},
		"takes at most 4096":                {Algorithm: "neighbourhood-operator"},
		"at most 1024 particles":            {Algorithm: "mcpso-k", Settings: map[string]string{"size": "2000"}},
		"partners=2000":                     {Algorithm: "mcpso-k", Settings: map[string]string{"partners": "2000"}},
	} {
		options.Particles = 4097
		_, err := swarm.New(bowlProblem(2), &options)
		wantError(t, err, want)
	}
}

// A faulty objective implements the interfaces itself.
type faulty struct{}

func (f faulty) Evaluator(int, kernel.Backend) (fitness.Evaluator, error)      { return f, nil }
func (faulty) Grain() int                                                      { return 1 }
func (faulty) Evaluate(context.Context, kernel.Matrix, []float64) (int, error) { panic("out of range") }

func TestAPanicInAUsersEvaluatorIsAnError(t *testing.T) {
	_, err := swarm.Minimize(t.Context(), swarm.Problem{Objective: faulty{}, Bounds: swarm.Box(2, 0, 1)}, &swarm.Options{Threads: 4})
	wantError(t, err, "out of range")
}
