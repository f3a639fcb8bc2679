package swarm_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/internal/cluster"
	"github.com/starling-pso/starling/swarm"
)

var divisible = []string{"gbest", "ring", "von-neumann", "best-rotation", "parallel-swarms"}

// A crew is workers in this process. It counts their traffic, and can lose them.
type crew struct {
	host                swarm.Host
	hires, calls, bytes atomic.Int64
	loses               func(call int64) bool // or nil
	gone                atomic.Bool           // so that none can be hired
}

func newCrew(t testing.TB, problem swarm.Problem) *crew {
	t.Helper()
	host, err := swarm.NewHost(problem, &swarm.Options{Threads: 2})
	if err != nil {
		t.Fatal(err)
	}
	return &crew{host: host}
}

func (c *crew) Hire(error) (cluster.Session, error) {
	if c.gone.Load() {
		return nil, errors.New("no worker is left")
	}
	c.hires.Add(1)
	return hand{c.host.Open(), c}, nil
}

type hand struct {
	cluster.Session
	crew *crew
}

// Call loses a worker only after it has done the work, which is the harder case.
func (h hand) Call(request []byte) ([]byte, error) {
	reply, err := h.Session.Call(request)
	h.crew.bytes.Add(int64(len(request) + len(reply)))
	if call := h.crew.calls.Add(1); h.crew.loses != nil && h.crew.loses(call) {
		return nil, errors.New("lost")
	}
	return reply, err
}

func (c *crew) takes(o swarm.Options, shards int) swarm.Options {
	o.Workers, o.Shards = c, shards
	return o
}

// shardOptions takes settings such as "a=1 b=2". Its periods are short, so that a short run meets them.
func shardOptions(algorithm, settings string, particles int) swarm.Options {
	o := swarm.Options{Algorithm: algorithm, Particles: particles, Iterations: 30, Seed: 3, Settings: map[string]string{}}
	if algorithm == "best-rotation" || algorithm == "parallel-swarms" {
		o.Settings["period"] = "7"
	}
	for setting := range strings.FieldsSeq(settings) {
		key, value, _ := strings.Cut(setting, "=")
		o.Settings[key] = value
	}
	return o
}

func outcomeOf(t *testing.T, problem swarm.Problem, o swarm.Options) string {
	t.Helper()
	r, err := swarm.Minimize(t.Context(), problem, &o)
	if r.Digest == "" {
		t.Fatal(err)
	}
	return fmt.Sprint(r.Digest, r.X, r.F, r.Stop, r.Iterations, r.Evaluations, r.History, err)
}

func wantSameInShards(t *testing.T, problem swarm.Problem, o swarm.Options, counts ...int) {
	t.Helper()
	want := outcomeOf(t, problem, o)
	for _, shards := range counts {
		if got := outcomeOf(t, problem, newCrew(t, problem).takes(o, shards)); got != want {
			t.Errorf("%s %v, %d particles in %d shards:\n got %s\nwant %s", o.Algorithm, o.Settings, o.Particles, shards, got, want)
		}
	}
}

func formulaProblem(t *testing.T, text string, dim int, constraints ...string) swarm.Problem {
	t.Helper()
	variables := formula.Variables{Vector: dim}
	objective, err := formula.Compile(text, variables)
	if err != nil {
		t.Fatal(err)
	}
	problem := swarm.Problem{Objective: objective, Bounds: swarm.Box(dim, -5, 5)}
	for _, text := range constraints {
		more, err := formula.Constraints(text, variables)
		if err != nil {
			t.Fatal(err)
		}
		problem.Constraints = append(problem.Constraints, more...)
	}
	return problem
}

func eachDivisible(t *testing.T, test func(t *testing.T, algorithm string)) {
	t.Parallel()
	for _, algorithm := range divisible {
		t.Run(algorithm, func(t *testing.T) {
			t.Parallel()
			test(t, algorithm)
		})
	}
}

