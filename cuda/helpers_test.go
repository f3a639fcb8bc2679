//go:build cuda

package cuda_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/starling-pso/starling/cuda"
	"github.com/starling-pso/starling/cuda/internal/standin"
	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

// control returns the stand-in's state, with no context yet. After the test it checks that
// nothing has leaked, and restores that state. It skips the test if the driver is a real one.
func control(t testing.TB) *standin.State {
	t.Helper()
	state := standin.Find()
	if state == nil {
		t.Skip("this needs the stand-in driver")
	}
	succeed(t, cuda.Shutdown())
	saved := *state
	t.Cleanup(func() {
		state.FailingCall, state.Spoiled = 0, 0
		succeed(t, cuda.Shutdown())
		if state.Held != 0 {
			t.Errorf("the driver still holds %d resources", state.Held)
		}
		saved.Held = state.Held
		*state = saved
	})
	return state
}

func succeed(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantError checks that err is one line that has all of some phrases.
func wantError(t *testing.T, err error, phrases ...string) {
	t.Helper()
	if err == nil || strings.Contains(err.Error(), "\n") {
		t.Fatalf("got the error %v, want one line with %q", err, phrases)
	}
	wantPhrases(t, err.Error(), phrases...)
}

func wantPhrases(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is missing from: %s", phrase, text)
		}
	}
}

func builtin(t testing.TB, name string, dim int, variant fitness.Variant) swarm.Problem {
	t.Helper()
	f, err := fitness.Builtin(name, dim, &variant)
	succeed(t, err)
	return swarm.Problem{Objective: f, Bounds: swarm.Box(dim, f.Lower, f.Upper), Init: swarm.Box(dim, f.InitLower, f.InitUpper)}
}

func shifted(t testing.TB, name string, dim int) swarm.Problem {
	t.Helper()
	return builtin(t, name, dim, fitness.Variant{Shift: true})
}

func rastrigin(t testing.TB, dim int) swarm.Problem {
	t.Helper()
	return shifted(t, "rastrigin", dim)
}

// compile returns a formula of x[1] to x[dim].
func compile(t *testing.T, text string, dim int) fitness.Objective {
	t.Helper()
	objective, err := formula.Compile(text, formula.Variables{Vector: dim})
	succeed(t, err)
	return objective
}

func constraints(t *testing.T, text string, dim int) []fitness.Constraint {
	t.Helper()
	constraints, err := formula.Constraints(text, formula.Variables{Vector: dim})
	succeed(t, err)
	return constraints
}

// decayFit returns a fit of three parameters to a table of noise.
func decayFit(t *testing.T, rows int) fitness.Objective {
	t.Helper()
	model, err := formula.ParseModel("y = a*exp(-b*t) + c*sin(t)*(a + t)", "1 + t^2", formula.Variables{Names: []string{"a", "b", "c"}})
	succeed(t, err)
	data, random := map[string][]float64{"t": make([]float64, rows), "y": make([]float64, rows)}, testkit.Random()
	testkit.Fill(random, data["t"], 2, 0)
	testkit.Fill(random, data["y"], 5, 0)
	fit, err := model.Fit(data)
	succeed(t, err)
	return fit
}

// options returns those of a short run of an algorithm, with settings such as "a=1 b=2".
func options(algorithm, settings string, particles int) swarm.Options {
	o := swarm.Options{Algorithm: algorithm, Particles: particles, Iterations: 25, Seed: 7, Settings: map[string]string{}}
	for setting := range strings.FieldsSeq(settings) {
		key, value, _ := strings.Cut(setting, "=")
		o.Settings[key] = value
	}
	return o
}

func minimize(t *testing.T, problem swarm.Problem, o swarm.Options, backend string) swarm.Result {
	t.Helper()
	o.Backend = backend
	result, err := swarm.Minimize(t.Context(), problem, &o)
	succeed(t, err)
	if result.Backend != backend {
		t.Fatalf("the run was on %s, want %s", result.Backend, backend)
	}
	return result
}

// sameRun checks that the device gives what the portable kernels do. The stand-in runs
// it with the blocks and threads in two orders.
func sameRun(t *testing.T, problem swarm.Problem, o swarm.Options) {
	t.Helper()
	want := minimize(t, problem, o, "portable")
	if driver := standin.Find(); driver != nil {
		driver.Order = standin.Backwards
		sameResult(t, minimize(t, problem, o, "cuda"), want, o)
		driver.Order = standin.Shuffled
	}
	sameResult(t, minimize(t, problem, o, "cuda"), want, o)
}

func sameResult(t *testing.T, got, want swarm.Result, o swarm.Options) {
	t.Helper()
	if got.Digest != want.Digest || got.F != want.F || !slices.Equal(got.X, want.X) || !slices.Equal(got.History, want.History) ||
		got.Evaluations != want.Evaluations || got.Iterations != want.Iterations || got.Stop != want.Stop {
		t.Errorf("%s %v, %d particles:\n got %+v\nwant %+v", o.Algorithm, o.Settings, o.Particles, got, want)
	}
}

func newSetup(particles, dim int, functions ...spec.Objective) *device.Setup {
	limits := slices.Repeat([]kernel.Limit{{Lower: -2, Upper: 3, Speed: 4}}, dim)
	return &device.Setup{Particles: particles, Movers: particles, Limits: limits, Cognitive: 1.4, Social: 1.6, Sign: 1, Functions: functions}
}

// newParticles returns the same particles each time, with a share of awkward numbers.
func newParticles(n, dim int, specialShare float64) *device.Particles {
	p := &device.Particles{
		X: kernel.NewMatrix(n, dim), V: kernel.NewMatrix(n, dim), Best: kernel.NewMatrix(n, dim),
		Streams: kernel.NewStreams(1, 0, n),
		Scores:  make([]float64, kernel.Padded(n)), BestScores: make([]float64, kernel.Padded(n)),
	}
	random := testkit.Random()
	for _, values := range [][]float64{p.X.Data(), p.V.Data(), p.Best.Data(), p.BestScores} {
		testkit.Fill(random, values, 3, specialShare)
	}
	return p
}

// open puts particles on the first device until the test ends.
func open(t *testing.T, setup *device.Setup, p *device.Particles) device.Swarm {
	t.Helper()
	s, err := device.Linked.Open(0, setup)
	succeed(t, err)
	t.Cleanup(func() { succeed(t, s.Close()) })
	succeed(t, s.Upload(p, device.Everything))
	return s
}
