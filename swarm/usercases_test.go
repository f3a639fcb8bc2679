package swarm_test

// Inputs that commonly break particle swarm libraries.

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm"
)

func TestTheResultIsTheBestEvaluation(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		for _, rule := range boundaryRules {
			var log logbook
			previous := math.Inf(1)
			options.Particles, options.Iterations, options.Settings = 21, 120, map[string]string{"boundary": rule}
			options.Progress = func(p swarm.Progress) bool {
				if p.F > previous || bowl(4)(p.X) != p.F {
					t.Fatalf("the best went from %v to %v at %v", previous, p.F, p.X)
				}
				previous = p.F
				return true
			}
			result := minimize(t, swarm.Problem{Objective: log.watch(bowl(4)), Bounds: swarm.Box(5, -5, 5)}, options)
			log.wantBest(t, result, bowl(4))
		}
	})
}

func TestHalfTheBoxHasNoValue(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
			problem := bowlProblem(2)
			problem.Objective = fitness.Func(func(x []float64) float64 {
				if x[0] < 0 {
					return bad
				}
				return bowl(1)(x)
			})
			if result := minimize(t, problem, options); !(math.Abs(result.F) < 1e-8) {
				t.Errorf("beside %v, found %v", bad, result.F)
			}
		}
	})
}

func TestAnObjectiveThatIsNeverFinite(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		var log logbook
		problem := bowlProblem(2)
		problem.Objective = log.watch(func([]float64) float64 { return math.NaN() })
		result, err := swarm.Minimize(t.Context(), problem, &options)
		if !errors.Is(err, swarm.ErrNoFiniteValue) || result.X != nil {
			t.Errorf("got %v at %v, and error %v", result.F, result.X, err)
		}
		log.wantInside(t, problem.Bounds)
	})
}

func TestEveryPointIsInsideTheBounds(t *testing.T) {
	bounds := []swarm.Range{{Lower: 0.001, Upper: 0.5}, {Lower: 5, Upper: 30}}
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		for _, rule := range boundaryRules {
			for _, inertia := range []string{"2", "constriction"} {
				var log logbook
				options.Particles, options.Iterations = 11, 2000
				options.Settings = map[string]string{"boundary": rule, "inertia": inertia, "vmax": "3"}
				minimize(t, swarm.Problem{Objective: log.watch(bowl(0)), Bounds: bounds}, options)
				log.wantInside(t, bounds)
			}
		}
	})
}

func TestABoxAwayFromTheOrigin(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		if result := minimize(t, swarm.Problem{Objective: bowl(11), Bounds: swarm.Box(3, 10, 20)}, options); result.F > 1e-8 {
			t.Errorf("found %v", result.X)
		}
	})
}

func TestAHugeBox(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		_, err := swarm.New(swarm.Problem{Objective: bowl(0), Bounds: swarm.Box(2, -1e308, 1e308)}, &options)
		wantError(t, err, "width", "1e+308")

		var log logbook
		widest := swarm.Box(2, -1e300, 1e300)
		options.Iterations = 200
		minimize(t, swarm.Problem{Objective: log.watch(func(x []float64) float64 { return -x[0] }), Bounds: widest}, options)
		log.wantInside(t, widest)
	})
}

func TestEqualBoundsFixAVariable(t *testing.T) {
	bounds := []swarm.Range{{Lower: -5, Upper: 5}, {Lower: 0.3, Upper: 0.3}}
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		for _, rule := range boundaryRules {
			var log logbook
			options.Iterations, options.Settings = 300, map[string]string{"boundary": rule}
			result := minimize(t, swarm.Problem{Objective: log.watch(bowl(1)), Bounds: bounds}, options)
			if log.wantInside(t, bounds); math.Abs(result.X[0]-1) > 1e-4 {
				t.Errorf("%s found %v", rule, result.X)
			}
		}
	})
}

