package main

import (
	"maps"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/starling-pso/starling/cmd/starling/internal/number"
	"github.com/starling-pso/starling/cmd/starling/internal/table"
	"github.com/starling-pso/starling/internal/testkit"
)

type fitJSON struct {
	RSS, RMSE float64
	Rows      int
	Skipped   int `json:"skipped_rows"`
	Params    map[string]estimate
	Columns   map[string]table.Source

	RSquared     number.Float `json:"r_squared"`
	Correlations []correlation
}

func fit(t *testing.T, stdin, flags string) (fitJSON, string) {
	t.Helper()
	r := starling(t.Context(), stdin, "fit --json --seed 1 "+flags)
	return decode[fitJSON](t, r, exitOK), r.stderr
}

func near[T ~float64](got T, want, tolerance float64) bool {
	return math.Abs(float64(got)-want) <= tolerance
}

func TestTheSolarCellToSixDigits(t *testing.T) {
	got, _ := fit(t, "", "'"+testkit.Data(t, "solar-cell", "rtc-france.csv")+"' "+
		"--model 'I = Iph - I0*1e-6*(exp((V + I*Rs)/(a*0.02638199)) - 1) - (V + I*Rs)/Rsh' "+
		"--var Iph=0:1 --var I0=0:1 --var Rs=0:0.5 --var Rsh=0:100 --var a=1:2")
	if !near(got.RMSE, 9.860219e-4, 5e-11) || got.Rows != 26 {
		t.Errorf("got %+v", got)
	}
}

func TestTheREADMEsFitRecoversWhatTheSampleWasMadeFrom(t *testing.T) {
	got, _ := fit(t, "", "../../examples/cooling.csv --model 'temperature = room + rise*exp(-time/tau)' --var room=0:100 --var rise=0:1000 --var tau=0:1e4")
	for name, truth := range map[string]float64{"room": 21, "rise": 68, "tau": 14} {
		if e := got.Params[name]; !near(e.Value, truth, 3*float64(e.StdErr)) || e.StdErr > 1 {
			t.Errorf("%s = %+v", name, e)
		}
	}
}

const line = "A title\n\nT (s);Y;w\n1;2,0;1\n2;3,0;1\n2,5;;1\n3;5,0;1\n4;6,0;1\n5;99;0\n"

func TestAWeightedFitFromStandardInput(t *testing.T) {
	got, _ := fit(t, line, "- --model 'y = a + b*t' --weights w --var a=-9:9 --var b=1e-3:1e3:log")
	a, b := got.Params["a"], got.Params["b"]
	if !near(a.Value, 0.5, 1e-7) || !near(b.Value, 1.4, 1e-7) || !near(b.StdErr, math.Sqrt(0.02), 1e-9) || !near(got.RSS, 0.2, 1e-12) ||
		got.Rows != 5 || got.Skipped != 1 || a.OnBound {
		t.Errorf("got %+v", got)
	}
}

func TestAFitGivesIntervalsAndCorrelations(t *testing.T) {
	t.Chdir(t.TempDir())
	const flags = "data.csv --model 'y = a + rise' --let 'rise = b*t' --weights w --var a=-9:9 --var b=1e-3:1e3:log "
	if err := os.WriteFile("data.csv", []byte(line), 0o600); err != nil {
		t.Fatal(err)
	}
	got, _ := fit(t, "", flags)
	margin := 4.302652729749462 * math.Sqrt(0.02)
	if b := got.Params["b"]; !near(got.RSquared, 0.98, 1e-9) || !near(b.Interval[0], 1.4-margin, 1e-6) || !near(b.Interval[1], 1.4+margin, 1e-6) ||
		len(got.Correlations) != 1 || got.Correlations[0].Names != [2]string{"a", "b"} || !near(got.Correlations[0].Value, -0.912871, 1e-6) {
		t.Errorf("got %+v", got)
	}
	text := wantOutput(t, "", "fit "+flags+"--report fit.html")
	for _, want := range []string{"0.7915 to 2.008", "a and b", "R²"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in %s", want, text)
		}
	}
	wantFile(t, "fit.html", "read from data.csv", "0.7915 to 2.008", "0.001 to 1000, log scale", "confidence band", ">T (s)</text>", "where rise = b*t")
}

func TestSeveralModelsWithKnownErrors(t *testing.T) {
	const data, flags = "u,v\n1,4\n3,4\n", "- --model 'u = m' --model 'v = m' --var m=0:9 "
	for sigmas, want := range map[string][3]float64{ // the value, its error, and the rmse
		"--sigma 2": {3, 1, math.Sqrt(6.0 / 16)}, "--sigma 1 --sigma 0.5": {3.6, math.Sqrt(0.1), math.Sqrt(8.4 / 4)},
	} {
		got, _ := fit(t, data, flags+sigmas)
		if m := got.Params["m"]; !near(m.Value, want[0], 1e-7) || !near(m.StdErr, want[1], 1e-9) || !near(got.RMSE, want[2], 1e-9) || got.Rows != 2 {
			t.Errorf("%s: got %+v", sigmas, got)
		}
	}
	wantRefusals(t, map[string]string{"fit " + flags + "--sigma 1 --weights 1": "not both"})
	if page := wantOutput(t, data, "fit "+flags+"--model 'm = 3' --report -"); strings.Count(page, "<figcaption>Residuals") != 2 {
		t.Error("the page lacks one model's residuals")
	}
}