func TestShardsGiveTheResultOfOneEngine(t *testing.T) {
	eachDivisible(t, func(t *testing.T, algorithm string) {
		for _, particles := range []int{1, 9, 17, 40, 83, 301, 2003} {
			wantSameInShards(t, shifted(t, "rastrigin", 3), shardOptions(algorithm, "", particles), 1, 2, 3, 8)
		}
		// So large that ghosts last for several iterations, and shards run bursts.
		wantSameInShards(t, shifted(t, "rastrigin", 4), shardOptions(algorithm, "", 150_001), 2)
	})
}

func TestShardsAgreeOnAwkwardProblems(t *testing.T) {
	eachDivisible(t, func(t *testing.T, algorithm string) {
		started := formulaProblem(t, "x[1]^2 + x[2]^2", 2, "x[1] + x[2] == 1")
		for i := range 30 {
			started.Start = append(started.Start, []float64{float64(i) / 8, float64(i % 2)})
		}
		mixed := formulaProblem(t, "-(x[1] - 1)^2 - x[2]^2", 2, "x[1] + x[2] >= 2")
		mixed.Bounds[0].Kind, mixed.Maximize = swarm.Integer, true
		for name, problem := range map[string]swarm.Problem{
			"ties": formulaProblem(t, "floor(abs(x[1])) + floor(abs(x[2]))", 2), "flat": formulaProblem(t, "0*x[1]", 2),
			"no value": formulaProblem(t, "sqrt(-1 - x[1]^2)", 2), "few values": formulaProblem(t, "sqrt(0.0005 - (x[1] - 1)^2 - x[2]^2)", 2),
			"starts and repairs": started, "mixed": mixed, "function": {Objective: bowl(1), Bounds: swarm.Box(2, -5, 5), ID: "bowl"},
		} {
			t.Run(name, func(t *testing.T) {
				wantSameInShards(t, problem, shardOptions(algorithm, "", 61), 2, 8)
				wantSameInShards(t, problem, shardOptions(algorithm, "", 1203), 3)
			})
		}
	})
}

func TestShardsKeepEverySettingAndLimit(t *testing.T) {
	eachDivisible(t, func(t *testing.T, algorithm string) {
		problem, target := shifted(t, "sphere", 3), 1.0
		for _, settings := range []string{"boundary=fly", "boundary=random", "boundary=wrap vmax=2", "inertia=random c1=1 c2=1.7", "polish=true"} {
			wantSameInShards(t, problem, shardOptions(algorithm, settings, 1203), 3)
		}
		for _, change := range []func(*swarm.Options){
			func(o *swarm.Options) { o.Evaluations = 500 },
			func(o *swarm.Options) { o.Evaluations = 12_345 },
			func(o *swarm.Options) { o.Evaluations, o.Settings["boundary"] = 12_345, "fly" },
			func(o *swarm.Options) { o.Target = &target },
			func(o *swarm.Options) { o.Stall = 2 },
			func(o *swarm.Options) { o.History = 6 },
		} {
			o := shardOptions(algorithm, "", 1203)
			change(&o)
			wantSameInShards(t, problem, o, 3)
		}
	})
}

func TestShardsHoldWholeGroupsOfAnySize(t *testing.T) {
	t.Parallel()
	for _, size := range []int{1, 3, 8, 12, 100, 1000} {
		wantSameInShards(t, shifted(t, "ackley", 2), shardOptions("best-rotation", fmt.Sprint("size=", size), 803), 2, 5)
	}
}

func TestShardsEvaluateNoPointThatOneEngineWouldNot(t *testing.T) {
	eachDivisible(t, func(t *testing.T, algorithm string) {
		points := func(shards int) map[[2]float64]bool {
			var log logbook
			problem, o := swarm.Problem{Objective: log.watch(bowl(1)), Bounds: swarm.Box(2, -5, 5), ID: "bowl"}, shardOptions(algorithm, "", 5003)
			if shards > 0 {
				o = newCrew(t, problem).takes(o, shards)
			}
			if result := minimize(t, problem, o); float64(len(log.points)) > 1.05*float64(result.Evaluations) {
				t.Errorf("%d evaluations were made and %d reported", len(log.points), result.Evaluations)
			}
			seen := map[[2]float64]bool{}
			for _, point := range log.points {
				seen[[2]float64(point)] = true
			}
			return seen
		}
		if got, want := points(2), points(0); !reflect.DeepEqual(got, want) {
			t.Errorf("shards evaluated %d points, which are not the %d of one engine", len(got), len(want))
		}
	})
}

