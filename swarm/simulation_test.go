package swarm_test

import (
	"context"
	"math"
	"sync/atomic"
	"testing"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm"
)

// can gives the metal of a can that must hold a litre, and be squat.
func can(x, outputs []float64) float64 {
	radius, height := x[0], x[1]
	outputs[0], outputs[1] = math.Pi*radius*radius*height-1, height-1.5*radius
	return 2 * math.Pi * radius * (radius + height)
}

func TestASimulationIsRunOnceForEachPoint(t *testing.T) {
	var calls atomic.Int64
	problem := swarm.Problem{
		Objective: fitness.Simulation(func(_ context.Context, x, outputs []float64) (float64, error) {
			calls.Add(1)
			return can(x, outputs), nil
		}),
		Bounds: swarm.Box(2, 0.1, 3),
		Constraints: []fitness.Constraint{
			{Function: fitness.Output(0), Equality: true},
			{Function: fitness.Func(func(x []float64) float64 { return x[0] - 2 })},
			{Function: fitness.Output(1)},
		},
	}
	options := swarm.Options{Evaluations: 2000}
	result, radius := minimize(t, problem, options), math.Cbrt(1/(1.5*math.Pi))
	if wantPoint(t, result, 1e-7, radius, 1.5*radius); calls.Load() != 2000 || result.Evaluations != 2000 {
		t.Errorf("%d simulations were counted as %d", calls.Load(), result.Evaluations)
	}

	problem.Objective = nil
	s, asked := newSwarm(t, problem, options), 0
	for points := s.Ask(); points != nil; points = s.Ask() {
		wantError(t, s.Tell(make([]float64, len(points))), "a value and 2 outputs")
		values := make([]float64, 3*len(points))
		for i, point := range points {
			values[3*i] = can(point, values[3*i+1:])
		}
		if asked += len(points); s.Tell(values) != nil {
			t.Fatal("the values were refused")
		}
	}
	if told, _ := s.Result(); told.Digest != result.Digest || asked != 2000 {
		t.Errorf("after %d points were told, it found %v", asked, told.X)
	}
}

func TestOutputsNeedASimulation(t *testing.T) {
	problem := bowlProblem(2)
	for want, output := range map[string]fitness.Output{"has none": 0, "from 0 to 4095": -1} {
		problem.Constraints = []fitness.Constraint{{Function: output}}
		_, err := swarm.New(problem, nil)
		wantError(t, err, want)
	}

	problem.Objective = fitness.Simulation(func(context.Context, []float64, []float64) (float64, error) { return 1, nil })
	problem.Constraints[0].Function = fitness.Output(0)
	if _, err := swarm.Minimize(t.Context(), problem, &swarm.Options{Iterations: 3}); err == nil {
		t.Error("an output that was never set counted as met")
	}
}

func TestATimeLimitCutsALongIterationShort(t *testing.T) {
	var calls atomic.Int64
	problem := bowlProblem(2)
	problem.Objective = fitness.Simulation(func(ctx context.Context, x, _ []float64) (float64, error) {
		if calls.Add(1) == 50 { // would go on for ever
			<-ctx.Done()
			return 0, ctx.Err()
		}
		return bowl(1)(x), nil
	})
	options := withCheckpoint(t, swarm.Options{Algorithm: "ring", Iterations: 5, Threads: 1})
	want := minimize(t, bowlProblem(2), swarm.Options{Algorithm: "ring", Iterations: 5})
	timed := options
	timed.Time = 400 * time.Millisecond
	if got := minimize(t, problem, timed); got.Stop != swarm.StopTime || got.Evaluations > 49 || got.X == nil {
		t.Errorf("stopped by %s after %d evaluations", got.Stop, got.Evaluations)
	}
	calls.Store(100)
	if got := minimize(t, problem, options); got.Digest != want.Digest || got.Evaluations != want.Evaluations {
		t.Errorf("it carried on to %+v, want %+v", got, want)
	}
}

func TestASecondRunOnACheckpointIsRefused(t *testing.T) {
	options := withCheckpoint(t, swarm.Options{Algorithm: "ring", Iterations: 2})
	first := options
	first.Progress = func(swarm.Progress) bool {
		_, err := swarm.New(bowlProblem(2), &options)
		wantError(t, err, "another run is using", options.Checkpoint)
		return true
	}
	if want := minimize(t, bowlProblem(2), first); minimize(t, bowlProblem(2), options).Digest != want.Digest {
		t.Error("the first run did not leave its checkpoint")
	}
}

func explode([]float64) float64 { panic("no mesh") }

func TestAPanicNamesItsCallbackAndKeepsItsStack(t *testing.T) {
	objective, constraint, gradient := bowlProblem(2), bowlProblem(2), bowlProblem(2)
	objective.Objective = fitness.Func(explode)
	constraint.Constraints = []fitness.Constraint{{Function: bowl(0)}, {Function: fitness.Func(explode)}}
	gradient.Objective = fitness.Differentiable(func(x, slopes []float64) float64 {
		if slopes != nil {
			explode(x)
		}
		return 0
	})
	for who, problem := range map[string]swarm.Problem{"the objective failed at": objective, "constraint 2 failed at": constraint, "failed at": gradient} {
		_, err := swarm.Minimize(t.Context(), problem, nil)
		wantError(t, err, who, "no mesh", "swarm_test.explode", "simulation_test.go")
	}
	_, err := swarm.Minimize(t.Context(), bowlProblem(2), &swarm.Options{Topology: func(swarm.View, int, []int) []int { explode(nil); return nil }})
	wantError(t, err, "the topology failed", "swarm_test.explode")
}
