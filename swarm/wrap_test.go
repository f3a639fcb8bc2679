package swarm_test

import (
	"context"
	"errors"
	"math"
	"sync"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm"
)

func TestAWrapperSeesEveryCallAndChangesNoResult(t *testing.T) {
	for kind, problem := range problemsOfEachKind(t) {
		options := swarm.Options{Evaluations: 400, Threads: 2}
		want := minimize(t, problem, options)

		var mutex sync.Mutex
		points, sawBest := int64(0), false
		problem.Objective = fitness.Wrap(problem.Objective, func(ctx context.Context, call *fitness.Call) error {
			if !math.IsNaN(call.Value(0)) {
				t.Errorf("%s: there is a value before the call", kind)
			}
			err := call.Do(ctx)
			mutex.Lock()
			defer mutex.Unlock()
			for i := range call.Points.Len() {
				points++
				sawBest = sawBest || call.Value(i) == want.F && call.Points.At(i, 0) == want.X[0]
			}
			return err
		})
		got := minimize(t, problem, options)
		if got.Digest != want.Digest || got.Evaluations != want.Evaluations || !sawBest {
			t.Errorf("%s: found %v, want %v; the wrapper saw it: %t", kind, got.F, want.F, sawBest)
		}
		if byDifferences := kind == "residuals" || kind == "source fit"; points != got.Evaluations && !byDifferences {
			t.Errorf("%s: the wrapper saw %d of %d evaluations", kind, points, got.Evaluations)
		}
	}
}

func TestAWrapperCannotHideAFailure(t *testing.T) {
	broken := fitness.Fallible(func([]float64) (float64, error) { return 0, errors.New("no licence") })
	for want, around := range map[string]func(context.Context, *fitness.Call) error{
		"without calling Do": func(context.Context, *fitness.Call) error { return nil },
		"over quota":         func(context.Context, *fitness.Call) error { return errors.New("over quota") },
		"no licence":         func(ctx context.Context, call *fitness.Call) error { _ = call.Do(ctx); return nil },
		"nil function":       nil,
	} {
		_, err := swarm.Minimize(t.Context(), swarm.Problem{Objective: fitness.Wrap(broken, around), Bounds: swarm.Box(2, 0, 1)}, nil)
		wantError(t, err, want)
	}
}

func TestAWrapperKeepsItsObjectivesCheckpoint(t *testing.T) {
	problem, options := shifted(t, "sphere", 3), swarm.Options{Iterations: 5, Checkpoint: t.TempDir() + "/run", Resume: true}
	want := minimize(t, problem, options)
	problem.Objective = fitness.Wrap(problem.Objective, func(ctx context.Context, call *fitness.Call) error { return call.Do(ctx) })
	if got := minimize(t, problem, options); got.Digest != want.Digest {
		t.Errorf("resumed to %v, want %v", got.F, want.F)
	}
}