func TestAFitWithoutStandardErrorsSaysWhy(t *testing.T) {
	got, stderr := fit(t, line, "- --model 'y = 9 + sqrt(a)*t' --weights w --var a=0:9 --start a=0")
	if a, ok := got.Params["a"]; !ok || a.StdErr.Finite() || !a.OnBound || !strings.Contains(stderr, "no standard errors") {
		t.Errorf("got %+v and %q", got, stderr)
	}
}

func TestAFitShowsWhatItRead(t *testing.T) {
	t.Chdir(t.TempDir())
	const flags = "- --model 'c2 = a*t' --var a=0:9 --lines :8 --missing 2 "
	want := map[string]table.Source{"c2": {Column: 2, Heading: "Y", First: 3}, "t": {Column: 1, Heading: "T (s)", First: 2.5}}
	text := strings.Replace(line, "2,5;;", "2,5;3;", 1)
	if got, _ := fit(t, text, flags); !maps.Equal(got.Columns, want) || got.Rows != 3 || got.Skipped != 2 {
		t.Errorf("got %+v", got)
	}
	if got := wantOutput(t, text, "fit "+flags+"--report fit.html"); !strings.Contains(got, "t     1       T (s)    2.5\n") {
		t.Errorf("got %s", got)
	}
	wantFile(t, "fit.html", "<td>t</td><td>1</td><td>T (s)</td><td>2.5</td>")
}

func TestAFitWarnsOfWhatItCannotTell(t *testing.T) {
	const flags = "- --weights w --var a=-9:9 "
	if got, stderr := fit(t, line, flags+"--model 'y = a + b*t' --var b=0:1"); !strings.Contains(stderr, "b sits on its bound") || got.Params["b"].Value != 1 {
		t.Errorf("got %+v and %q", got, stderr)
	}
	if got, stderr := fit(t, line, flags+"--model 'y = a*b*t' --var b=1:2"); !strings.Contains(stderr, "does not determine b") || got.Params["b"].StdErr.Finite() {
		t.Errorf("got %+v and %q", got, stderr)
	}
	if got, stderr := fit(t, line, flags+"--model 'y = a + b*t' --var b=1:1"); stderr != "" || got.Params["b"].StdErr != number.Float(0) {
		t.Errorf("got %+v and %q", got, stderr)
	}
}

func TestAMisspeltNameGetsACaretAndASuggestion(t *testing.T) {
	r := starling(t.Context(), line, "fit - --model 'y = slpoe*t' --var slope=0:9")
	if r.status != exitBadInput || !strings.HasSuffix(r.stderr, "did you mean slope?\n  y = slpoe*t\n      ^\n") {
		t.Errorf("got %+v", r)
	}
	wantRefusals(t, map[string]string{
		"fit --model y=a --var a=0:1":              "one argument",
		"fit - --var a=0:1":                        "--model",
		"fit /nowhere.csv --model y=a --var a=0:1": "/nowhere.csv",
		"fit - --model y=a --var a=0:1":            "standard input",
	})
}

func TestAnErrorListsOnlyColumnsThatCanBeUsed(t *testing.T) {
	r := starling(t.Context(), "site,mass,height\nA,1,2\n", "fit - --model 'Mass = a*u + v' --var a=0:9")
	if !strings.Contains(r.stderr, "u is neither") || !strings.Contains(r.stderr, "the columns Mass, height, mass\n") {
		t.Errorf("got %+v", r)
	}
}

func TestFormulasFromTheCommandLine(t *testing.T) {
	for flags, want := range map[string][]float64{ // the value, and then the point
		"'(k-3.4)^2 + (y-0.5)^2' --var k=0:10:int --var y=-1:1":                                    {0.16, 3, 0.5},
		"'x^2 + y^2' --var x=-5:5 --var y=-5:5 --subject-to 'x + y == 2'":                          {2, 1, 1},
		"'r^2 + r' --let 'd = x - 1' --let 'r = d + 2' --var x=-5:5 --subject-to 'r >= 2'":         {6, 1},
		"'x*y' --maximize --var x=0:9 --var y=0:9 --subject-to 'x + 2*y <= 4'":                     {2, 2, 1},
		"'sum(i, 1, n, (x[i] - i)^2) + (log10(k) + 7)^2' --dim 2 --bounds=-5:5 --var k=1e-9:1:log": {0, 1e-7, 1, 2},
	} {
		got := run(t, "--seed 1 --formula "+flags)
		for i, value := range append([]float64{float64(got.BestF)}, got.BestX...) {
			if !near(value, want[i], 1e-5) || !got.Feasible {
				t.Errorf("%s: got %+v", flags, got)
			}
		}
	}
}

func TestImpossibleConstraintsFailWithTheNearestPoint(t *testing.T) {
	r := starling(t.Context(), "", "run --json --formula x --var x=0:1 --subject-to 'x >= 3'")
	if got := decode[outcome](t, r, exitFailed); got.Feasible || !near(got.BestX[0], 1, 1e-9) || !strings.Contains(r.stderr, "misses the constraints by 2") {
		t.Errorf("got %+v", r)
	}
}

func TestAFitWithNoFiniteSumNamesTheRow(t *testing.T) {
	r := starling(t.Context(), "x,y\n1,2\n0,0\n3,5\n", "fit - --model 'log(y) = a + b*log(x)' --var a=0:9 --var b=0:9")
	if r.status != exitFailed || !strings.Contains(r.stderr, "data row 2") {
		t.Errorf("got %+v", r)
	}
}

func TestAShortStallStillGetsItsPolish(t *testing.T) {
	if got, _ := fit(t, line, "- --model 'y = a + b*t' --weights w --var a=-9e3:9e3 --var b=0:1e3 --stall 4"); !near(got.RSS, 0.2, 1e-6) {
		t.Errorf("got %+v", got)
	}
}
