package main

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/starling-pso/starling/cmd/starling/internal/ledger"
	"github.com/starling-pso/starling/examples/arm"
)

const (
	byLines = "fit - --by k --model 'y = a + b*t' --var a=-50:50 --var b=-50:50 "

	// Three lines with a little noise, whose rows are not adjacent.
	threeLines = "k,t,y,sd\np,1,3.1,1\nq,1,0.9,2\nr,1,7,1\np,2,4.9,2\nq,2,0.1,1\nr,2,7.2,3\np,3,7.2,1\nq,3,-1.2,1\nr,3,6.9,1\np,4,8.9,4\n"
)

// records returns the rows of a CSV by their headings.
func records(t *testing.T, text, wantHeadings string) (rows []map[string]string) {
	t.Helper()
	all, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(all) == 0 || wantHeadings != "" && strings.Join(all[0], " ") != wantHeadings {
		t.Fatalf("%v in %q", err, text)
	}
	for _, cells := range all[1:] {
		row := map[string]string{}
		for i, cell := range cells {
			row[all[0][i]] = cell
		}
		rows = append(rows, row)
	}
	return rows
}

func wantCell(t *testing.T, row map[string]string, heading string, want float64) {
	t.Helper()
	if got, err := strconv.ParseFloat(row[heading], 64); err != nil || !(math.Abs(got-want) <= 1e-5*max(math.Abs(want), 1)) {
		t.Errorf("%s is not %v in %v", heading, want, row)
	}
}

func mustEnd(t *testing.T, stdin, line string, wantStatus int) response {
	t.Helper()
	r := starling(t.Context(), stdin, line)
	if r.status != wantStatus {
		t.Fatalf("%s: exit status %d, want %d: %s", line, r.status, wantStatus, r.stderr)
	}
	return r
}

func scratchFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func textOf(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

const lineSource = "package line\nvar t, y []float64\nfunc Residuals(x, r []float64) { for i := range t { r[i] = y[i] - x[0] - x[1]*t[i] } }"

func TestEachGroupGetsWhatASingleFitWould(t *testing.T) {
	t.Parallel()
	source := "--source " + scratchFile(t, "line.go", lineSource)
	for _, model := range []string{
		"--model 'y = a + b*t'", "--model 'y = a + rise' --let rise=b*t --weights 1/sd --start a=1", "--model 'y = a + b*t' --sigma sd",
		"--model 'y = a + b*t' --subject-to 'a <= 1.5'", source, source + " --sigma sd",
	} {
		flags := model + " --var a=-50:50 --var b=-50:50 --seed 1 "
		rows := records(t, mustEnd(t, threeLines, "fit - --by k --csv - "+flags, exitOK).stdout, "k a b a_stderr b_stderr rss rows stop warnings")
		for i, key := range []string{"p", "q", "r"} {
			own := slices.DeleteFunc(strings.Split(threeLines, "\n"), func(line string) bool { return line == "" || line[:1] != key && line[0] != 'k' })
			alone := decode[struct {
				RSS    float64
				Params map[string]estimate
			}](t, starling(t.Context(), strings.Join(own, "\n"), "fit - --json "+flags), exitOK)
			if rows[i]["k"] != key {
				t.Fatalf("%s: got %v", model, rows)
			}
			for heading, want := range map[string]float64{
				"a": alone.Params["a"].Value, "b": alone.Params["b"].Value, "b_stderr": float64(alone.Params["b"].StdErr), "rss": alone.RSS, "rows": float64(len(own) - 1),
			} {
				wantCell(t, rows[i], heading, want)
			}
		}
	}
}

func TestABadGroupIsMarkedAndCostsTheOthersNothing(t *testing.T) {
	t.Parallel()
	good := mustEnd(t, threeLines, byLines+"--seed 1 --json", exitOK)
	mixed := mustEnd(t, threeLines+"=cmd,1,2,1\n007,1,NA,1\n", byLines+"--seed 1 --json --threads 1", exitFailed)
	rest, ok := strings.CutPrefix(mixed.stdout, good.stdout)
	const marked = `{"k":"%s","a":null,"b":null,"a_stderr":null,"b_stderr":null,"rss":null,"rows":%d,"stop":"error","warnings":["there are too few rows`
	if bad := strings.Split(rest, "\n"); !ok || len(bad) != 3 || !strings.HasPrefix(bad[0], fmt.Sprintf(marked, "=cmd", 1)) || !strings.HasPrefix(bad[1], fmt.Sprintf(marked, "007", 0)) {
		t.Errorf("got %s", mixed.stdout)
	}
	for line := range strings.Lines(mixed.stdout) {
		if !json.Valid([]byte(line)) {
			t.Errorf("%s is no JSON", line)
		}
	}
	if !strings.Contains(mixed.stderr, "5: 3 solved, 2 with no answer") || !strings.Contains(mixed.stderr, "=cmd  there are too few rows") {
		t.Errorf("the summary is %s", mixed.stderr)
	}
}

func TestEachRowIsAProblem(t *testing.T) {
	t.Parallel()
	const rows = "name,goal,cap\n=first,-2,9\nsecond,,9\n007,3,1\n"
	plain := scratchFile(t, "plain.go", "package p\nvar goal, one float64\nfunc init() { one = 1 }\nfunc Objective(x []float64) float64 { return (x[0]-goal)*(x[0]-goal) + one }")
	capped := scratchFile(t, "capped.go", "package p\nvar goal, cap float64\nfunc Objective(x, out []float64) float64 { out[0] = x[0]-cap; return (x[0]-goal)*(x[0]-goal) + 1 }")
	for flags, want := range map[string][2]float64{ // the last row's v and best_f
		"--formula '(v-goal)^2 + 1'":                                                  {3, 1},
		"--formula '1 - gap^2' --let gap=v-goal --let spare=cap --maximize":           {3, 1},
		"--formula '(v-goal)^2 + 1' --subject-to 'v <= cap'":                          {1, 5},
		"--formula '(v-goal)^2 + w[2]' --data w=" + scratchFile(t, "w.csv", "5\n1\n"): {3, 1},
		"--source " + plain:                        {3, 1},
		"--source " + capped + " --inequalities 1": {1, 5},
	} {
		got := records(t, mustEnd(t, rows, "run --each - --var v=-5:5 --csv - "+flags, exitFailed).stdout, "name goal cap v best_f feasible stop warnings")
		wantCell(t, got[0], "v", -2)
		wantCell(t, got[2], "v", want[0])
		wantCell(t, got[2], "best_f", want[1])
		if got[0]["name"] != "'=first" || got[0]["goal"] != "-2" || got[0]["feasible"] != "true" || got[2]["name"] != "007" ||
			got[1]["stop"] != "error" || got[1]["v"] != "" || got[1]["warnings"] != "the row has a missing value" {
			t.Errorf("%s: got %v", flags, got)
		}
	}
	r := mustEnd(t, rows, "run --each - --var v=-5:5 --formula '(v-goal)^2' --target 1e-3 --json", exitFailed)
	if !strings.Contains(r.stdout, `"stop":"target"`) || !strings.Contains(r.stdout, `{"name":"second","goal":null,"cap":9,"v":null,"best_f":null,"feasible":false,`) {
		t.Errorf("got %s", r.stdout)
	}
	r = mustEnd(t, "cap\n1\n-9\n", "run --each - --var v=-5:5 --formula v --subject-to 'v <= cap' --csv -", exitFailed)
	if got := records(t, r.stdout, ""); got[0]["feasible"] != "true" || got[1]["feasible"] != "false" || got[1]["warnings"] == "" {
		t.Errorf("got %v", got)
	}
}

func TestShardsAddUpToTheWhole(t *testing.T) {
	t.Parallel()
	for line, stdin := range map[string]string{byLines: threeLines, "run --each - --var v=0:9 --formula '(v-t)^2 + y'": threeLines + "s,1,,1\ns,2,2,2\n"} {
		line += " --seed 4 --json"
		whole, joined := starling(t.Context(), stdin, line).stdout, ""
		for part := range 4 {
			joined += starling(t.Context(), stdin, fmt.Sprintf("%s --shard %d/4", line, part+1)).stdout
		}
		if joined != whole || whole == "" {
			t.Errorf("got\n%swant\n%s", joined, whole)
		}
	}
}

func TestAJobCarriesOnAfterItsTimeRunsOut(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "fits.csv")
	line := byLines + "--csv " + path
	mustEnd(t, threeLines, line+" --seed 5 --time 1ns", exitFailed)
	for _, row := range records(t, textOf(t, path), "") {
		if row["stop"] != "time" || row["a"] != "" {
			t.Errorf("got %v", row)
		}
	}
	want := mustEnd(t, threeLines, byLines+"--seed 5 --csv -", exitOK).stdout
	for range 2 { // a job that is requeued once more has nothing to do
		if mustEnd(t, threeLines, line+" --resume", exitOK); textOf(t, path) != want {
			t.Errorf("got\n%swant\n%s", textOf(t, path), want)
		}
	}

	for _, c := range []struct{ stdin, flags, want string }{
		{threeLines, "--seed 6", "the seed 5"},
		{threeLines, "--weights sd", "another model"},
		{threeLines, "--seed 5 --shard 1/2", "another shard"},
		{strings.Replace(threeLines, "3.1", "3.2", 1), "", "other data"},
		{strings.ReplaceAll(threeLines, "q,", "s,"), "", "other data"},
	} {
		if r := mustEnd(t, c.stdin, line+" --resume "+c.flags, exitBadInput); !strings.Contains(r.stderr, c.want) || textOf(t, path) != want {
			t.Errorf("%s: got %s", c.flags, r.stderr)
		}
	}
}

