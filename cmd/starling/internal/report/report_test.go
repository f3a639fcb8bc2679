package report

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/starling-pso/starling/cmd/starling/internal/number"
	"github.com/starling-pso/starling/cmd/starling/internal/study"
	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/swarm"
)

const markup = `<script>alert("x")</script>`

var forbidden = regexp.MustCompile(`<script|<link|src=|url\(|href="[^d]|ZgotmplZ|d="[^"]*(NaN|Inf)`)

// wantPage checks that a page is small, loads nothing, and holds some texts.
func wantPage(t *testing.T, document Document, texts ...string) {
	t.Helper()
	var page strings.Builder
	if err := document.WriteHTML(&page); err != nil {
		t.Fatal(err)
	}
	if found := forbidden.FindString(page.String()); found != "" || page.Len() > 1<<20 {
		t.Errorf("the page has %d bytes, and %q", page.Len(), found)
	}
	for _, text := range texts {
		if !strings.Contains(page.String(), text) {
			t.Errorf("the page lacks %q", text)
		}
	}
}

func record(t *testing.T, problem swarm.Problem, iterations int) *Run {
	t.Helper()
	var recorder Recorder
	options := swarm.Options{Algorithm: "ring", Iterations: iterations}
	recorder.Prepare(&options)
	s, err := swarm.New(problem, &options)
	if err != nil {
		t.Fatal(err)
	}
	recorder.Watch(problem, s.View())
	result, err := s.Run(t.Context())
	return recorder.Finish(problem, result, err)
}

func plane(f fitness.Func) swarm.Problem {
	return swarm.Problem{Objective: f, Bounds: swarm.Box(2, -1, 1), Names: []string{markup, "=y"}}
}

func TestARunsPageSurvivesAnyValuesAndEscapesNames(t *testing.T) {
	for _, f := range []fitness.Func{
		func([]float64) float64 { return 0 },
		func([]float64) float64 { return math.NaN() },
		func(x []float64) float64 { return math.Log(x[0]) * 1e308 },
	} {
		run := record(t, plane(f), 10)
		run.Title, run.Cheap = markup, true
		wantPage(t, run, "Convergence", "Diversity", `<image preserveAspectRatio="none"`, "&lt;/script&gt;</text>", "&lt;/script&gt;</h1>")
	}
}

func TestALongRunOfACostlyObjectiveIsBoundedAndNotMapped(t *testing.T) {
	var calls atomic.Int64
	run := record(t, plane(func(x []float64) float64 { calls.Add(1); return x[0] }), 4*historyLength)
	wantPage(t, run, "no contours", "iteration 0", "iteration 2048")
	if calls.Load() != run.result.Evaluations || len(run.result.History) > historyLength {
		t.Errorf("%d calls for %d evaluations, and %d samples", calls.Load(), run.result.Evaluations, len(run.result.History))
	}
}

func TestTheMapFollowsKindsConstraintsAndDirection(t *testing.T) {
	problem := swarm.Problem{
		Objective: fitness.Func(func(x []float64) float64 { return x[0] + x[1] }), Maximize: true,
		Bounds:      []swarm.Range{{Lower: 0, Upper: 9, Kind: swarm.Integer}, {Lower: 1e-4, Upper: 1, Kind: swarm.Log}},
		Constraints: []fitness.Constraint{{Function: fitness.Func(func(x []float64) float64 { return x[1] - 0.01 })}},
	}
	land, err := survey(t.Context(), problem, 0, linearAxis("", -0.5, 9.5), logAxis("", 0, 1e-4, 1))
	if err != nil {
		t.Fatal(err)
	}
	if land.Z(0, 0) != bands-1 || land.Z(gridSize-1, 0) != 0 || land.values[0] != land.values[1] || len(land.sorted) != gridSize*gridSize/2 {
		t.Errorf("the corners are in bands %v and %v, and %d cells are feasible", land.Z(0, 0), land.Z(gridSize-1, 0), len(land.sorted))
	}
}