func TestCheckpointsResumeOnAnyNumberOfShards(t *testing.T) {
	eachDivisible(t, func(t *testing.T, algorithm string) {
		for _, problem := range []swarm.Problem{shifted(t, "rastrigin", 3), formulaProblem(t, "x[1]^2 + x[2]^2", 2, "x[1]*x[2] == 1")} {
			o := shardOptions(algorithm, "horizon=30", 1203)
			want := outcomeOf(t, problem, o)
			o.Checkpoint, o.Resume = filepath.Join(t.TempDir(), "run"), true
			newSwarm(t, problem, newCrew(t, problem).takes(o, 2)) // which saves particles that have yet to be placed
			var got string
			for leg, shards := range []int{3, 0, 2, 5, 0, 4, 0} {
				o := o
				// Most legs end within an iteration, and two within the first.
				o.Evaluations = []int64{700, 900, 5 * 1203, 10_000, 20_000, 30_000, 0}[leg]
				if shards > 0 {
					o = newCrew(t, problem).takes(o, shards)
				}
				got = outcomeOf(t, problem, o)
			}
			if got != want {
				t.Errorf("\n got %s\nwant %s", got, want)
			}
		}
	})
}

func TestAnInterruptedIterationResumesInShards(t *testing.T) {
	eachDivisible(t, func(t *testing.T, algorithm string) {
		ctx, cancel := context.WithCancel(t.Context())
		var calls atomic.Int64
		problem := swarm.Problem{Bounds: swarm.Box(2, -5, 5), ID: "steps", Objective: fitness.Func(func(x []float64) float64 {
			if calls.Add(1) == 5000 {
				cancel()
			}
			return math.Floor(bowl(1)(x) * 1000)
		})}
		o := shardOptions(algorithm, "", 1203)
		o.Checkpoint, o.Resume = filepath.Join(t.TempDir(), "run"), true
		if _, err := swarm.Minimize(ctx, problem, &o); !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		got, want := outcomeOf(t, problem, newCrew(t, problem).takes(o, 3)), outcomeOf(t, problem, shardOptions(algorithm, "", 1203))
		if got != want {
			t.Errorf("\n got %s\nwant %s", got, want)
		}
	})
}

func TestLosingWorkersLosesNothing(t *testing.T) {
	eachDivisible(t, func(t *testing.T, algorithm string) {
		problem, o := shifted(t, "rastrigin", 3), shardOptions(algorithm, "", 403)
		o.Evaluations, o.History = 11_000, 4
		want := outcomeOf(t, problem, o)
		for _, saveEvery := range []time.Duration{0, time.Nanosecond} {
			var mutex sync.Mutex
			c, random := newCrew(t, problem), rand.New(rand.NewPCG(1, 2))
			c.loses = func(int64) bool {
				mutex.Lock()
				defer mutex.Unlock()
				return c.hires.Load() < 25 && random.IntN(25) == 0
			}
			folder := t.TempDir()
			if saveEvery > 0 {
				o.Checkpoint, o.CheckpointEvery = filepath.Join(folder, "run"), saveEvery
			}
			if got := outcomeOf(t, problem, c.takes(o, 3)); got != want || c.hires.Load() < 8 {
				t.Errorf("after %d hires:\n got %s\nwant %s", c.hires.Load(), got, want)
			}
			if left, _ := filepath.Glob(filepath.Join(folder, ".starling-shard*")); left != nil && os.PathSeparator == '/' {
				t.Errorf("the run has left %v", left)
			}
		}
	})
}

func TestWithoutWorkersTheLastCheckpointStands(t *testing.T) {
	t.Parallel()
	problem, o := shifted(t, "rastrigin", 3), shardOptions("ring", "", 403)
	want := outcomeOf(t, problem, o)
	for _, last := range []int64{30, 61, 100} {
		o.Checkpoint, o.CheckpointEvery, o.Resume = filepath.Join(t.TempDir(), "run"), time.Nanosecond, true
		c := newCrew(t, problem)
		c.loses = func(call int64) bool {
			c.gone.Store(call >= last)
			return call >= last
		}
		inShards := c.takes(o, 2)
		result, err := swarm.Minimize(t.Context(), problem, &inShards)
		wantError(t, err, "of 2: no worker is left")
		if got := outcomeOf(t, problem, o); got != want || result.Digest != "" {
			t.Errorf("after a failure with the digest %q:\n got %s\nwant %s", result.Digest, got, want)
		}
	}
}

