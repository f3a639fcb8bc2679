package swarm_test

import (
	"math"
	"testing"

	"github.com/starling-pso/starling/swarm"
)

func TestHistoryStaysBoundedAndEvenlySpaced(t *testing.T) {
	result := minimize(t, bowlProblem(6), swarm.Options{Algorithm: "ring", Particles: 64, Iterations: 5001, History: 16})
	history := result.History
	n := len(history)
	if last := history[n-1]; n < 8 || n > 16 || last.Iteration != 5001 || last.F != result.F || last.Diversity > 1e-9 {
		t.Fatalf("the history is %+v", history)
	}
	for i, sample := range history[:n-1] {
		if sample.Iteration != i*history[1].Iteration || sample.Evaluations != 64*int64(sample.Iteration+1) || sample.F < history[i+1].F {
			t.Errorf("sample %d is %+v", i, sample)
		}
	}
	if uniform := 1 / math.Sqrt(12); math.Abs(history[0].Diversity/uniform-1) > 0.1 {
		t.Errorf("the first diversity is %v", history[0].Diversity)
	}
}