func TestAnInterruptKeepsWhatIsFinished(t *testing.T) {
	t.Parallel()
	rows := "goal\n" + strings.Repeat("1\n2\n", 5000) // whose constraint makes each take a while
	dir := t.TempDir()
	ctx, interrupt := context.WithCancel(t.Context())
	go func() {
		for ctx.Err() == nil && statOrNil(dir+"/job") == nil {
			time.Sleep(time.Millisecond)
		}
		interrupt()
	}()
	r := starling(ctx, rows, "run --each - --var v=0:5 --formula '(v-goal)^2' --subject-to 'v <= 4' --threads 1 --csv - --checkpoint-every 1ns --checkpoint "+dir+"/job")
	stops := map[string]int{}
	for _, row := range records(t, r.stdout, "") {
		stops[row["stop"]]++
	}
	saved, err := ledger.Load(dir + "/job")
	if r.status != exitInterrupted || err != nil || stops["canceled"] == 0 || len(saved.Entries) == 0 || len(saved.Entries)+stops["canceled"] != 10000 {
		t.Errorf("exit status %d, with %v and %v: %s", r.status, stops, err, r.stderr)
	}
}

// The golden file has the first two groups, with values that no fit would give.
func TestResumingFromVersion1DoesOnlyTheRest(t *testing.T) {
	t.Parallel()
	path := scratchFile(t, "job", textOf(t, "testdata/v1/lines.ledger"))
	r := mustEnd(t, threeLines, byLines+"--csv - --resume --checkpoint "+path, exitFailed)
	const want = "k,a,b,a_stderr,b_stderr,rss,rows,stop,warnings\np,1,2,0.5,,3,4,converged,\"one; two\"\nq,,,,,,3,error,a failure\nr,7.13"
	if !strings.HasPrefix(r.stdout, want) || !strings.Contains(r.stderr, "seed 42") {
		t.Errorf("got %s%s", r.stdout, r.stderr)
	}
}

