package many_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/fitness/source"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
	"github.com/starling-pso/starling/swarm/many"
)

var abc = formula.Variables{Names: []string{"a", "b", "c"}}

func between(random *rand.Rand, lo, hi float64) float64 { return lo + (hi-lo)*random.Float64() }

// fits returns a job of n noisy curves, whose lengths differ, with the sum of squares of each one's noise.
func fits(t *testing.T, equation string, bounds []swarm.Range, n int, draw func(*rand.Rand) func(t float64) float64) (*many.Job, []float64) {
	t.Helper()
	model, err := formula.ParseModel(equation, "", abc)
	if err != nil {
		t.Fatal(err)
	}
	job := &many.Job{Model: model, Columns: map[string][]float64{}, Problem: swarm.Problem{Bounds: bounds, Names: abc.Names}, Variables: abc}
	random, squares := rand.New(rand.NewPCG(1, 2)), make([]float64, n)
	for group := range n {
		curve, rows := draw(random), 24+random.IntN(12)
		for i := range rows {
			at, noise := 100*float64(i)/float64(rows), random.NormFloat64()
			for name, x := range map[string]float64{"t": at, "y": curve(at) + noise, "w": float64(i % 4)} {
				job.Columns[name] = append(job.Columns[name], x)
			}
			job.Groups, squares[group] = append(job.Groups, group), squares[group]+noise*noise
		}
	}
	return job, squares
}

func decays(t *testing.T, n int) (*many.Job, []float64) {
	bounds := []swarm.Range{{Lower: -200, Upper: 200}, {Upper: 2000}, {Lower: 1, Upper: 500, Kind: swarm.Log}}
	return fits(t, "y = a + b*exp(-t/c)", bounds, n, func(random *rand.Rand) func(float64) float64 {
		a, b, c := between(random, 0, 50), between(random, 200, 900), between(random, 15, 60)
		return func(t float64) float64 { return a + b*math.Exp(-t/c) }
	})
}

const decaySource = `package decay
import "math"
var t, y []float64
func Residuals(x, residuals []float64) {
	var levels []float64 // which has to grow
	for _, at := range t {
		levels = append(levels, x[0]+x[1]*math.Exp(-at/x[2]))
	}
	for i := range residuals {
		residuals[i] = y[i] - levels[i]
	}
}`

func solve(t *testing.T, job *many.Job, options many.Options) []many.Result {
	t.Helper()
	results, _, err := many.Solve(t.Context(), job, &options)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func wantNear(t *testing.T, what any, got, want []float64, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance*(math.Abs(b)+1e-3) }) {
		t.Errorf("%v: got %v, want %v", what, got, want)
	}
}

func TestEveryFitIsAtLeastAsGoodAsItsTrueCurve(t *testing.T) {
	t.Parallel()
	peaks, peakSquares := fits(t, "y = a*exp(-((t - b)/c)^2)", []swarm.Range{{Upper: 500}, {Upper: 100}, {Lower: 1, Upper: 40}}, 300,
		func(random *rand.Rand) func(float64) float64 {
			a, b, c := between(random, 30, 200), between(random, 10, 90), between(random, 4, 12)
			return func(t float64) float64 { return a * math.Exp(-(t-b)*(t-b)/(c*c)) }
		})
	waves, waveSquares := fits(t, "y = a*sin(c*t) + b*cos(c*t)", []swarm.Range{{Lower: -50, Upper: 50}, {Lower: -50, Upper: 50}, {Upper: 0.7}}, 300,
		func(random *rand.Rand) func(float64) float64 {
			phase, c := between(random, 0, 6), between(random, 0.1, 0.6)
			return func(t float64) float64 { return 9 * math.Sin(c*t+phase) }
		})
	for job, squares := range map[*many.Job][]float64{peaks: peakSquares, waves: waveSquares} {
		for i, r := range solve(t, job, many.Options{}) {
			if !(r.F <= squares[i]) || r.Stop != swarm.StopConverged || r.Warnings != nil {
				t.Errorf("problem %d, whose noise is %v: got %+v", i, squares[i], r)
			}
		}
	}
}

// part returns the job of some of another's groups, in that order.
func part(job *many.Job, groups ...int) *many.Job {
	rest := *job
	rest.Columns, rest.Groups = map[string][]float64{}, nil
	for row, group := range job.Groups {
		if i := slices.Index(groups, group); i >= 0 {
			for name, column := range job.Columns {
				rest.Columns[name] = append(rest.Columns[name], column[row])
			}
			rest.Groups = append(rest.Groups, i)
		}
	}
	return &rest
}