func fitOf(t *testing.T, equation string, rows int) *Fit {
	t.Helper()
	model, err := formula.ParseModel(equation, "", formula.Variables{Names: []string{"a"}})
	if err != nil {
		t.Fatal(err)
	}
	u, y := make([]float64, rows), make([]float64, rows)
	for i := range rows {
		u[i], y[i] = float64(i), 2*float64(i)+math.Sin(float64(i))
	}
	return &Fit{
		Run: &Run{result: swarm.Result{X: []float64{2}}}, Equations: []*formula.Model{model},
		Columns: map[string][]float64{"u": u, "v": u, "y": y},
	}
}

func TestAFitsPlotsSuitItsModel(t *testing.T) {
	for equation, want := range map[string]string{
		"y = a*u":        "Data and curve",
		"a*u = y":        "Data and curve",
		"y = a/(u-0.5)":  "Data and curve",
		"y = a*log(u-3)": "Data and curve",
		"y = a*u + v":    "fitted: a*u + v",
		"y = a*(u < y)":  "fitted: a*(u &lt; y)",
		"y - a*u = 0":    ">row</text>",
		"y = a":          ">row</text>",
	} {
		for _, rows := range []int{1, 20} {
			wantPage(t, fitOf(t, equation, rows), want, "Residuals")
		}
	}
}

func TestALargeFitIsThinnedButKeepsItsOutliers(t *testing.T) {
	const outlier = 77_777
	fit := fitOf(t, "y = a*u", 200_000)
	fit.Columns["y"][outlier] -= 50
	wantPage(t, fit, "Of 200000 rows")
	if c, err := fit.compare(fit.Equations[0]); err != nil || !slices.Contains(c.rows, outlier) {
		t.Errorf("the outlier was dropped: %v", err)
	}
}

// studyOf has one run of each value, for one algorithm on each function.
func studyOf(functions []string, values ...float64) Study {
	plan := study.Plan{Functions: functions, Algorithms: []string{markup}, Runs: len(values)}
	var runs []study.Run
	for index := range plan.Size() {
		best := number.Float(values[index%len(values)])
		runs = append(runs, study.Run{
			Outcome: study.Outcome{Identity: plan.Identify(index), BestF: best},
			History: []study.Sample{{Evaluations: 1, BestF: best + 1}, {Evaluations: 9, BestF: best}},
		})
	}
	return Study{study.NewResults(plan, runs, plan.Shard(1, 1))}
}

func TestAStudysPageSurvivesAnyValues(t *testing.T) {
	for _, values := range [][]float64{{1}, {0, 0}, {math.NaN()}, {-1, math.Inf(1), 1e300, math.NaN()}} {
		wantPage(t, studyOf([]string{markup}, values...), "Significance", "Convergence", "Final values", "<td>&lt;script&gt;")
	}
}

func TestAVastStudysPageStaysSmall(t *testing.T) {
	var functions []string
	for i := range 120 {
		functions = append(functions, digits(float64(i), 3))
	}
	wantPage(t, studyOf(functions, 1, 2), "are not plotted")
}

func TestBandsAreTheQuartiles(t *testing.T) {
	s := newContest(studyOf([]string{"f"}, 5, 1, 4, 2, 3).Results, "f").entrants[0].spread()
	if got := slices.Concat(s.evaluations, s.lower, s.median, s.upper); !slices.Equal(got, []float64{1, 9, 3, 2, 4, 3, 5, 4}) {
		t.Errorf("got %+v", s)
	}
}

func TestCSVKeepsTextAsTextAndNumbersExact(t *testing.T) {
	var got strings.Builder
	err := writeCSV(&got, [][]any{{"=1+1", "+a", "-a", "\t@a", `a,"b"`, "a=b", -0.1, -3, 1.0 / 3, math.NaN(), math.Inf(-1)}})
	if want := "'=1+1,'+a,'-a,'\t@a,\"a,\"\"b\"\"\",a=b,-0.1,-3,0.3333333333333333,,\n"; err != nil || got.String() != want {
		t.Errorf("got %q and %v, want %q", got.String(), err, want)
	}
}
