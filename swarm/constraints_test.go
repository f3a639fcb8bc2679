package swarm_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/swarm"
)

// written makes a problem of x[1], x[2] and so on from formulas.
func written(t *testing.T, bounds []swarm.Range, objective string, constraints ...string) swarm.Problem {
	t.Helper()
	variables, problem := formula.Variables{Vector: len(bounds)}, swarm.Problem{Bounds: bounds}
	var err error
	if problem.Objective, err = formula.Compile(objective, variables); err != nil {
		t.Fatal(err)
	}
	for _, text := range constraints {
		parts, err := formula.Constraints(text, variables)
		if err != nil {
			t.Fatal(err)
		}
		problem.Constraints = append(problem.Constraints, parts...)
	}
	return problem
}

func TestAnEqualityIsMet(t *testing.T) {
	line := fitness.Constraint{Equality: true, Function: fitness.Func(func(x []float64) float64 { return x[0] + x[1] - 2 })}
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		var log logbook
		problem := swarm.Problem{Objective: log.watch(bowl(0)), Bounds: swarm.Box(2, -5, 5), Constraints: []fitness.Constraint{line}}
		options.Iterations = 150
		result := minimize(t, problem, options)
		if log.wantInside(t, problem.Bounds); math.Abs(result.F-2) > 1e-8 || math.Abs(result.X[0]-1) > 1e-4 || !result.Feasible {
			t.Errorf("found %v at %v", result.F, result.X)
		}
		problem.Objective, options.Threads = nil, 3
		if askAndTell(t, newSwarm(t, problem, options), bowl(0)).Digest != result.Digest {
			t.Error("asking and telling gives another digest")
		}
	})
}

func TestALargeObjectiveDoesNotSwampAConstraint(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		if result := minimize(t, written(t, swarm.Box(1, 0, 2), "1e12*x[1]", "x[1] >= 1"), options); result.X[0] < 1 || result.X[0] > 1+1e-5 {
			t.Errorf("found %v", result.X)
		}
	})
}

func TestConstraintsThatCannotAllHold(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		options.Iterations = 300
		for _, constraints := range [][]string{{"x[1] >= 3", "2*x[1] <= 2"}, {"(x[1] - 1)^2 == -2"}} {
			result, err := swarm.Minimize(t.Context(), written(t, swarm.Box(1, -5, 5), "7*x[1]", constraints...), &options)
			if !errors.Is(err, swarm.ErrInfeasible) || result.Feasible || math.Abs(result.X[0]-1) > 1e-2 || result.F != 7*result.X[0] {
				t.Errorf("%q: found %v at %v, with error %v", constraints, result.F, result.X, err)
			}
		}
	})
}

func TestTheObjectiveSeesOnlyWholeNumbers(t *testing.T) {
	objective := func(x []float64) float64 { return bowl(3.4)(x[:1]) + bowl(0.5)(x[1:]) }
	bounds := []swarm.Range{{Lower: -0.7, Upper: 10.2, Kind: swarm.Integer}, {Lower: -1, Upper: 1}}
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		var log logbook
		result := minimize(t, swarm.Problem{Objective: log.watch(objective), Bounds: bounds}, options)
		log.wantBest(t, result, objective)
		log.wantInside(t, bounds)
		if result.X[0] != 3 || math.Abs(result.F-0.16) > 1e-8 || slices.ContainsFunc(log.points, func(x []float64) bool { return x[0] != math.Floor(x[0]) }) {
			t.Errorf("found %v at %v", result.F, result.X)
		}
	})
}

func TestALogScaleSearchesEveryDecadeAndKeepsTheUsersValues(t *testing.T) {
	bounds := []swarm.Range{{Lower: 3e-12, Upper: 7e5, Kind: swarm.Log}}
	for _, best := range []float64{1.234e-9, 3e-12, 7e5} {
		var log logbook
		objective := func(x []float64) float64 { return math.Abs(x[0]/best - 1) }
		problem := swarm.Problem{Objective: log.watch(objective), Bounds: bounds, Start: [][]float64{{best}}}
		result := minimize(t, problem, swarm.Options{Algorithm: "ring", Particles: 1000, Evaluations: 1000})
		log.wantInside(t, bounds)
		small := len(slices.DeleteFunc(log.points, func(x []float64) bool { return x[0] > 1.5e-3 }))
		if result.X[0] != best || small < 450 || small > 550 {
			t.Errorf("found %v, want %v; %d points are in the lower half", result.X, best, small)
		}
	}
}