func TestBadProblemsAreRefusedByName(t *testing.T) {
	names, unit := []string{"gain", "lag"}, swarm.Range{Upper: 1}
	for want, problem := range map[string]swarm.Problem{
		"lag: the lower bound 3 is above":  {Names: names, Bounds: []swarm.Range{unit, {Lower: 3, Upper: 2}}},
		"x[0]: a bound is NaN":             {Bounds: swarm.Box(1, math.NaN(), 1)},
		"lag: the start 7 is outside":      {Names: names, Bounds: swarm.Box(2, 0, 1), Start: [][]float64{{1, 7}}},
		"x[0]: the start NaN":              {Bounds: swarm.Box(1, 0, 1), Start: [][]float64{{math.NaN()}}},
		"1 values for 2 variables":         {Bounds: swarm.Box(2, 0, 1), Start: [][]float64{{1}}},
		"gain: the start box [0, 2]":       {Names: names, Bounds: swarm.Box(2, 0, 1), Init: swarm.Box(2, 0, 2)},
		"x[0]: there is no finite value":   {Bounds: swarm.Box(1, math.Inf(1), math.Inf(1))},
		"has 1 variables, but the bounds":  {Bounds: swarm.Box(2, 0, 1), Init: swarm.Box(1, 0, 1)},
		"2 names for 1 variables":          {Names: names, Bounds: swarm.Box(1, 0, 1)},
		"no variables":                     {},
		"the objective is a nil function":  {Bounds: swarm.Box(1, 0, 1), Objective: fitness.Func(nil)},
		"made for 3 variables, but the pr": {Bounds: swarm.Box(1, 0, 1), Objective: shifted(t, "sphere", 3).Objective},
	} {
		_, err := swarm.New(problem, nil)
		wantError(t, err, want)
	}
}

func TestAStartThatIsTheOptimumIsTheResult(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		start := []float64{0.1, 0.1, 0.1}
		options.Iterations = 60
		result := minimize(t, swarm.Problem{Objective: bowl(0.1), Bounds: swarm.Box(3, -5, 5), Start: [][]float64{start}}, options)
		if !slices.Equal(result.X, start) || result.F != 0 {
			t.Errorf("found %v at %v", result.F, result.X)
		}
	})
}

func TestAnyShapeWorks(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		for _, shape := range [][2]int{{17, 3}, {3, 17}, {1, 1}, {2, 1}, {9, 600}} {
			var log logbook
			options.Particles, options.Iterations = shape[0], 110
			result := minimize(t, swarm.Problem{Objective: log.watch(bowl(1)), Bounds: swarm.Box(shape[1], -5, 5)}, options)
			if log.wantBest(t, result, bowl(1)); len(result.X) != shape[1] || result.Iterations != 110 {
				t.Errorf("%v gave %d coordinates after %d iterations", shape, len(result.X), result.Iterations)
			}
		}
	})
}

func TestAMinimumNearTheWallKeepsImproving(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		var history []float64
		options.Iterations = 2000
		if options.Algorithm == "clpso" { // which contracts slowly by design, wall or no wall
			options.Iterations = 3000
		}
		options.Progress = func(p swarm.Progress) bool { history = append(history, p.F); return true }
		result := minimize(t, swarm.Problem{Objective: bowl(0.9), Bounds: swarm.Box(200, -1, 1)}, options)
		if halfway := history[options.Iterations/2]; result.F > 1e-10 && result.F > 0.98*halfway || result.F > history[0]/50 {
			t.Errorf("went from %v to %v", halfway, result.F)
		}
		if slices.Contains(result.X, 1) {
			t.Error("a coordinate is stuck on the wall")
		}
	})
}

func TestAllParticlesAtOnePoint(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		for _, bounds := range [][]swarm.Range{swarm.Box(3, -5, 5), swarm.Box(3, 2, 2)} {
			var log logbook
			options.Iterations = 300
			result := minimize(t, swarm.Problem{Objective: log.watch(bowl(1)), Bounds: bounds, Init: swarm.Box(3, 2, 2)}, options)
			if log.wantInside(t, bounds); bounds[0].Lower < 2 && result.F > 1e-3 {
				t.Errorf("the swarm did not spread: it found %v", result.X)
			}
		}
	})
}

func TestALongRunHasAFlatHeap(t *testing.T) {
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	wantFlat := func(t *testing.T, options swarm.Options, particles, dim int) {
		var early, late int64
		settled := 100
		options.Particles, options.Iterations = particles, 2000
		if options.Algorithm == "auto" { // which adds searches until it has its most
			dim, settled, options.Iterations = 2, 5000, 10_000
		}
		options.Progress = func(p swarm.Progress) bool {
			switch p.Iterations {
			case settled:
				early = heap()
			case options.Iterations:
				late = heap()
			}
			return true
		}
		if minimize(t, shifted(t, "sphere", dim), options); early == 0 || late-early > 1<<20 {
			t.Errorf("the heap grew from %d to %d bytes", early, late)
		}
	}
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) { wantFlat(t, options, 100, 64) })
	if !testing.Short() {
		wantFlat(t, swarm.Options{Algorithm: "ring"}, 2000, 512)
	}
}

