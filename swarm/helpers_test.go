package swarm_test

import (
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm"
)

func eachAlgorithm(t *testing.T, test func(t *testing.T, options swarm.Options)) {
	for _, name := range swarm.Algorithms() {
		t.Run(name, func(t *testing.T) { test(t, swarm.Options{Algorithm: name, Seed: 1}) })
	}
}

var boundaryRules = []string{"reflect", "clamp", "wrap", "random", "fly"}

func minimize(t testing.TB, problem swarm.Problem, options swarm.Options) swarm.Result {
	t.Helper()
	result, err := swarm.Minimize(t.Context(), problem, &options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func newSwarm(t *testing.T, problem swarm.Problem, options swarm.Options) *swarm.Swarm {
	t.Helper()
	s, err := swarm.New(problem, &options)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func finish(t *testing.T, s *swarm.Swarm) swarm.Result {
	t.Helper()
	result, err := s.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one with %q", err, part)
		}
	}
}

func shifted(t testing.TB, name string, dim int) swarm.Problem {
	t.Helper()
	f, err := fitness.Builtin(name, dim, &fitness.Variant{Shift: true})
	if err != nil {
		t.Fatal(err)
	}
	return swarm.Problem{Objective: f, Bounds: swarm.Box(dim, f.Lower, f.Upper), Init: swarm.Box(dim, f.InitLower, f.InitUpper)}
}

// bowl is a sphere with its minimum of zero at centre in every coordinate.
func bowl(centre float64) fitness.Func {
	return func(x []float64) (sum float64) {
		for _, x := range x {
			sum += float64((x - centre) * (x - centre))
		}
		return sum
	}
}

func bowlProblem(dim int) swarm.Problem {
	return swarm.Problem{Objective: bowl(1), Bounds: swarm.Box(dim, -5, 5)}
}

// A logbook records every evaluation of an objective.
type logbook struct {
	mu     sync.Mutex
	points [][]float64
	values []float64
}

func (l *logbook) watch(f fitness.Func) fitness.Func {
	return func(x []float64) float64 {
		point, value := slices.Clone(x), f(x)
		l.mu.Lock()
		defer l.mu.Unlock()
		l.points, l.values = append(l.points, point), append(l.values, value)
		return value
	}
}

func (l *logbook) wantInside(t *testing.T, bounds []swarm.Range) {
	t.Helper()
	for _, point := range l.points {
		for d, x := range point {
			if !(x >= bounds[d].Lower && x <= bounds[d].Upper) {
				t.Fatalf("the objective saw %v", point)
			}
		}
	}
}

// wantBest checks that a result is the best of what was evaluated.
func (l *logbook) wantBest(t *testing.T, result swarm.Result, f fitness.Func) {
	t.Helper()
	if int64(len(l.values)) != result.Evaluations {
		t.Errorf("%d evaluations were made and %d reported", len(l.values), result.Evaluations)
	}
	if lowest := slices.Min(l.values); result.F != lowest || f(slices.Clone(result.X)) != lowest {
		t.Errorf("the result is %v at %v, and the lowest value seen was %v", result.F, result.X, lowest)
	}
}
