package gonumopt_test

import (
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"gonum.org/v1/gonum/optimize"

	"github.com/starling-pso/starling/swarm"
	"github.com/starling-pso/starling/swarm/gonumopt"
)

// ripples has many minima, and the lowest at (2, -1).
func ripples(x []float64) float64 {
	a, b := x[0]-2, x[1]+1
	return a*a + b*b - 3*math.Cos(5*a) - 3*math.Cos(5*b)
}

func ExampleMethod() {
	method := &gonumopt.Method{Bounds: swarm.Box(2, -10, 10)}
	result, err := optimize.Minimize(optimize.Problem{Func: ripples}, []float64{8, 8}, nil, method)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f %v\n", result.X, result.Status)
	// Output: [2.0000 -1.0000] MethodConverge
}

func TestItGivesTheSameResultAtAnyConcurrency(t *testing.T) {
	var first *optimize.Result
	for _, concurrent := range []int{1, 5} {
		method := &gonumopt.Method{Options: swarm.Options{Evaluations: 3000}}
		result, err := optimize.Minimize(optimize.Problem{Func: ripples}, []float64{8, 8}, &optimize.Settings{Concurrent: concurrent}, method)
		if err != nil || result.Status != optimize.FunctionEvaluationLimit || result.FuncEvaluations != 3000 || result.F > -6+1e-9 {
			t.Fatalf("got %+v and %v", result, err)
		}
		if first != nil && first.F != result.F {
			t.Errorf("found %v, and before that %v", result.F, first.F)
		}
		first = result
	}
}

func TestGonumsLimitEndsItWithTheBestSoFar(t *testing.T) {
	var calls atomic.Int64
	problem := optimize.Problem{Func: func(x []float64) float64 { calls.Add(1); return ripples(x) }}
	result, err := optimize.Minimize(problem, []float64{2, -1}, &optimize.Settings{FuncEvaluations: 10, Concurrent: 3}, &gonumopt.Method{})
	if err != nil || result.Status != optimize.FunctionEvaluationLimit || result.F != -6 || calls.Load() > 13 {
		t.Errorf("got %+v and %v, in %d calls", result, err, calls.Load())
	}
}

func TestABadProblemIsAnError(t *testing.T) {
	for want, method := range map[string]*gonumopt.Method{
		"outside the bounds": {Bounds: swarm.Box(2, 0, 1)},
		"unknown algorithm":  {Options: swarm.Options{Algorithm: "rign"}},
	} {
		if _, err := optimize.Minimize(optimize.Problem{Func: ripples}, []float64{8, 8}, nil, method); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestGonumsRuntimeEndsARunThatFindsNoNewBest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // where time passes only in a sleep
		flat := optimize.Problem{Func: func([]float64) float64 { time.Sleep(10 * time.Millisecond); return 3 }}
		began := time.Now()
		result, err := optimize.Minimize(flat, []float64{1, 2}, &optimize.Settings{Runtime: 5 * time.Second}, &gonumopt.Method{})
		if err != nil || result.Status != optimize.RuntimeLimit || time.Since(began) > 6*time.Second || result.F != 3 || !slices.Equal(result.X, []float64{1, 2}) {
			t.Errorf("got %+v and %v after %v", result, err, time.Since(began))
		}
	})
}
