package swarm_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

func TestDigestsAgreeAcrossBackendsThreadsAndSchedules(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		for i, particles := range []int{13, 100, 301, 8, 67} {
			problem := shifted(t, "rastrigin", []int{3, 70, 5, 1, 9}[i])
			options.Particles, options.Iterations = particles, 55
			options.Settings = map[string]string{"boundary": boundaryRules[i]}
			options.Backend, options.Threads = "portable", 1
			want := minimize(t, problem, options).Digest

			backends := kernel.Backends()
			for threads := 1; threads <= 8; threads++ {
				for k, schedule := range swarm.Schedules {
					options.Backend, options.Threads = backends[(threads+k)%len(backends)].String(), threads
					s := newSwarm(t, problem, options)
					swarm.ForceSchedule(s, schedule)
					if got := finish(t, s); got.Digest != want {
						t.Errorf("%d particles: the digest differs on %s, %d threads, %s", particles, got.Backend, threads, schedule)
					}
				}
			}
		}
	})
}

func TestTiesDoNotDependOnThreads(t *testing.T) {
	terraces := swarm.Problem{Bounds: swarm.Box(2, -5, 5), Objective: fitness.Func(func(x []float64) float64 {
		return math.Floor(bowl(1)(x))
	})}
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		options.Particles, options.Iterations, options.Threads = 500, 20, 1
		want := minimize(t, terraces, options).Digest
		options.Threads = 5
		for _, schedule := range swarm.Schedules {
			s := newSwarm(t, terraces, options)
			if swarm.ForceSchedule(s, schedule); finish(t, s).Digest != want {
				t.Errorf("the digest differs in a %s", schedule)
			}
		}
	})
}

func askAndTell(t *testing.T, s *swarm.Swarm, f fitness.Func) swarm.Result {
	t.Helper()
	for points := s.Ask(); points != nil; points = s.Ask() {
		values := make([]float64, len(points))
		for i, point := range points {
			values[i] = f(point)
		}
		if err := s.Tell(values); err != nil {
			t.Fatal(err)
		}
	}
	result, err := s.Result()
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func batchOf(f fitness.Func) fitness.Batch {
	return func(points fitness.Points, values []float64) ([]float64, error) {
		x := make([]float64, points.Dim())
		for i := range points.Len() {
			for d := range x {
				x[d] = points.At(i, d)
			}
			values = append(values, f(x))
		}
		return values, nil
	}
}

func TestEveryWayToDriveARunGivesOneDigest(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		for _, rule := range []string{"reflect", "fly"} {
			problem := bowlProblem(4)
			options.Particles, options.Iterations, options.Settings = 19, 100, map[string]string{"boundary": rule}
			want := minimize(t, problem, options)

			stepped := newSwarm(t, problem, options)
			for range 100 {
				if err := stepped.Step(t.Context()); err != nil {
					t.Fatal(err)
				}
			}
			if err := stepped.Step(t.Context()); !errors.Is(err, swarm.ErrDone) {
				t.Errorf("step 101 returned %v", err)
			}
			for way, got := range map[string]swarm.Result{
				"steps":    finish(t, stepped),
				"ask/tell": askAndTell(t, newSwarm(t, swarm.Problem{Bounds: problem.Bounds}, options), bowl(1)),
				"batch":    minimize(t, swarm.Problem{Objective: batchOf(bowl(1)), Bounds: problem.Bounds}, options),
			} {
				if got.Digest != want.Digest || got.Evaluations != want.Evaluations {
					t.Errorf("%s, %s: found %v, want %v", rule, way, got.F, want.F)
				}
			}
		}
	})
}

func TestARunCarriesOnAfterACancelWithinAnIteration(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		options.Iterations, options.Threads = 60, 3
		want := minimize(t, bowlProblem(3), options)

		var calls atomic.Int64
		var cancel context.CancelFunc
		problem := bowlProblem(3)
		problem.Objective = fitness.Func(func(x []float64) float64 {
			if calls.Add(1)%17 == 0 {
				cancel()
			}
			return bowl(1)(x)
		})
		s := newSwarm(t, problem, options)
		for turn := 0; !s.Done(); turn++ {
			swarm.ForceSchedule(s, swarm.Schedules[turn/3%2])
			var ctx context.Context
			ctx, cancel = context.WithCancel(t.Context())
			if err := s.Step(ctx); err != nil && !errors.Is(err, context.Canceled) {
				t.Fatal(err)
			}
			cancel()
		}
		if got := finish(t, s); got.Digest != want.Digest || calls.Load() != want.Evaluations {
			t.Errorf("found %v in %d calls, want %v in %d", got.F, calls.Load(), want.F, want.Evaluations)
		}
	})
}

func TestBurstsGiveTheDigestOfSingleSteps(t *testing.T) {
	terraces := written(t, swarm.Box(40, -5, 5), "floor(sum(i, 1, n, (x[i] - 1)^2)/20)")
	for i, options := range []swarm.Options{
		{Algorithm: "best-rotation", Iterations: 70, Settings: map[string]string{"period": "30", "inertia": "random"}},
		{Algorithm: "best-rotation", Stall: 9, Settings: map[string]string{"size": "7"}},
		{Algorithm: "parallel-swarms", Evaluations: 60_000, Settings: map[string]string{"period": "20", "merged": "2", "inertia": "linear"}},
		{Algorithm: "parallel-swarms", Iterations: 70, History: 4, Settings: map[string]string{"size": "24"}},
	} {
		options.Particles, options.Threads = 1001, 1+i
		wantBurstsLikeSteps(t, terraces, options)
	}
}

// Their sizes leave padding or none, and a last part that is whole or longer.
func TestBurstsOfALatticeGiveTheDigestOfSingleSteps(t *testing.T) {
	terraces := written(t, swarm.Box(40, -5, 5), "floor(sum(i, 1, n, (x[i] - 1)^2)/20)")
	for _, options := range []swarm.Options{
		{Algorithm: "ring", Particles: 1536, Threads: 1, Iterations: 40},
		{Algorithm: "ring", Particles: 1537, Threads: 1, Stall: 9},
		{Algorithm: "ring", Particles: 3455, Threads: 2, Iterations: 30, History: 4, Settings: map[string]string{"inertia": "random"}},
		{Algorithm: "ring", Particles: 13_004, Threads: 2, Evaluations: 200_000},
		{Algorithm: "von-neumann", Particles: 1601, Threads: 1, Iterations: 20},
		{Algorithm: "von-neumann", Particles: 3100, Threads: 2, Iterations: 20},
	} {
		wantBurstsLikeSteps(t, terraces, options)
		wantBurstsLikeSteps(t, shifted(t, "rastrigin", 40), options)
	}
}

func wantBurstsLikeSteps(t *testing.T, problem swarm.Problem, options swarm.Options) {
	t.Helper()
	stepped, run := newSwarm(t, problem, options), newSwarm(t, problem, options)
	for !stepped.Done() {
		if err := stepped.Step(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	swarm.ForceSchedule(run, "sweep")
	bursts := swarm.CountBursts(run)
	got, want := finish(t, run), finish(t, stepped)
	if got.Digest != want.Digest || got.Iterations != want.Iterations || got.Evaluations != want.Evaluations || !slices.Equal(got.History, want.History) {
		t.Errorf("%+v: got %+v, want %+v", options, got, want)
	}
	if *bursts == 0 {
		t.Errorf("%+v: there was no burst", options)
	}
}
