package swarm_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

func withCheckpoint(t *testing.T, options swarm.Options) swarm.Options {
	options.Checkpoint, options.Resume = filepath.Join(t.TempDir(), "run.checkpoint"), true
	return options
}

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func writeFile(t testing.TB, path string, content []byte) {
	t.Helper()
	if err := os.WriteFile(path, content, 0o644); err != nil {
		t.Fatal(err)
	}
}

type scenario struct {
	problem swarm.Problem
	options swarm.Options
}

// scenarios reach every kind of state that a checkpoint holds.
func scenarios(t *testing.T) map[string]scenario {
	all, rastrigin := map[string]scenario{}, shifted(t, "rastrigin", 2)
	add := func(name string, problem swarm.Problem, algorithm string, iterations int, settings ...string) {
		options := swarm.Options{Algorithm: algorithm, Particles: 9, Iterations: iterations, Seed: 7, History: 8, Settings: map[string]string{}}
		for pair := range slices.Chunk(settings, 2) {
			options.Settings[pair[0]] = pair[1]
		}
		all[name] = scenario{problem, options}
	}
	for _, name := range swarm.Algorithms()[1:] {
		add(name, rastrigin, name, 60)
	}
	fit := newFit(t, "y = a*exp(-b*t)", []string{"a", "b"}, map[string][]float64{"t": {0, 1, 2, 3}, "y": {8, 4.2, 1.9, 1}})
	add("auto", rastrigin, "auto", 260)
	add("auto-fit", swarm.Problem{Objective: fit, Bounds: swarm.Box(2, 0, 50)}, "auto", 44)
	add("auto-wide", shifted(t, "sphere", 101), "auto", 55)
	add("gidn-nearest", rastrigin, "gidn", 60, "choose", "nearest", "inertia", "random")
	add("polish", rastrigin, "gbest", 20, "polish", "true", "boundary", "fly")
	add("knowledge", rastrigin, "ring", 12, "radius", "0.01", "weights", "sensitivity", "memory", "0.01")
	add("constraints", written(t, ranges("0:9:int -1:5"), "x[1]^2 + x[2]^2", "x[1] + x[2] == 2.5"), "ring", 30)

	add("auto-gradients", lennardJones(t, 2), "auto", 330)
	add("auto-constraints", written(t, ranges("0:9:int 0:9:int -1:5"), "x[1]^2 + x[2] + sin(9*x[3])", "x[1] + x[2] + x[3] == 7.5"), "auto", 200)
	add("auto-sampled", sampledFit(t), "auto", 70)
	add("auto-aliases", tabulated(t, "a*cos(f*t)", "a f", "0:9 0:200", 9, 0.1, func(t float64) float64 { return 3 - float64(t*t) }), "auto", 260)
	add("auto-surveys", tabulated(t, "a*cos(f*t)", "a f", "-inf:inf 0:inf", 9, 0.1, func(t float64) float64 { return 3 - float64(t*t) }), "auto", 100)
	surveys := all["auto-surveys"]
	surveys.options.Particles = 96 // enough for a survey in each round
	all["auto-surveys"] = surveys

	growing := all["auto-fit"]
	growing.options.Particles, growing.options.Iterations = 0, 0
	all["auto-growing"] = growing
	return all
}

func TestResumingAtAnyIterationGivesTheSameRun(t *testing.T) {
	for name, c := range scenarios(t) {
		t.Run(name, func(t *testing.T) {
			want, options := minimize(t, c.problem, c.options), withCheckpoint(t, c.options)
			backends, s := kernel.Backends(), newSwarm(t, c.problem, options)
			for turn := 0; !s.Done(); turn++ {
				for step := 0; step <= turn%3 && !s.Done(); step++ {
					if err := s.Step(t.Context()); err != nil {
						t.Fatal(err)
					}
				}
				if err := s.Save(); err != nil {
					t.Fatal(err)
				}
				options.Seed, options.Threads, options.Backend = 0, 1+turn%4, backends[turn%len(backends)].String()
				s = newSwarm(t, c.problem, options)
			}
			got := finish(t, s)
			if got.Digest != want.Digest || got.Evaluations != want.Evaluations || got.Iterations != want.Iterations || got.Stop != want.Stop ||
				got.Seed != 7 || got.Hits != want.Hits || fmt.Sprint(got.History) != fmt.Sprint(want.History) {
				t.Errorf("got %+v\nwant %+v", got, want)
			}
		})
	}
}

