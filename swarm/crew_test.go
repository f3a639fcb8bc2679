package swarm_test

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/source"
	"github.com/starling-pso/starling/swarm"
)

func TestSmallRequestsShareACallOfACompiledObjective(t *testing.T) {
	t.Parallel()
	// The loop makes a point cost enough, and the floor makes ties.
	objective, err := source.Compile(t.Context(), `package p; import "math"
		func Objective(x []float64) (sum float64) {
			for range 2000 {
				sum = math.Sqrt(sum + 1)
			}
			return math.Floor(1e6 * (sum + x[0]*x[0] + math.Sin(9*x[0]*x[1])))
		}`, nil)
	if err != nil {
		t.Fatal(err)
	}
	search := func(schedule string, threads int, cancelEvery int64) (swarm.Result, int64) {
		var calls atomic.Int64
		var cancel context.CancelFunc
		counted := fitness.Wrap(objective, func(ctx context.Context, call *fitness.Call) error {
			if n := calls.Add(1); cancelEvery > 0 && n%cancelEvery == 0 {
				cancel()
			}
			return call.Do(ctx)
		})
		s := newSwarm(t, swarm.Problem{Objective: counted, Bounds: swarm.Box(2, -5, 5)}, swarm.Options{Particles: 128, Evaluations: 40_000, Threads: threads})
		swarm.ForceSchedule(s, schedule)
		for !s.Done() {
			var ctx context.Context
			ctx, cancel = context.WithCancel(t.Context())
			if err := s.Step(ctx); err != nil && !errors.Is(err, context.Canceled) {
				t.Fatal(err)
			}
			cancel()
		}
		return finish(t, s), calls.Load()
	}

	want, inStep := search("batch", 1, 0)
	if got, apart := search("sweep", 1, 0); got.Digest != want.Digest || apart > 3*inStep/2 {
		t.Errorf("apart, it found %v in %d calls; in step, %v in %d", got.F, apart, want.F, inStep)
	}
	if got, _ := search("sweep", 3, 37); got.Digest != want.Digest || got.Evaluations != want.Evaluations {
		t.Errorf("with interrupts it found %v, want %v", got.F, want.F)
	}
}