// steadyTraffic returns the calls and the bytes of an iteration, for each of two shards.
func steadyTraffic(t testing.TB, algorithm string, particles, dim int) (calls, bytes float64) {
	const iterations = 255
	traffic := func(iterations int) (calls, bytes float64) {
		problem := shifted(t, "sphere", dim)
		c, o := newCrew(t, problem), swarm.Options{Algorithm: algorithm, Particles: particles, Iterations: iterations}
		minimize(t, problem, c.takes(o, 2))
		return float64(c.calls.Load()), float64(c.bytes.Load())
	}
	fixedCalls, fixedBytes := traffic(1)
	calls, bytes = traffic(1 + iterations)
	return (calls - fixedCalls) / iterations / 2, (bytes - fixedBytes) / iterations / 2
}

func TestShardsTalkOnlyWhenTheyMust(t *testing.T) {
	t.Parallel()
	for _, algorithm := range []string{"ring", "best-rotation", "parallel-swarms"} {
		for _, particles := range []int{8192, 32768} {
			calls, bytes := steadyTraffic(t, algorithm, particles, 2)
			if calls > 0.5 || bytes > 1500 {
				t.Errorf("%s, %d particles: an iteration takes a shard %.2f calls and %.0f bytes", algorithm, particles, calls, bytes)
			}
		}
	}
}

func BenchmarkShardTraffic(b *testing.B) {
	for _, algorithm := range divisible {
		b.Run(algorithm, func(b *testing.B) {
			for b.Loop() {
				calls, bytes := steadyTraffic(b, algorithm, 1<<18, 32)
				b.ReportMetric(calls, "calls/iteration")
				b.ReportMetric(bytes, "bytes/iteration")
			}
		})
	}
}

// A tape is a host that notes the requests of one session.
type tape struct {
	cluster.Session
	requests [][]byte
}

func (t *tape) Open() cluster.Session { return t }

func (t *tape) Call(request []byte) ([]byte, error) {
	t.requests = append(t.requests, slices.Clone(request))
	return t.Session.Call(request)
}

func tapedRun(t testing.TB, algorithm string) (host swarm.Host, requests [][]byte) {
	problem, o := shifted(t, "sphere", 1), shardOptions(algorithm, "", 21)
	o.Evaluations = 200
	host = newCrew(t, problem).host
	taped := &tape{Session: host.Open()}
	minimize(t, problem, (&crew{host: taped}).takes(o, 1))
	return host, taped.requests
}

func TestAHostRefusesAnotherVersion(t *testing.T) {
	t.Parallel()
	problem := shifted(t, "sphere", 1)
	c := newCrew(t, problem)
	c.host = newer{c.host}
	o := c.takes(shardOptions("ring", "", 21), 1)
	_, err := swarm.New(problem, &o)
	wantError(t, err, "version 1 of the protocol for shards, and the run has 2")
}

// newer raises the version in a session's first request.
type newer struct{ swarm.Host }

type raised struct{ cluster.Session }

func (n newer) Open() cluster.Session { return raised{n.Host.Open()} }

func (r raised) Call(request []byte) ([]byte, error) {
	return r.Session.Call(append([]byte{request[0] + 1}, request[1:]...))
}

// FuzzOrder checks that no order, once or twice, makes a host panic.
func FuzzOrder(f *testing.F) {
	var assignments [][]byte
	var host swarm.Host
	for k, algorithm := range divisible {
		var requests [][]byte
		host, requests = tapedRun(f, algorithm)
		assignments = append(assignments, requests[0])
		for _, request := range requests[1:] {
			f.Add(uint8(k), requests[2], request)
			f.Add(uint8(k+1), request, request)
		}
	}
	f.Fuzz(func(t *testing.T, kind uint8, first, second []byte) {
		session := host.Open()
		defer session.Close()
		for _, request := range [][]byte{assignments[int(kind)%len(assignments)], first, second} {
			if reply, err := session.Call(request); err != nil || len(reply) == 0 {
				t.Fatalf("got %x and %v", reply, err)
			}
		}
	})
}