func TestAFitHasTheValuesAndErrorsOfASingleOne(t *testing.T) {
	t.Parallel()
	job, _ := decays(t, 5)
	job.Problem.Bounds[0] = swarm.Range{Lower: 20, Upper: 20}
	weighted, _ := formula.ParseModel("y = a + b*exp(-t/c)", "w", abc)
	known, _ := job.Model.WithSigma("1 + w")
	sigmas := slices.Clone(job.Columns["w"])
	for i := range sigmas {
		sigmas[i]++
	}
	for model, options := range map[*formula.Model]*source.Options{job.Model: nil, weighted: {Weights: job.Columns["w"]}, known: {Sigmas: sigmas}} {
		ofModel, ofSource := *job, *job
		ofModel.Model, ofSource.Model, ofSource.Source, ofSource.SourceOptions = model, nil, decaySource, options
		for i, r := range slices.Concat(solve(t, &ofModel, many.Options{}), solve(t, &ofSource, many.Options{})) {
			fit, _ := model.Fit(part(job, i%5).Columns)
			single, _ := swarm.Minimize(t.Context(), swarm.Problem{Objective: fit, Bounds: job.Problem.Bounds}, nil)
			stdErrs, _ := fit.StandardErrors(single.X, []bool{true, false, false})
			wantNear(t, i, append(r.X, r.F), append(single.X, single.F), 1e-6)
			wantNear(t, i, r.StandardErrors, stdErrs, 1e-4)
		}
	}
}

func TestAResultDependsOnlyOnItsDataAndTheSeed(t *testing.T) {
	t.Parallel()
	job, _ := decays(t, 70)
	want, some := solve(t, job, many.Options{Seed: 5, Threads: 1}), []int{69, 3, 41}
	if got := solve(t, job, many.Options{Seed: 5, Threads: 3}); !reflect.DeepEqual(got, want) {
		t.Error("the threads matter")
	}
	for _, backend := range kernel.Backends() {
		for i, r := range solve(t, part(job, some...), many.Options{Seed: 5, Backend: backend.String()}) {
			if !reflect.DeepEqual(r, want[some[i]]) {
				t.Errorf("on %v, among others: got %+v, want %+v", backend, r, want[some[i]])
			}
		}
	}
	if reflect.DeepEqual(solve(t, job, many.Options{Seed: 6}), want) {
		t.Error("the seed does not matter")
	}
}

func TestABadProblemIsMarkedAndCostsTheOthersNothing(t *testing.T) {
	t.Parallel()
	job, _ := decays(t, 4)
	job.Model, job.Source = nil, strings.Replace(decaySource, "y[i] - levels[i]", "y[i] - levels[i+int(min(t[0], 0))] + 0*math.Sqrt(1e4-t[0])", 1)
	want := solve(t, job, many.Options{})
	job.Count = 5
	for row, group := range job.Groups {
		switch first := slices.Index(job.Groups, group); {
		case group == 0 && row > first+1:
			job.Columns["y"][row] = math.NaN()
		case group == 1 && row == first:
			job.Columns["t"][row] = 1e5
		case group == 2 && row == first:
			job.Columns["t"][row] = -1
		}
	}
	got := solve(t, job, many.Options{})
	for i, cause := range map[int]string{0: "too few rows", 1: "no finite value", 2: "index out of range", 4: "too few rows"} {
		if r := got[i]; r.Stop != swarm.StopError || r.Err == nil || !strings.Contains(r.Err.Error(), cause) || r.X != nil || !math.IsNaN(r.F) {
			t.Errorf("problem %d: got %+v, want %q", i, r, cause)
		}
	}
	if got[0].Rows != 2 || !errors.Is(got[0].Err, many.ErrTooFewRows) || !reflect.DeepEqual(got[3], want[3]) {
		t.Errorf("got %+v and %+v", got[0], got[3])
	}
}

