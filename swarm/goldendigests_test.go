package swarm_test

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/source"
	"github.com/starling-pso/starling/swarm"
)

// The golden digests tie together builds that cannot meet in one process: other
// architectures, GOAMD64 levels and build tags.

var update = flag.Bool("update", false, "rewrite the golden files")

func wantGoldenLines(t *testing.T, path, lines string) {
	t.Helper()
	if *update {
		if err := os.WriteFile(path, []byte(lines), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	golden, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(lines) {
		if !strings.Contains(string(golden), strings.TrimSpace(line)) {
			t.Errorf("not in %s: %s", path, line)
		}
	}
}

func TestGoldenDigests(t *testing.T) {
	var lines strings.Builder
	add := func(function string, options swarm.Options) {
		options.Particles, options.Iterations = 27, 120
		result := minimize(t, shifted(t, function, 6), options)
		fmt.Fprintln(&lines, result.Digest[:32], function, options.Algorithm, options.Settings)
	}
	for _, function := range fitness.Builtins() {
		add(function, swarm.Options{Algorithm: "ring"})
	}
	for _, algorithm := range swarm.Algorithms() {
		add("rastrigin", swarm.Options{Algorithm: algorithm, Seed: 1})
	}
	add("rastrigin", swarm.Options{Algorithm: "cso", Settings: map[string]string{"phi": "0.1"}})
	add("rastrigin", swarm.Options{Algorithm: "fips", Settings: map[string]string{"topology": "ring"}})
	for i, rule := range boundaryRules {
		inertia := []string{"linear", "random", "0.8", "1:0.2", "2"}[i]
		add("ackley", swarm.Options{Algorithm: "gbest", Settings: map[string]string{"boundary": rule, "inertia": inertia}})
	}
	wantGoldenLines(t, "testdata/digests.txt", lines.String())
}

// The digests of auto have a file of their own, since a release may change them.
func TestGoldenDigestsOfEachKindOfProblem(t *testing.T) {
	problems := problemsOfEachKind(t)
	for path, algorithms := range map[string][]string{
		"testdata/digests-kinds.txt":      {"ring", "gbest"},
		"testdata/digests-kinds-auto.txt": {"auto"},
	} {
		var lines strings.Builder
		for _, kind := range slices.Sorted(maps.Keys(problems)) {
			for _, algorithm := range algorithms {
				options := swarm.Options{Algorithm: algorithm, Particles: 27, Evaluations: 1500, Seed: 1}
				if kind == "long fit" {
					options.Evaluations = 400
				}
				fmt.Fprintln(&lines, minimize(t, problems[kind], options).Digest[:32], kind, algorithm)
			}
		}
		wantGoldenLines(t, path, lines.String())
	}
}

// problemsOfEachKind has a problem for each ability of an objective, and for each part of
// the language of formulas. Its Go code rounds every product, to be the same on any machine.
func problemsOfEachKind(t *testing.T) map[string]swarm.Problem {
	decay := func(rows int) map[string][]float64 {
		data := map[string][]float64{}
		for i := range rows {
			time, noise := float64(4*i)/float64(rows), float64(i*7919%101-50)/2000
			data["t"], data["y"] = append(data["t"], time), append(data["y"], 3/(1+time)+noise)
		}
		return data
	}
	box, short := swarm.Box(3, 0.1, 5), decay(37)
	fit := func(model string, data map[string][]float64) swarm.Problem {
		return swarm.Problem{Objective: newFit(t, model, []string{"a", "b", "c"}, data), Bounds: box}
	}
	compiled := func(code string, data map[string]any) fitness.Objective {
		objective, err := source.Compile(t.Context(), `package p; import "math"; `+code, &source.Options{Data: data})
		if err != nil {
			t.Fatal(err)
		}
		return objective
	}
	mixed := written(t, []swarm.Range{{Lower: -9, Upper: 9, Kind: swarm.Integer}, {Lower: 1e-3, Upper: 1e3, Kind: swarm.Log}, {Lower: 2, Upper: 2}},
		"x[3] - (x[1] - 3.3)^2 - log(x[2]/7)^2")
	mixed.Maximize = true

	return map[string]swarm.Problem{
		"formula of sums": written(t, swarm.Box(6, -5, 5),
			"sum(i, 1, n - 1, 100*(x[i+1] - x[i]^2)^2 + (1 - x[i])^2) + prod(i, 1, n, cos(x[i]/sqrt(i)))"),
		"formula of branches": written(t, box,
			"if(x[1] < x[2], abs(x[1] - 1), max(x[2], x[3], 2)) + min(x[3], 1)*floor(x[2]) + mod(x[1], 0.7) + round(x[3])/ceil(x[1]) + sign(x[2] - 2)"),
		"formula of functions": written(t, box,
			"sin(x[1])*tan(x[2]/4) + atan(x[3])*tanh(x[1]) + exp(-x[2])*log(x[3]) + log10(x[1])^2 + x[1]^x[2]/50 + sinh(x[1])/cosh(x[2]) + "+
				"asin(x[1]/6)*acos(x[2]/6) + atan2(x[1], x[3]) + log2(x[2])^2 + expm1(-x[3])*log1p(x[1]) + erf(x[2] - 2)*erfc(x[3] - 2)"),
		"formula of mixed variables": mixed,
		"inequalities":               written(t, box, "(x[1] - 3)^2 + (x[2] - 2)^2 + x[3]", "x[1]^2 + x[2]^2 <= 4", "x[1]*x[3] >= 1"),
		"equalities":                 written(t, box, "x[1]*x[2] + exp(x[3])", "x[1]^2 + x[2]^2 + x[3]^2 == 9", "x[1] + 2*x[2] == 4"),
		"fit":                        fit("y = a*exp(-b*t) + c", short),
		"fit of two equations":       fit("y = a/(b + t); t = c/y - 1", short),
		"long fit":                   fit("y = a/(b + t) + c*t", decay(9001)),
		"gradient": {Bounds: box, Objective: fitness.Differentiable(func(x, gradient []float64) float64 {
			for d := range gradient {
				gradient[d] = 2 * (x[d] - 1)
			}
			return bowl(1)(x)
		})},
		"residuals": {Bounds: box, Objective: fitness.Residuals(func(x, residuals []float64) ([]float64, error) {
			for i, time := range short["t"] {
				residuals = append(residuals, x[0]/(x[1]+time)+x[2]-short["y"][i])
			}
			return residuals, nil
		})},
		"source": {Bounds: box, Objective: compiled(`var y []float64
			func Objective(x []float64) float64 {
				z, sum := complex(x[0]/5, x[1]/9), y[int(7*x[2])]
				for i := 0; i < 20 && real(z*z) < 2; i++ {
					z = z*z + complex(math.Cos(x[2]), 0.1)
					sum += math.Hypot(real(z), imag(z))*0.1 + math.Cbrt(x[1])
				}
				return sum
			}`, map[string]any{"y": short["y"]})},
		"source fit": {Bounds: box, Objective: compiled(`var t, y []float64
			func Residuals(x, residuals []float64) {
				for i := range t {
					residuals[i] = x[0]*math.Exp(-x[1]*t[i]) + x[2] - y[i]
				}
			}`, map[string]any{"t": short["t"], "y": short["y"]})},
		"simulation": {
			Bounds: box, Constraints: []fitness.Constraint{{Function: fitness.Output(0)}},
			Objective: fitness.Simulation(func(_ context.Context, x, outputs []float64) (float64, error) {
				outputs[0] = 4 - float64(x[0]*x[1])
				return bowl(1)(x), nil
			}),
		},
	}
}