func TestStallingNeedsAWindow(t *testing.T) {
	flat := swarm.Problem{Objective: fitness.Func(func([]float64) float64 { return 1 }), Bounds: swarm.Box(2, 0, 1)}
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		if result := minimize(t, flat, options); result.Iterations < 20 || result.Evaluations > 100_000 {
			t.Errorf("gave up after %d iterations and %d evaluations", result.Iterations, result.Evaluations)
		}
		options.Stall = 13
		if result := minimize(t, flat, options); result.Iterations != 13 || result.Stop != swarm.StopStall {
			t.Errorf("stopped by %s after %d iterations", result.Stop, result.Iterations)
		}
	})
}

// wantNoGoroutines fails if the test ends with more goroutines than it has now.
func wantNoGoroutines(t *testing.T) {
	before := runtime.NumGoroutine()
	t.Cleanup(func() {
		for deadline := time.Now().Add(5 * time.Second); runtime.NumGoroutine() > before; time.Sleep(time.Millisecond) {
			if time.Now().After(deadline) {
				t.Fatalf("%d goroutines are left over", runtime.NumGoroutine()-before)
			}
		}
	})
}

func TestACallbackStopsTheRun(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		wantNoGoroutines(t)
		var log logbook
		options.Threads, options.Particles = 4, 500
		options.Progress = func(p swarm.Progress) bool { return p.Iterations < 7 }
		result := minimize(t, swarm.Problem{Objective: log.watch(bowl(1)), Bounds: swarm.Box(3, -5, 5)}, options)
		if log.wantBest(t, result, bowl(1)); result.Iterations != 7 || result.Stop != swarm.StopCallback {
			t.Errorf("stopped by %s after %d iterations", result.Stop, result.Iterations)
		}
	})
}

func TestACancelLeavesTheBestSoFar(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		wantNoGoroutines(t)
		ctx, cancel := context.WithCancel(t.Context())
		var log logbook
		var calls atomic.Int64
		objective := log.watch(func(x []float64) float64 {
			if calls.Add(1) == 301 {
				cancel()
			}
			return bowl(1)(x)
		})
		options.Threads = 4
		result, err := swarm.Minimize(ctx, swarm.Problem{Objective: objective, Bounds: swarm.Box(3, -5, 5)}, &options)
		if log.wantBest(t, result, bowl(1)); !errors.Is(err, context.Canceled) || result.Stop != swarm.StopCanceled {
			t.Errorf("stopped by %s with error %v", result.Stop, err)
		}
	})
}

func TestAFailingObjectiveReportsThePoint(t *testing.T) {
	errSimulation := errors.New("the simulation diverged")
	failures := map[string]func() error{
		"panic": func() error { panic(errSimulation) },
		"error": func() error { return errSimulation },
	}
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		wantNoGoroutines(t)
		for name, fail := range failures {
			var log logbook
			logged, problem := log.watch(bowl(1)), bowlProblem(2)
			problem.Objective = fitness.Fallible(func(x []float64) (float64, error) {
				if bowl(1)(x) < 1e-3 {
					x[0] = 99
					return 0, fail()
				}
				return logged(x), nil
			})
			options.Threads = 3
			result, err := swarm.Minimize(t.Context(), problem, &options)
			var at *fitness.PointError
			if !errors.As(err, &at) || !errors.Is(err, errSimulation) || bowl(1)(at.Point) >= 1e-3 || result.Stop != swarm.StopError {
				t.Errorf("%s: stopped by %s with error %v", name, result.Stop, err)
			}
			log.wantBest(t, result, bowl(1))
		}
	})
}

func TestOverwritingTheArgumentHasNoEffect(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		options.Iterations = 60
		vandal := bowlProblem(3)
		vandal.Objective = fitness.Func(func(x []float64) float64 {
			defer clear(x)
			return bowl(1)(x)
		})
		if minimize(t, vandal, options).Digest != minimize(t, bowlProblem(3), options).Digest {
			t.Error("the digests differ")
		}
	})
}

func TestTooFewValuesGiveBothCounts(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		problem := bowlProblem(2)
		problem.Objective = fitness.Batch(func(_ fitness.Points, values []float64) ([]float64, error) {
			return append(values, 1, 2, 3), nil
		})
		options.Particles, options.Threads = 17, 1
		_, err := swarm.Minimize(t.Context(), problem, &options)
		wantError(t, err, "17 points", "3 values")

		s := newSwarm(t, problem, options)
		points := s.Ask()
		wantError(t, s.Tell(make([]float64, 3)), "17 points", "3 values")
		if err := s.Tell(make([]float64, len(points))); err != nil {
			t.Errorf("a second try failed: %v", err)
		}
	})
}
