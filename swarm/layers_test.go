package swarm_test

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm"
)

// longLayers returns a multi-ring that is large enough to be swept by slot. Its layers
// turn every few iterations, and the last is short.
func longLayers(algorithm string, rings, distance int) swarm.Options {
	return swarm.Options{
		Algorithm: algorithm, Particles: 4201*rings - rings/2, Iterations: 12, Seed: uint64(distance),
		Settings: map[string]string{"rings": fmt.Sprint(rings), "trigger": "1", "distance": fmt.Sprint(distance)},
	}
}

func TestLayersSweptSideBySideGiveTheDigestOfABatch(t *testing.T) {
	problem := shifted(t, "rastrigin", 3)
	for _, algorithm := range []string{"multi-ring", "multi-ring-dispersed"} {
		for i, distance := range []int{1, 7, 1403, 4200, 2100} {
			options := longLayers(algorithm, i+1, distance)
			digest := func(schedule string, threads int) string {
				options.Threads = threads
				s := newSwarm(t, problem, options)
				swarm.ForceSchedule(s, schedule)
				return finish(t, s).Digest
			}
			if want := digest("batch", 1); digest("sweep", 1) != want || digest("sweep", 3) != want {
				t.Errorf("%s with %v: the digest differs", algorithm, options.Settings)
			}
		}
	}
}

func TestASweepOfLayersCarriesOnAfterACancel(t *testing.T) {
	options := longLayers("multi-ring", 3, 1403)
	options.Threads = 2
	problem := bowlProblem(3)
	want := minimize(t, problem, options)

	// The stride cuts sweeps short all over the course, and the first of them in a seam.
	const stride = 9001
	var calls atomic.Int64
	var cancel context.CancelFunc
	problem.Objective = fitness.Func(func(x []float64) float64 {
		if (calls.Add(1)-int64(options.Particles)-3)%stride == 0 {
			cancel()
		}
		return bowl(1)(x)
	})
	s := newSwarm(t, problem, options)
	swarm.ForceSchedule(s, "sweep")
	for !s.Done() {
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
}

func TestASweepOfLayersAllocatesNothing(t *testing.T) {
	options := longLayers("multi-ring", 3, 0)
	options.Threads, options.Iterations = 1, 1000
	s := newSwarm(t, shifted(t, "rastrigin", 3), options)
	swarm.ForceSchedule(s, "sweep")
	if allocations := testing.AllocsPerRun(50, func() { _ = s.Step(t.Context()) }); allocations > 0 {
		t.Errorf("%v allocations in an iteration", allocations)
	}
}