func TestACancelWithinAnIterationLosesNoEvaluation(t *testing.T) {
	terraces := func(x []float64) float64 { return float64(int(bowl(1)(x))) } // for ties
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		var calls atomic.Int64
		cancel := func() {}
		problem := swarm.Problem{Bounds: swarm.Box(2, -5, 5), Objective: fitness.Func(func(x []float64) float64 {
			if calls.Add(1)%97 == 0 {
				cancel()
			}
			return terraces(x)
		})}
		options.Particles, options.Iterations, options.Threads = 20, 55, 3
		want := minimize(t, problem, options)

		calls.Store(0)
		options = withCheckpoint(t, options)
		for got := (swarm.Result{Stop: swarm.StopCanceled}); got.Stop == swarm.StopCanceled; {
			var ctx context.Context
			ctx, cancel = context.WithCancel(t.Context())
			s := newSwarm(t, problem, options)
			swarm.ForceSchedule(s, "batch")
			got, _ = s.Run(ctx)
			cancel()
			if got.Stop != swarm.StopCanceled && (got.Digest != want.Digest || calls.Load() != want.Evaluations) {
				t.Errorf("got %+v in %d calls, want %+v", got, calls.Load(), want)
			}
		}
	})
}

func TestAFinishedRunCanBeExtended(t *testing.T) {
	for _, limits := range [][2]swarm.Options{
		{{Iterations: 50}, {Iterations: 100}},
		{{Evaluations: 100}, {Evaluations: 410}},
		{{Evaluations: 7}, {Evaluations: 7}},
	} {
		short, long := limits[0], limits[1]
		short.Algorithm, long.Algorithm = "ring", "ring"
		want := minimize(t, bowlProblem(3), long)
		short = withCheckpoint(t, short)
		minimize(t, bowlProblem(3), short)
		long.Checkpoint, long.Resume = short.Checkpoint, true
		if got := minimize(t, bowlProblem(3), long); got.Digest != want.Digest || got.Evaluations != want.Evaluations {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}

	polished := withCheckpoint(t, swarm.Options{Algorithm: "ring", Iterations: 10, Settings: map[string]string{"polish": "true"}})
	minimize(t, bowlProblem(2), polished)
	if polished.Iterations = 2000; minimize(t, bowlProblem(2), polished).Iterations < 2000 {
		t.Error("a polished run was not extended")
	}
}

func TestAFailedObjectiveLosesNoEvaluation(t *testing.T) {
	options := withCheckpoint(t, swarm.Options{Algorithm: "ring", Iterations: 99, Threads: 1})
	problem, calls := bowlProblem(3), 0
	problem.Objective = fitness.Fallible(func(x []float64) (float64, error) {
		if calls++; calls == 2010 {
			return 0, errors.New("the licence server is down")
		}
		return bowl(1)(x), nil
	})
	_, err := swarm.Minimize(t.Context(), problem, &options)
	wantError(t, err, "licence")

	lower := options
	if lower.Evaluations = 2015; minimize(t, problem, lower).Evaluations != 2015 {
		t.Error("a lower budget was not kept to")
	}
	got := minimize(t, problem, options)
	if want := minimize(t, bowlProblem(3), swarm.Options{Algorithm: "ring", Iterations: 99}); got.Digest != want.Digest || calls != 4001 {
		t.Errorf("got %+v in %d calls, want %+v", got, calls, want)
	}
}

func TestWhatIsSavedAfterAPanicDoesNotDependOnTheSchedule(t *testing.T) {
	for _, algorithm := range []string{"ring", "gbest", "best-rotation"} {
		options := swarm.Options{Algorithm: algorithm, Particles: 700, Iterations: 9, Threads: 1}
		want := minimize(t, bowlProblem(30), options)
		for _, schedule := range swarm.Schedules {
			problem, calls, saving := bowlProblem(30), 0, withCheckpoint(t, options)
			problem.Objective = fitness.Func(func(x []float64) float64 {
				if calls++; calls == 3333 {
					panic("out of licences")
				}
				return bowl(1)(x)
			})
			s := newSwarm(t, problem, saving)
			swarm.ForceSchedule(s, schedule)
			_, err := s.Run(t.Context())
			wantError(t, err, "out of licences")

			s = newSwarm(t, problem, saving)
			if saved, _ := s.Result(); saved.Evaluations != 3332 {
				t.Errorf("%s, %s: %d evaluations were saved", algorithm, schedule, saved.Evaluations)
			}
			if got := finish(t, s); got.Digest != want.Digest || calls != 7001 {
				t.Errorf("%s, %s: got %v in %d calls, want %v", algorithm, schedule, got.F, calls, want.F)
			}
		}
	}
}

// reseal gives a file's changed content the right checksum.
func reseal(content []byte) []byte {
	content = slices.Clone(content[:max(len(content)-sha256.Size, 0)])
	sum := sha256.Sum256(content)
	return append(content, sum[:]...)
}

func TestAWrongFileIsRefusedByNameAndLeftAlone(t *testing.T) {
	base := scenario{shifted(t, "sphere", 2), withCheckpoint(t, swarm.Options{Algorithm: "ring", Iterations: 3, Seed: 5})}
	minimize(t, base.problem, base.options)
	path := base.options.Checkpoint
	good := readFile(t, path)

	refused := func(c scenario, content []byte, want string) {
		t.Helper()
		writeFile(t, path, content)
		_, err := swarm.Minimize(t.Context(), c.problem, &c.options)
		if wantError(t, err, path, want); !bytes.Equal(readFile(t, path), content) {
			t.Errorf("%s: the file was changed", want)
		}
	}
	flipped, newer := slices.Clone(good), slices.Clone(good)
	flipped[len(good)/2] ^= 1
	newer[len("starling checkpoint\n")]++
	refused(base, flipped, "checksum")
	refused(base, good[:len(good)-9], "checksum")
	refused(base, good[:25], "cut short")
	refused(base, nil, "not a Starling checkpoint")
	refused(base, reseal(newer), "newer Starling")
	refused(base, reseal(good[:len(good)-80]), "malformed")

	for want, change := range map[string]func(c *scenario){
		"its objective":   func(c *scenario) { c.problem.Objective = shifted(t, "quadric", 2).Objective },
		"objective":       func(c *scenario) { c.problem.Maximize = true },
		"its bounds":      func(c *scenario) { c.problem.Bounds = swarm.Box(2, -100, 101) },
		"its constraints": func(c *scenario) { c.problem.Constraints = []fitness.Constraint{{Function: bowl(0)}} },
		"its start":       func(c *scenario) { c.problem.Start = [][]float64{{0, 0}} },
		"its algorithm":   func(c *scenario) { c.options.Algorithm = "gbest" },
		"its settings":    func(c *scenario) { c.options.Settings = map[string]string{"c1": "1"} },
		"of particles":    func(c *scenario) { c.options.Particles = 41 },
		"the seed 5":      func(c *scenario) { c.options.Seed = 6 },
		"already exists":  func(c *scenario) { c.options.Resume = false },
	} {
		c := base
		change(&c)
		refused(c, good, want)
	}
}

func TestAFullDiskLeavesTheLastCheckpoint(t *testing.T) {
	options := withCheckpoint(t, swarm.Options{Algorithm: "ring", Iterations: 3})
	minimize(t, bowlProblem(2), options)
	good := readFile(t, options.Checkpoint)
	if _, err := os.Stat("/dev/full"); err != nil || os.Symlink("/dev/full", options.Checkpoint+".partial") != nil {
		t.Skip("needs /dev/full")
	}
	options.Iterations = 6
	result, err := swarm.Minimize(t.Context(), bowlProblem(2), &options)
	if wantError(t, err, options.Checkpoint, "no space"); result.X == nil || !bytes.Equal(readFile(t, options.Checkpoint), good) {
		t.Errorf("the result is %+v, or the checkpoint has changed", result)
	}
}

func TestSavingAllocatesAlmostNothing(t *testing.T) {
	s := newSwarm(t, bowlProblem(32), withCheckpoint(t, swarm.Options{Algorithm: "ring", Particles: 20_000}))
	var err error
	if gib := allocatedBy(func() { err = s.Save() }); err != nil || gib > 1.0/1024 {
		t.Errorf("allocated %v GiB, with error %v", gib, err)
	}
}

func TestAKnowledgeBaseSparesALaterRun(t *testing.T) {
	options := swarm.Options{Algorithm: "ring", Iterations: 30, Knowledge: filepath.Join(t.TempDir(), "base")}
	problem := shifted(t, "rastrigin", 3)
	first := minimize(t, problem, options)
	if again := minimize(t, problem, options); again.Evaluations != 1 || again.F != first.F || !slices.Equal(again.X, first.X) {
		t.Errorf("the same run again: %+v, after %+v", again, first)
	}
	options.Algorithm, options.Settings = "gbest", map[string]string{"radius": "0.02"}
	if other := minimize(t, problem, options); other.Hits == 0 || other.F > first.F {
		t.Errorf("another algorithm: %+v", other)
	}
	problem.Start = [][]float64{problem.Objective.(*fitness.Function).Minimizer}
	if options.Settings["radius"] = "0.9"; minimize(t, problem, options).F != 0 {
		t.Error("a start point borrowed its value")
	}

	_, err := swarm.New(shifted(t, "ackley", 3), &options)
	wantError(t, err, options.Knowledge, "another problem")
	_, err = swarm.New(bowlProblem(3), &options)
	wantError(t, err, "ID")
	options.Settings["memory"] = "0.01"
	_, err = swarm.New(problem, &options)
	wantError(t, err, options.Knowledge, "raise it")
}

func TestAKnowledgeBaseOfAnEditedObjectiveIsRefused(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		folder := t.TempDir()
		options.Iterations, options.Knowledge, options.Settings = 10, filepath.Join(folder, "base"), nil
		problem := bowlProblem(3)
		problem.ID = "bowl"
		first := minimize(t, problem, options)
		options.Checkpoint, options.Resume = filepath.Join(folder, "run"), true
		newSwarm(t, problem, options) // leaves a checkpoint from before the audit
		if again := minimize(t, problem, options); again.F > first.F {
			t.Errorf("the same objective gave %v, after %v", again.F, first.F)
		}

		before := readFile(t, options.Knowledge)
		options.Checkpoint, options.Resume, problem.Objective = "", false, fitness.Func(func([]float64) float64 { return 1e9 })
		result, err := swarm.Minimize(t.Context(), problem, &options)
		wantError(t, err, options.Knowledge, "has changed")
		if result.X != nil || !slices.Equal(readFile(t, options.Knowledge), before) {
			t.Errorf("it reported %v, or rewrote the file", result.X)
		}
	})
}