func TestAViewShowsTheParticlesOfShards(t *testing.T) {
	t.Parallel()
	problem, o := shifted(t, "rastrigin", 2), shardOptions("ring", "", 99)
	whole, cut := newSwarm(t, problem, o), newSwarm(t, problem, newCrew(t, problem).takes(o, 3))
	for range 3 {
		if err := errors.Join(whole.Step(t.Context()), cut.Step(t.Context())); err != nil {
			t.Fatal(err)
		}
		for i, a, b := 0, whole.View(), cut.View(); i < a.Len(); i++ {
			if !slices.Equal(a.BestPosition(a.Position(nil, i), i), b.BestPosition(b.Position(nil, i), i)) || a.Better(i, 0) != b.Better(i, 0) {
				t.Fatalf("particle %d differs", i)
			}
		}
	}
	if cut.Ask() != nil {
		t.Error("Ask gave points")
	}
	wantError(t, cut.Tell(nil), "cannot ask and tell")
}

func TestAShardsFailureEndsTheRun(t *testing.T) {
	t.Parallel()
	problem := swarm.Problem{Bounds: swarm.Box(2, -5, 5), ID: "brittle", Objective: fitness.Func(func(x []float64) float64 {
		if bowl(1)(x) < 1e-3 {
			panic("too near")
		}
		return bowl(1)(x)
	})}
	o := newCrew(t, problem).takes(shardOptions("ring", "", 200), 2)
	result, err := swarm.Minimize(t.Context(), problem, &o)
	if wantError(t, err, "of 2: the objective", "too near"); result.X == nil || result.Stop != swarm.StopError {
		t.Errorf("got %+v, want the best so far", result)
	}
}

func TestWhatShardsCannotDoIsRefused(t *testing.T) {
	t.Parallel()
	problem := shifted(t, "sphere", 2)
	refusal := func(problem swarm.Problem, o swarm.Options) error {
		_, err := swarm.New(problem, &o)
		return err
	}
	c, ring := newCrew(t, problem), shardOptions("ring", "", 64)
	for _, name := range swarm.Algorithms() {
		if !slices.Contains(divisible, name) {
			wantError(t, refusal(problem, c.takes(swarm.Options{Algorithm: name}, 2)), name+" cannot run in shards", "because", "use gbest")
		}
	}
	for _, setting := range []string{"dispersed=true", "knowledge=true", "start=hypercube", "epochs=2"} {
		wantError(t, refusal(problem, c.takes(shardOptions("ring", setting, 64), 2)), "the setting "+setting[:5], "because")
	}
	for want, o := range map[string]swarm.Options{
		"go together": {Shards: 2}, "from 1 to 4096": c.takes(ring, -1), "give its devices to them": c.takes(swarm.Options{Devices: []int{0}}, 2),
		"twice": {Devices: []int{1, 0, 1}}, "either one device": {Device: 1, Devices: []int{0}}, `not "portable"`: {Backend: "portable", Devices: []int{0}},
	} {
		wantError(t, refusal(problem, o), want)
	}
	wantError(t, refusal(bowlProblem(2), c.takes(ring, 2)), "set the problem's ID")
	wantError(t, refusal(swarm.Problem{Bounds: problem.Bounds}, c.takes(ring, 2)), "cannot ask and tell")
	if c.hires.Load() != 0 {
		t.Error("a run that was refused has hired workers")
	}

	for aspect, change := range map[string]func(*swarm.Problem){
		"objective": func(p *swarm.Problem) { p.Maximize = true },
		"bounds":    func(p *swarm.Problem) { p.Bounds = swarm.Box(2, -200, 200) },
		"start":     func(p *swarm.Problem) { p.Start = [][]float64{{1, 1}} },
	} {
		other := problem
		change(&other)
		wantError(t, refusal(other, c.takes(ring, 2)), "a worker refuses it", "differs from the run's in its "+aspect)
	}
}