func TestWhatTheLanesCannotTakeGoesToAuto(t *testing.T) {
	t.Parallel()
	whole, squares := decays(t, 2)
	for name, change := range map[string]func(job *many.Job){
		"an open box":  func(job *many.Job) { job.Problem.Bounds[2] = swarm.Range{Lower: 1, Upper: math.Inf(1)} },
		"an integer":   func(job *many.Job) { job.Problem.Bounds[1].Kind = swarm.Integer },
		"a constraint": func(job *many.Job) { job.SubjectTo = []string{"a <= b"} },
		"an initialiser": func(job *many.Job) {
			job.Model, job.Source = nil, strings.Replace(decaySource, "y[i] -", "y[i+zero] -", 1)+"\nvar zero = len(t) - len(y)"
		},
	} {
		job := *whole
		job.Problem.Bounds = slices.Clone(job.Problem.Bounds)
		change(&job)
		for i, r := range solve(t, &job, many.Options{}) {
			if !(r.F <= squares[i]+1) || len(r.StandardErrors) != 3 || name == "an integer" && r.X[1] != math.Floor(r.X[1]) {
				t.Errorf("with %s: got %+v", name, r)
			}
		}
	}
}

func TestLinearParametersNeedNoBounds(t *testing.T) {
	t.Parallel()
	job, _ := decays(t, 20)
	want := solve(t, job, many.Options{})
	job.Problem.Bounds[0], job.Problem.Bounds[1].Upper = swarm.Range{Lower: math.Inf(-1), Upper: math.Inf(1)}, math.Inf(1)
	for i, r := range solve(t, job, many.Options{}) {
		wantNear(t, i, slices.Concat(r.X, r.StandardErrors), slices.Concat(want[i].X, want[i].StandardErrors), 1e-5)
	}
}

func TestAFitWarnsOfABoundAndOfAParameterThatIsNotDetermined(t *testing.T) {
	t.Parallel()
	for equation, want := range map[string]string{"y = a + b*t + c*t": "does not determine b", "y = a + b*t + c*t^2 + 0.1*t^2": "c sits on its bound"} {
		job, _ := fits(t, equation, []swarm.Range{{Lower: -9, Upper: 9}, {Lower: -99, Upper: 99}, {Upper: 9}}, 1,
			func(*rand.Rand) func(float64) float64 { return func(t float64) float64 { return 3 * t } })
		if r := solve(t, job, many.Options{})[0]; !strings.Contains(fmt.Sprint(r.Warnings), want) {
			t.Errorf("%s: got %+v", equation, r)
		}
	}
}

// reaches returns a job for each target of a plane arm of two links.
func reaches(n int) *many.Job {
	job := &many.Job{Columns: map[string][]float64{}, Problem: swarm.Problem{Bounds: swarm.Box(2, -4, 4)}, Variables: formula.Variables{Vector: 2}}
	random := rand.New(rand.NewPCG(3, 4))
	for range n {
		sin, cos := math.Sincos(between(random, 0, 7))
		distance := between(random, 0.2, 1.9)
		job.Columns["across"], job.Columns["up"] = append(job.Columns["across"], distance*cos), append(job.Columns["up"], distance*sin)
	}
	return job
}

const (
	armFormula = "(cos(x[1]) + cos(x[1] + x[2]) - across)^2 + (sin(x[1]) + sin(x[1] + x[2]) - up)^2"
	armSource  = `package arm
import "math"
var across, up float64
func Objective(x []float64) float64 {
	return math.Pow(math.Cos(x[0])+math.Cos(x[0]+x[1])-across, 2) + math.Pow(math.Sin(x[0])+math.Sin(x[0]+x[1])-up, 2)
}
func Elbow(x, outputs []float64) float64 {
	outputs[0] = -x[1]
	return Objective(x)
}`
)

func TestEachRowIsOptimised(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		n      int
		change func(job *many.Job, o *many.Options)
	}{
		"a formula": {60, func(job *many.Job, _ *many.Options) { job.Formula = armFormula }},
		"a source":  {60, func(job *many.Job, _ *many.Options) { job.Source = armSource }},
		"a target":  {60, func(job *many.Job, o *many.Options) { job.Source, o.Target = armSource, new(1e-14) }},
		"a maximum": {9, func(job *many.Job, _ *many.Options) { job.Formula, job.Problem.Maximize = "-("+armFormula+")", true }},
		"a constraint on a column": {2, func(job *many.Job, _ *many.Options) {
			job.Formula, job.SubjectTo = armFormula, []string{"x[2] >= up - 2"}
		}},
		"an output": {2, func(job *many.Job, _ *many.Options) {
			job.Source, job.SourceOptions = armSource, &source.Options{Entry: "Elbow"}
			job.Problem.Constraints = []fitness.Constraint{{Function: fitness.Output(0)}}
		}},
	} {
		job, options := reaches(c.n), many.Options{}
		c.change(job, &options)
		for i, r := range solve(t, job, options) {
			if r.X == nil || !r.Feasible || (r.Stop == swarm.StopTarget) != (options.Target != nil) {
				t.Fatalf("%s: got %+v", name, r)
			}
			tip := []float64{math.Cos(r.X[0]) + math.Cos(r.X[0]+r.X[1]), math.Sin(r.X[0]) + math.Sin(r.X[0]+r.X[1])}
			if math.Hypot(tip[0]-job.Columns["across"][i], tip[1]-job.Columns["up"][i]) > 1e-6 {
				t.Errorf("%s: row %d reaches %v", name, i, tip)
			}
		}
	}
}

