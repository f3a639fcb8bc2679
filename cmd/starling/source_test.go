package main

import (
	"context"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// withFiles writes some to a new folder, and returns a function that puts the folder in place of each @.
func withFiles(t *testing.T, files map[string]string) func(line string) string {
	t.Helper()
	folder := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return strings.NewReplacer("@", folder+string(filepath.Separator)).Replace
}

var sourceFiles = map[string]string{
	"bowl.go": `package bowl

var centre []float64
var scales [][]float64
var shift = centre[0] - 1 // which needs the data to come first

func Objective(x []float64) (sum float64) {
	for d := range x {
		sum += scales[d][1] * (x[d] - centre[d]) * (x[d] - centre[d])
	}
	return sum + shift
}

func Fenced(x, outputs []float64) float64 {
	outputs[0], outputs[1] = x[0]-0.5, x[1]-1
	return Objective(x)
}

func Lookup(x []float64) float64 { return centre[int(x[0])] }

func main() {}
`,
	"centre.csv": "centre\n1\n2\n",
	"other.csv":  "1\n3\n",
	"scales.csv": "0;1,5\n0;2,5\n",
	"endless.go": `package endless

var y []float64

func Objective(x []float64) float64 {
	for x[0] < 2 {
	}
	return 0
}

// Beside ends only at the point that it starts from, so that its differences do not.
func Beside(x, residuals []float64) {
	for x[0] != 0.5 {
	}
	copy(residuals, y)
}
`,
	"start.go":  "package p\nvar a = f()\nfunc f() float64 { for {} }\nfunc Objective(x []float64) float64 { return a }\n",
	"wrong.go":  "package p\n\nfunc Objective(x []float64) float64 {\n\treturn y\n}\n",
	"empty.go":  "package p\n",
	"bowl.txt":  "\ufeff(x[1] - 1)^2 +\r\n  x[2]^2\r\n",
	"wrong.txt": "x[1] +\n  nothing\n",
	"gain.csv":  "1\n3\n5\n7\n",
	"y.csv":     "y\n1\n2\n",
}

const (
	bowlSource = "--source @bowl.go --data centre=@centre.csv --data scales=@scales.csv "
	bowlRun    = bowlSource + "--dim 2 --bounds=-3:3 --seed 1 "
)

func TestRunAndEvalTakeASourceWithData(t *testing.T) {
	t.Parallel()
	in := withFiles(t, sourceFiles)
	if got := run(t, in(bowlRun)); !near(got.BestX[0], 1, 1e-6) || !near(got.BestX[1], 2, 1e-6) || got.Function != "bowl.go" {
		t.Errorf("got %+v", got)
	}
	got := run(t, in(bowlRun+"--entry Fenced --inequalities 1 --equalities 1 --tolerance 1e-3 --evaluations 5000 --report @page.html"))
	if !got.Feasible || !near(got.BestX[0], 0.5, 0.01) || !near(got.BestX[1], 1, 0.002) {
		t.Errorf("with outputs: %+v", got)
	}
	wantFile(t, in("@page.html"), "Fenced in bowl.go", "Grey points break an inequality")

	for flags, want := range map[string]string{"": "0\n1.5\n", "--entry Fenced --inequalities 2": "0 0.5 1\n1.5 -0.5 1\n"} {
		if got := wantOutput(t, "1 2\n0\t2\n", in("eval "+bowlSource+flags)); got != want {
			t.Errorf("eval %s: got %q, want %q", flags, got, want)
		}
	}
}

func TestADialectMayBelongToOneTable(t *testing.T) {
	in := withFiles(t, sourceFiles)
	for flags, want := range map[string]string{"--lines centre=3:": "7\n", "--lines 2:": "2.5\n", "--lines scales=:1 --lines 2:": "1.5\n"} {
		if got := wantOutput(t, "0\n", in("eval "+bowlSource+flags)); got != want {
			t.Errorf("%s: got %q, want %q", flags, got, want)
		}
	}
}

func TestFormulasModelsAndConstraintsTakeData(t *testing.T) {
	t.Parallel()
	in := withFiles(t, sourceFiles)
	const tables = "--data centre=@centre.csv --data scales=@scales.csv --dim 2 --bounds=-3:3 --seed 1 "
	for flags, want := range map[string][]float64{
		tables + "--formula sum(i,1,rows(centre),scales[i,2]*(x[i]-centre[i])^2)":                      {1, 2},
		bowlRun + "--data cap=@other.csv --subject-to x[1]<=centre[1]/2 --subject-to x[2]>=cap[2]-0.5": {0.5, 2.5},
	} {
		if got := run(t, in(flags)); !near(got.BestX[0], want[0], 1e-6) || !near(got.BestX[1], want[1], 1e-6) {
			t.Errorf("%s: got %+v", flags, got)
		}
	}
	// The main table's --lines must not cut the other short.
	got, _ := fit(t, "k,y\n1,2\n2,6\n2,100\n", in("- --lines :3 --data gain=@gain.csv --model y=a*gain[k]*gain[4]/7 --var a=0:9"))
	if !near(got.Params["a"].Value, 2, 1e-9) {
		t.Errorf("got %+v", got)
	}
}

func TestAFormulaMayBeInAFile(t *testing.T) {
	in := withFiles(t, sourceFiles)
	if got, want := run(t, in(briefSearch+"--formula-file @bowl.txt")), run(t, briefSearch+"--formula (x[1]-1)^2+x[2]^2"); got.Digest != want.Digest {
		t.Errorf("got %+v, want %+v", got, want)
	}
	r := starling(t.Context(), "", in("run "+briefSearch+"--formula-file @wrong.txt"))
	if r.status != exitBadInput || !strings.Contains(r.stderr, "wrong.txt") || !strings.Contains(r.stderr, "nothing") {
		t.Errorf("got %+v", r)
	}
}

func TestMistakesAroundASourceAreRefused(t *testing.T) {
	in, cases := withFiles(t, sourceFiles), map[string]string{}
	const box = "run --dim 2 --bounds=0:1 "
	for line, want := range map[string]string{
		box + "--source @wrong.go":                                           "wrong.go:4:9: undefined: y",
		"eval --source @wrong.go":                                            "wrong.go:4:9",
		"study --dim 2 --bounds=0:1 --source @wrong.go":                      "wrong.go:4:9",
		"bench --dim 2 --bounds=0:1 --source @wrong.go":                      "wrong.go:4:9",
		"worker --serve --remote 127.0.0.1:0 --source @wrong.go":             "wrong.go:4:9",
		"fit @y.csv --var a --source @wrong.go":                              "wrong.go:4:9",
		box + "--source @absent.go":                                          "absent.go",
		box + "--source @empty.go":                                           "--entry",
		box + "--source @bowl.go":                                            "--data centre=FILE",
		box + "--source @bowl.go --data centre=@scales.csv":                  "has 2 columns",
		box + "--source @bowl.go --data centre=@bowl.go":                     "bowl.go: ",
		box + "--source @bowl.go --data centre":                              "NAME=FILE",
		box + "--source @endless.go --entry Beside":                          "starling fit",
		box + bowlSource + "--data centre=@other.csv":                        "twice",
		box + bowlSource + "--data center=@other.csv":                        "no package-level var center",
		box + bowlSource + "--entry Absent":                                  "bowl.go: there is no function Absent",
		box + bowlSource + "--entry Fenced":                                  "--inequalities",
		box + bowlSource + "--equalities 1":                                  "has none",
		box + bowlSource + "--csv @centre.csv":                               "overwrite the input",
		box + bowlSource + "--report @bowl.go":                               "overwrite the input",
		box + bowlSource + "--formula 1":                                     "one of",
		box + "--function sphere --entry F":                                  "--entry only",
		box + "--function sphere --data a=@y.csv":                            "--data only",
		box + "--function sphere --lines 2:":                                 "give it with --data",
		box + "--formula 1 --formula-file @bowl.txt":                         "not both",
		"study --dim 2 " + bowlSource:                                        "--bounds",
		"study --dim 2 --bounds=0:1 --entry Fenced " + bowlSource:            "no constraints",
		"bench " + bowlSource:                                                "--dim",
		"fit @y.csv --var a --source @endless.go --entry Beside --weights a": "cannot depend on a parameter",
		"fit @y.csv --var a " + bowlSource:                                   "gives no residuals",
		"fit @centre.csv --var a --source @endless.go --entry Beside":        "no column y",
	} {
		cases[in(line)] = want
	}
	wantRefusals(t, cases)
}

func TestAFaultEndsTheRunWithItsLineAndPoint(t *testing.T) {
	in := withFiles(t, sourceFiles)
	for _, line := range []string{"run --var a=2:2 --var b=0:1 --report @page.html ", "eval ", "study --dim 1 --bounds=2:2 ", "bench --var a=2:2 "} {
		r := starling(t.Context(), "2\n", in(line+bowlSource+"--entry Lookup"))
		if r.status != exitFailed || !strings.Contains(r.stderr, "failed at [2") || !strings.Contains(r.stderr, "bowl.go:19:") {
			t.Errorf("%s: got %+v", line, r)
		}
	}
}

func TestTimeAndInterruptsEndAnEndlessLoop(t *testing.T) {
	t.Parallel()
	in := withFiles(t, sourceFiles)
	const (
		objective   = "--source @endless.go --dim 2 --bounds=0:1 "
		initialiser = "--source @start.go --dim 2 --bounds=0:1 "
		statistics  = "fit @y.csv --source @endless.go --entry Beside --var a=0:1 --start a=0.5 --evaluations 1 "
	)
	for line, want := range map[string]string{
		"run " + objective + "--report @page.html": "time",
		"run " + initialiser:                       "package-level variables",
		statistics:                                 "no time to work out the standard errors",
	} {
		t.Run("time", func(t *testing.T) {
			t.Parallel()
			if r := starling(t.Context(), "", in(line+" --time 50ms")); !strings.Contains(r.stdout+r.stderr, want) {
				t.Errorf("%s: got %+v", line, r)
			}
		})
	}
	for _, line := range []string{
		"run " + objective, "study " + objective, "bench " + objective, "eval --source @endless.go",
		"run " + initialiser, "eval --source @start.go", statistics,
	} {
		t.Run("interrupt", func(t *testing.T) {
			t.Parallel()
			ctx, cancel := context.WithCancel(t.Context())
			time.AfterFunc(100*time.Millisecond, cancel)
			if r := starling(ctx, "1\n", in(line)); r.status != exitInterrupted {
				t.Errorf("%s: got %+v", line, r)
			}
		})
	}
}

func TestStoredFilesKnowTheSourceAndTheData(t *testing.T) {
	t.Parallel()
	for _, command := range []string{
		"run --iterations 5 --resume --checkpoint @stored ",
		"run --iterations 5 --knowledge @stored ",
		"study --iterations 5 --runs 2 --out @stored --report @page.html ",
	} {
		in := withFiles(t, sourceFiles)
		line := command + "--algorithm ring " + bowlRun
		wantOutput(t, "", in(line))
		for name, c := range map[string]struct {
			line, code string
			status     int
		}{
			"a comment":  {line, "// Hello.\n" + sourceFiles["bowl.go"], exitOK},
			"other code": {line, strings.Replace(sourceFiles["bowl.go"], "sum + shift", "sum", 1), exitBadInput},
			"other data": {strings.Replace(line, "centre.csv", "other.csv", 1), sourceFiles["bowl.go"], exitBadInput},
		} {
			if err := os.WriteFile(in("@bowl.go"), []byte(c.code), 0o600); err != nil {
				t.Fatal(err)
			}
			if r := starling(t.Context(), "", in(c.line)); r.status != c.status {
				t.Errorf("%s, with %s: got %+v", command, name, r)
			}
		}
	}
}

func TestAWorkerWithASourceGivesTheLocalDigest(t *testing.T) {
	in := withFiles(t, sourceFiles)
	remote := "--remote " + embeddedServer(t, "--remote 127.0.0.1:0") + " "
	startWorker(t, in(remote+bowlSource+"--entry Fenced"))
	const search = briefSearch + "--inequalities 2 "
	if got, want := run(t, search+remote+"--batch 4"), run(t, in(search+bowlSource+"--entry Fenced")); got.Digest != want.Digest {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestBenchSetsASourceBesideGo(t *testing.T) {
	type timing struct{ Backend string }
	type figures struct {
		Objective []timing
		Source    sourceProfile
	}
	line := withFiles(t, sourceFiles)("bench --dim 2 --bounds=0:1.5 --particles 8 --rounds 1 " + bowlSource)
	if _, err := exec.LookPath("go"); err == nil && !testing.Short() {
		for _, flags := range []string{"", "--entry Fenced --inequalities 2"} {
			if got := decode[figures](t, starling(t.Context(), "", line+"--json "+flags), exitOK); got.Objective[0].Backend != "go" {
				t.Errorf("%s: the yardstick is %v", flags, got.Objective[0])
			}
		}
	}

	t.Setenv("PATH", "")
	r := starling(t.Context(), "", line+"--entry Lookup")
	if !strings.Contains(r.stderr, "no speed-up over Go") || !strings.Contains(r.stdout, "over the portable back end, which interprets") ||
		!regexp.MustCompile(`19 +gathers +func Lookup`).MatchString(r.stdout) {
		t.Errorf("got %+v", r)
	}
}

func TestASourceFitsAsItsFormulaDoes(t *testing.T) {
	t.Parallel()
	in := withFiles(t, map[string]string{
		"decay.go": `package decay

var t, y []float64
var sd = []float64{1}

// Residuals integrates y' = -k*y by the midpoint rule.
func Residuals(x, residuals []float64) {
	const steps = 2000
	level, now := x[0], 0.0
	for i := range t {
		for range steps {
			h := x[1] * (t[i] - now) / steps
			level -= h * (level - h*level/2)
		}
		residuals[i], now = y[i]-level, t[i]
	}
}
`,
		"data.csv": "t,y,sd\n0,5.1,0.1\n1,2.9,0.1\n1.5,,0.1\n2,1.9,0.2\n3,1.1,0.1\n4,0.6,0.3\n",
	})
	for _, flags := range []string{"", "--weights t>0.5", "--sigma 2*sd", "--sigma 0.1", "--subject-to a==10*k"} {
		common := "@data.csv --var a=0:10 --var k=0:2 --evaluations 1000 " + flags
		want, _ := fit(t, "", in(common+" --model y=a*exp(-k*t)"))
		got, stderr := fit(t, "", in(common+" --source @decay.go --csv @fit.csv --report @fit.html"))
		for name, e := range want.Params {
			g := got.Params[name]
			if !near(g.Value, e.Value, 1e-5) || !near(g.StdErr, float64(e.StdErr), 1e-5) || !near(g.Interval[1], float64(e.Interval[1]), 1e-4) {
				t.Errorf("%s: %s is %+v, want %+v", flags, name, g, e)
			}
		}
		if !near(got.RSS, want.RSS, 1e-5) || got.Rows != 5 || got.Skipped != 1 || len(got.Correlations) != len(want.Correlations) ||
			!math.IsNaN(float64(got.RSquared)) || !strings.Contains(stderr, "the column sd replaces") {
			t.Errorf("%s: got %+v, and %s", flags, got, stderr)
		}
	}
	wantFile(t, in("@fit.csv"), "parameter,value,stderr")
	wantFile(t, in("@fit.html"), "decay.go", "By row", "By t")
}

func TestAFitBlamesTheRowThatSpoilsASource(t *testing.T) {
	in := withFiles(t, map[string]string{"model.go": "package p\nvar y []float64\nfunc Residuals(x, r []float64) { for i := range y { r[i] = x[0] / y[i] } }\n"})
	r := starling(t.Context(), "y\n1\n0\n2\n", in("fit - --source @model.go --var a=1:2 --evaluations 100"))
	if r.status != exitFailed || !strings.Contains(r.stderr, "data row 2 gives the residual +Inf") {
		t.Errorf("got %+v", r)
	}
}