func TestADamagedOrNewerLedgerIsRefused(t *testing.T) {
	t.Parallel()
	golden := textOf(t, "testdata/v1/lines.ledger")
	for text, want := range map[string]string{
		golden[:20]: "damaged", golden[:len(golden)-1]: "damaged", golden[:150] + "?" + golden[151:]: "damaged",
		golden[:16] + "\x02" + golden[17:]: "newer", "starling checkpoint\n": "no checkpoint of fit --by",
	} {
		path := scratchFile(t, "job", text)
		if r := mustEnd(t, threeLines, byLines+"--resume --checkpoint "+path, exitBadInput); !strings.Contains(r.stderr, want) || textOf(t, path) != text {
			t.Errorf("got %s, want %s", r.stderr, want)
		}
	}
}

func TestTheReportOfManyShowsTheSpreadAndTheWorst(t *testing.T) {
	t.Parallel()
	data := strings.ReplaceAll(threeLines, "p,", "<b>,") + "s,1,2,1\n"
	for line, wants := range map[string][]string{
		byLines: {"The worst fits", "<figcaption>k &lt;b&gt;", "too few rows"},
		"fit - --by k --dim 2 --bounds=-50:50 --source " + scratchFile(t, "line.go", lineSource): {"<figcaption>k q", "Residuals as the model gives them"},
		"run --each - --var v=0:9 --formula '(v-t)^2 + y'":                                       {"The worst values", "<figcaption>best_f"},
	} {
		page := starling(t.Context(), data, line+" --report -").stdout
		for _, want := range append(wants, "Distributions", "<svg") {
			if !strings.Contains(page, want) || strings.Contains(page, "<b>") {
				t.Errorf("%s: the page lacks %q, or has a key as markup", line, want)
			}
		}
	}
}

func TestManyRefusesWhatMakesNoSense(t *testing.T) {
	t.Parallel()
	table, other := scratchFile(t, "lines.csv", threeLines), scratchFile(t, "other.csv", "x\n")
	by, each := strings.Replace(byLines, "fit -", "fit "+table, 1), "run --each "+table+" --var v=0:1 "
	wantRefusals(t, map[string]string{
		by + "--particles 10":                       "--particles does not go with --by",
		by + "--algorithm ring":                     "--algorithm does not go with --by",
		by + "--by nowhere":                         "no column nowhere: use one of k, t, y, sd",
		by + "--shard 1/2":                          "give --seed",
		by + "--shard 3/2":                          "I from 1 to N",
		by + "--resume":                             "give --csv FILE or --checkpoint FILE",
		by + "--csv " + table:                       "would overwrite the input",
		by + "--resume --csv " + other:              "finished or from another job",
		by + "--checkpoint " + other:                "exists: add --resume",
		each + "--function sphere":                  "--function does not go with --each",
		each + "--formula v":                        "uses no column",
		each + "--formula v*goal":                   "no column goal",
		each + "--formula v*t+y --var y=0:1 --json": `the key "y" twice`,
		each + "--source " + scratchFile(t, "a.go", "package p\nvar t, typo float64\nfunc Objective(x []float64) float64 { return x[0]*t*typo }"): "no column typo",
		"run --function sphere --dim 2 --shard 1/2": "--shard only goes with --each",
	})
	if r := mustEnd(t, "", each+"--formula 'v*t + ('", exitBadInput); !strings.Contains(r.stderr, " v*t + (\n") {
		t.Errorf("the mistake is not shown as it was typed: %s", r.stderr)
	}
}

func TestTheArmReachesItsTargets(t *testing.T) {
	t.Parallel()
	r := mustEnd(t, "", "run --each ../../examples/arm/targets.csv --source ../../examples/arm/arm.go --dim 6 --bounds=-3.2:3.2 --target 1e-12 --seed 1 --csv -", exitOK)
	for _, row := range records(t, r.stdout, "") {
		var n []float64
		for heading := range strings.FieldsSeq("px py pz qw qx qy qz x[1] x[2] x[3] x[4] x[5] x[6]") {
			x, _ := strconv.ParseFloat(row[heading], 64)
			n = append(n, x)
		}
		if miss := arm.Reach(n[7:]).Miss(arm.Target(n[0], n[1], n[2], n[3], n[4], n[5], n[6])); !(miss <= 1e-12) {
			t.Errorf("as Go builds it, the arm misses by %v in %v", miss, row)
		}
	}
}