func TestTimeEndsAnEndlessProblemAndSkipLeavesTheDoneAlone(t *testing.T) {
	t.Parallel()
	job := reaches(5)
	job.Source = strings.Replace(armSource, "\treturn math", "for up == 7 {}\nreturn math", 1)
	job.Columns["up"][4], job.Columns["up"][0] = 7, math.NaN()
	if r := solve(t, job, many.Options{Time: 50 * time.Millisecond}); r[0].Stop != swarm.StopError || r[4].Stop != swarm.StopTime || r[4].X != nil {
		t.Errorf("got %+v", r)
	}

	var done []int
	got := solve(t, job, many.Options{Skip: func(i int) bool { return i%4 == 0 }, Done: func(i int, _ *many.Result) { done = append(done, i) }})
	if slices.Sort(done); !slices.Equal(done, []int{1, 2, 3}) || got[0].Stop != "" || got[0].Err != nil || got[1].Stop != swarm.StopConverged {
		t.Errorf("%v were done: got %+v", done, got)
	}

	ctx, cancel := context.WithCancel(t.Context())
	time.AfterFunc(200*time.Millisecond, cancel)
	if r, _, err := many.Solve(ctx, job, nil); !errors.Is(err, context.Canceled) || r != nil && r[4].Stop != swarm.StopCanceled {
		t.Errorf("got %+v and %v", r, err)
	}
}

func TestABadJobIsRefused(t *testing.T) {
	t.Parallel()
	for want, change := range map[string]func(job *many.Job){
		"exactly one":         func(job *many.Job) { job.Source = armSource },
		"with a model only":   func(job *many.Job) { job.Groups = []int{0, 0, 1} },
		"numbered from 0":     func(job *many.Job) { job.Groups = []int{0, -1, 1} },
		"has 1 rows":          func(job *many.Job) { job.Columns["up"] = []float64{1} },
		"no data":             func(job *many.Job) { job.Columns = nil },
		"unknown name down":   func(job *many.Job) { job.Formula = "down" },
		"unknown name left":   func(job *many.Job) { job.SubjectTo = []string{"left <= 1"} },
		"bound":               func(job *many.Job) { job.Problem.Bounds[0].Lower = 9 },
		"undefined: sideways": func(job *many.Job) { job.Formula, job.Source = "", armSource+"\nvar a = sideways" },
		"maps are not":        func(job *many.Job) { job.Formula, job.Source = "", armSource+"\nvar a map[int]int" },
		"uses no column": func(job *many.Job) {
			job.Formula, job.Source, job.Columns = "", armSource, map[string][]float64{"z": {1}}
		},
		"need a func": func(job *many.Job) { job.Formula, job.Source = "", decaySource },
	} {
		job := reaches(3)
		job.Formula = armFormula
		change(job)
		if results, _, err := many.Solve(t.Context(), job, nil); results != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func ExampleSolve() {
	model, _ := formula.ParseModel("y = height*exp(-t/life)", "", formula.Variables{Names: []string{"height", "life"}})
	results, _, _ := many.Solve(context.Background(), &many.Job{
		Model:   model,
		Columns: map[string][]float64{"t": {0, 1, 2, 0, 1, 2}, "y": {8, 4, 2, 27, 9, 3}},
		Groups:  []int{0, 0, 0, 1, 1, 1},
		Problem: swarm.Problem{Bounds: swarm.Box(2, 0.1, 100)},
	}, nil)
	for _, r := range results {
		fmt.Printf("%.4f %s\n", r.X, r.Stop)
	}
	// Output:
	// [8.0000 1.4427] converged
	// [27.0000 0.9102] converged
}