func TestAFailingConstraintFailsTheRun(t *testing.T) {
	for _, equality := range []bool{false, true} {
		problem := bowlProblem(2)
		problem.Constraints = []fitness.Constraint{{Equality: equality, Function: fitness.Func(func([]float64) float64 { panic("no mesh") })}}
		_, err := swarm.Minimize(t.Context(), problem, nil)
		wantError(t, err, "constraint 1", "no mesh")
	}
}

func ranges(text string) (bounds []swarm.Range) {
	for field := range strings.FieldsSeq(text) {
		var r swarm.Range
		if _, _ = fmt.Sscanf(field, "%g:%g", &r.Lower, &r.Upper); strings.HasSuffix(field, ":int") {
			r.Kind = swarm.Integer
		}
		bounds = append(bounds, r)
	}
	return bounds
}

// Textbook problems, with their best known values.
func TestAutoSolvesConstrainedProblems(t *testing.T) {
	for name, c := range map[string]struct {
		problem swarm.Problem
		want    float64
	}{
		"a thin crescent": {written(t, ranges("13:100 0:100"), "(x[1]-10)^3 + (x[2]-20)^3",
			"(x[1]-5)^2 + (x[2]-5)^2 >= 100", "(x[1]-6)^2 + (x[2]-5)^2 <= 82.81"), -6961.81388},
		"a sphere's surface": {written(t, swarm.Box(10, 0, 1), "-sqrt(n)^n * prod(i, 1, n, x[i])", "sum(i, 1, n, x[i]^2) == 1"), -1},
		"Hock-Schittkowski 71": {written(t, swarm.Box(4, 1, 5), "x[1]*x[4]*(x[1]+x[2]+x[3]) + x[3]",
			"prod(i, 1, n, x[i]) >= 25", "sum(i, 1, n, x[i]^2) == 40"), 17.0140173},
		"three equalities": {written(t, ranges("-2.3:2.3 -2.3:2.3 -3.2:3.2 -3.2:3.2 -3.2:3.2"), "exp(prod(i, 1, n, x[i]))",
			"sum(i, 1, n, x[i]^2) == 10", "x[2]*x[3] == 5*x[4]*x[5]", "x[1]^3 + x[2]^3 == -1"), 0.0539498},
		"a pressure vessel": {written(t, ranges("1:99:int 1:99:int 10:200 10:200"),
			"0.6224*x[1]/16*x[3]*x[4] + 1.7781*x[2]/16*x[3]^2 + 3.1661*(x[1]/16)^2*x[4] + 19.84*(x[1]/16)^2*x[3]",
			"x[1]/16 >= 0.0193*x[3]", "x[2]/16 >= 0.00954*x[3]", "pi*x[3]^2*x[4] + 4/3*pi*x[3]^3 >= 1296000"), 6059.71434},
		"a portfolio": {written(t, swarm.Box(12, 0, 1), "sum(i, 1, n, (x[i] - i/10)^2)", "sum(i, 1, n, x[i]) == 1"), 2.04 + 4*0.8*0.8},
	} {
		for seed := range uint64(2) {
			result := minimize(t, c.problem, swarm.Options{Seed: seed})
			if math.Abs(result.F/c.want-1) > 1e-5 {
				t.Errorf("%s: found %v at %v, want %v", name, result.F, result.X, c.want)
			}
		}
	}
}

func TestAnEqualitysToleranceFollowsItsScale(t *testing.T) {
	decades := []swarm.Range{{Lower: 1e-14, Upper: 1, Kind: swarm.Log}, {Lower: 1e-14, Upper: 1, Kind: swarm.Log}}
	for _, c := range []struct {
		problem swarm.Problem
		want    float64
	}{
		{written(t, decades, "x[1] + x[2]", "x[1]*x[2] == 1e-14"), 2e-7},
		{written(t, decades, "x[1] + x[2]", "x[1]*x[2] - 1e-14 == 0"), 2e-7},
		{written(t, swarm.Box(2, 0, 1e10), "x[1]^2 + x[2]^2", "x[1] + x[2] - 3e9 == 0.1"), 4.5e18},
		{written(t, swarm.Box(2, -3, 3), "(x[1] - 1)^2 + (x[2] - 2)^2", "x[1]*x[2] == 0"), 1},
		{written(t, swarm.Box(2, -3, 3), "(x[1] - 1)^2 + (x[2] + 1)^2", "x[1] == x[2]"), 2},
	} {
		if result := minimize(t, c.problem, swarm.Options{Evaluations: 5000}); math.Abs(result.F/c.want-1) > 1e-6 {
			t.Errorf("found %v at %v, want %v", result.F, result.X, c.want)
		}
	}
}
