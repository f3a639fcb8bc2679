//go:build cuda

package cuda_test

import (
	"fmt"
	"testing"

	"github.com/starling-pso/starling/swarm"
)

var regular = []string{"gbest", "ring", "von-neumann", "multi-ring", "best-rotation", "parallel-swarms"}

func start(t testing.TB, problem swarm.Problem, o swarm.Options) *swarm.Swarm {
	t.Helper()
	o.Backend = "cuda"
	s, err := swarm.New(problem, &o)
	succeed(t, err)
	return s
}

// steady returns the bytes over the bus and the launches of an average iteration, among
// some that follow the first few. They are stepped, so the host looks in after each.
func steady(t *testing.T, problem swarm.Problem, o swarm.Options, iterations int) (bytes, launches float64) {
	t.Helper()
	const warmUp = 3
	driver := control(t)
	o.Iterations = warmUp + iterations + 1
	s := start(t, problem, o)
	for range warmUp {
		succeed(t, s.Step(t.Context()))
	}
	before := *driver
	for range iterations {
		succeed(t, s.Step(t.Context()))
	}
	after := *driver
	if after.Held != before.Held {
		t.Error("a steady iteration allocated or freed device memory")
	}
	succeed(t, s.Step(t.Context()))
	n := float64(iterations)
	return float64(after.Transferred-before.Transferred) / n, float64(after.Launches-before.Launches) / n
}

func wantLittleTraffic(t *testing.T, name string, bytes, launches float64) {
	t.Helper()
	if bytes > 1024 || launches > 3 {
		t.Errorf("%s: an iteration takes %.0f bytes and %.2f launches, want at most 1024 and 3", name, bytes, launches)
	}
}

func TestTrafficOfRegularShapesIsSmallAtAnySize(t *testing.T) {
	const dim, period = 32, 51 // of the algorithms that have one
	for _, algorithm := range regular {
		for _, particles := range []int{70, 700} {
			bytes, launches := steady(t, rastrigin(t, dim), options(algorithm, "", particles), period)
			fmt.Printf("traffic %s %d %.0f\nlaunches %[1]s %[2]d %.2[4]f\n", algorithm, particles, bytes, launches)
			wantLittleTraffic(t, algorithm, bytes, launches)
		}
	}
}

func TestTrafficOfTheOtherRulesIsSmall(t *testing.T) {
	for _, algorithm := range []string{"cso", "clpso", "fips"} {
		bytes, launches := steady(t, rastrigin(t, 32), options(algorithm, "", 700), 10)
		fmt.Printf("traffic %s 700 %.0f\nlaunches %[1]s 700 %.2[3]f\n", algorithm, bytes, launches)
		if bytes > 1024 {
			t.Errorf("%s: an iteration takes %.0f bytes", algorithm, bytes)
		}
	}
}

func TestFormulasAndShiftedClassicsAreFused(t *testing.T) {
	problems := map[string]swarm.Problem{"formula": {Objective: compile(t, everyOperation, 3), Bounds: swarm.Box(3, -3, 3)}}
	for _, name := range []string{"sphere", "rosenbrock", "ackley", "griewank", "schwefel"} {
		problems[name] = shifted(t, name, 3)
	}
	for name, problem := range problems {
		bytes, launches := steady(t, problem, options("ring", "", 300), 2)
		wantLittleTraffic(t, name, bytes, launches)
	}
}

func TestTrafficOfTheRestGrowsWithParticlesAndNotWithCoordinates(t *testing.T) {
	const particles, dim = 301, 32
	plain := swarm.Problem{Objective: compile(t, "sum(i, 1, n, x[i]^2)", dim), Bounds: swarm.Box(dim, -5, 5)}
	plain.Bounds[0].Kind = swarm.Integer
	constrained := plain
	constrained.Constraints = constraints(t, "x[1] + x[2] >= 1", dim)
	for _, c := range []struct {
		algorithm, settings string
		problem             swarm.Problem
		perParticle         float64
	}{
		{"ring", "", constrained, 0},
		{"gidn", "", plain, 12}, // a score and a leader
		{"four-clusters", "", plain, 12},
		{"random-directed", "", plain, 12},
		{"dynamic-multi-swarm", "", constrained, 12},
		{"neighbourhood-operator", "horizon=10", plain, 12},
		{"multi-ring-dispersed", "", plain, 20},
		{"mcpso-k", "knowledge=false epochs=1", plain, 17},
		{"ring", "boundary=fly", plain, 24},
	} {
		bytes, _ := steady(t, c.problem, options(c.algorithm, c.settings, particles), 5)
		if most := c.perParticle*particles + 3*8*dim; bytes > most {
			t.Errorf("%s %s: an iteration transfers %.0f bytes, want at most %.0f", c.algorithm, c.settings, bytes, most)
		}
	}
}

func TestAHistoryFetchesOnlyItsSample(t *testing.T) {
	const dim, sampled = 8, 64
	o := options("ring", "", 1280)
	o.History = 100
	if bytes, _ := steady(t, rastrigin(t, dim), o, 3); bytes > 8*dim*sampled+1024 {
		t.Errorf("an iteration transfers %.0f bytes", bytes)
	}
}

func TestTheHostSeldomWaitsInARun(t *testing.T) {
	const iterations, launches = 640, 3
	driver, o := control(t), options("ring", "", 1<<14)
	driver.Idle, o.Iterations = 1, iterations
	before := driver.Calls
	minimize(t, withStart(rastrigin(t, 2)), o, "cuda")
	if others := driver.Calls - before - launches*iterations; others > iterations {
		t.Errorf("%d iterations took %d calls beside their launches", iterations, others)
	}
}

func TestScatteringSendsNoCoordinates(t *testing.T) {
	const particles, dim = 304, 32
	driver := control(t)
	before, s := driver.Transferred, start(t, rastrigin(t, dim), options("ring", "", particles))
	succeed(t, s.Step(t.Context()))
	if sent := driver.Transferred - before; sent > 8*particles*dim/2 {
		t.Errorf("the start took %d bytes", sent)
	}
	_, err := s.Run(t.Context())
	succeed(t, err)
}

// withStart makes the host rank the first iteration, so that a run on an idle device has a best.
func withStart(problem swarm.Problem) swarm.Problem {
	problem.Start = [][]float64{make([]float64, len(problem.Bounds))}
	return problem
}

// BenchmarkHost times all that the host does in an iteration, with a device that takes no
// time. What it fetches is still copied.
func BenchmarkHost(b *testing.B) {
	const particles, dim = 1 << 20, 32
	for _, algorithm := range append(regular, "gidn", "four-clusters", "multi-ring-dispersed") {
		b.Run(algorithm, func(b *testing.B) {
			control(b).Idle = 1
			o, stop := options(algorithm, "", particles), false
			o.Iterations, o.Progress = 1<<30, func(swarm.Progress) bool { return !stop }
			s := start(b, withStart(rastrigin(b, dim)), o)
			succeed(b, s.Step(b.Context()))
			for b.Loop() {
				succeed(b, s.Step(b.Context()))
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/particles, "ns/particle")
			stop = true
			succeed(b, s.Step(b.Context()))
		})
	}
}