func TestAnEditIsNoticedAmongTinyValuesToo(t *testing.T) {
	scaled := func(by float64) swarm.Problem {
		return swarm.Problem{ID: "bowl", Bounds: swarm.Box(3, -5, 5), Objective: fitness.Func(func(x []float64) float64 { return by * (1 + bowl(1)(x)) })}
	}
	options := swarm.Options{Algorithm: "ring", Iterations: 10, Knowledge: filepath.Join(t.TempDir(), "base")}
	minimize(t, scaled(1e-20), options)
	minimize(t, scaled(1e-20), options)
	_, err := swarm.Minimize(t.Context(), scaled(2e-20), &options)
	wantError(t, err, "has changed")
}

func TestRunsThatShareAKnowledgeBaseKeepEachOthersRecords(t *testing.T) {
	problem := written(t, []swarm.Range{{Lower: 1e-3, Upper: 1e3, Kind: swarm.Log}, {Upper: 1}}, "(x[1] - 0.123)^2 + x[2]", "x[1] >= 1e4")
	options := swarm.Options{Algorithm: "ring", Iterations: 5, Knowledge: filepath.Join(t.TempDir(), "base")}
	var runs [2]*swarm.Swarm
	for i := range runs {
		options.Seed = uint64(i)
		runs[i] = newSwarm(t, problem, options)
	}
	first, _ := runs[0].Run(t.Context())
	second, _ := runs[1].Run(t.Context())
	options.Seed = 0
	again, err := swarm.Minimize(t.Context(), problem, &options)
	if !errors.Is(err, swarm.ErrInfeasible) || again.Evaluations != 1 || again.X[0] != max(first.X[0], second.X[0]) {
		t.Errorf("got %+v and %v, after %v and %v", again, err, first.X, second.X)
	}
}
