package main

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"
)

func wantFile(t *testing.T, path string, texts ...string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range texts {
		if !strings.Contains(string(content), text) {
			t.Errorf("%s lacks %q", path, text)
		}
	}
	return string(content)
}

func wantOutput(t *testing.T, stdin, line string) string {
	t.Helper()
	r := starling(t.Context(), stdin, line)
	if r.status != exitOK {
		t.Fatalf("%s: got %+v", line, r)
	}
	return r.stdout
}

func TestAReportDoesNotChangeTheRun(t *testing.T) {
	t.Chdir(t.TempDir())
	const flags = "--function ackley --dim 2 --iterations 30 --seed 1"
	digest := run(t, flags).Digest
	run(t, flags+" --report run.html --csv run.csv")
	wantFile(t, "run.html", digest, "<image")
	wantFile(t, "run.csv", digest, "digest,x[1],x[2]\n")
}

func TestAnInterruptedRunStillGetsItsPage(t *testing.T) {
	t.Chdir(t.TempDir())
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	if r := starling(ctx, "", "run --function sphere --dim 2 --target -1 --report run.html"); r.status != exitInterrupted {
		t.Errorf("got %+v", r)
	}
	wantFile(t, "run.html", "interrupted", "Convergence")
}

func TestMarkupInATablesHeadingNeverReachesThePage(t *testing.T) {
	t.Chdir(t.TempDir())
	wantOutput(t, "u,y (<script>)\n1,2\n2,4\n3,6.1\n", "fit - --model 'y = a*u' --var a=0:9 --report fit.html --csv fit.csv")
	if page := wantFile(t, "fit.html", "Data and curve", "Residuals"); strings.Contains(page, "<script") {
		t.Error("the heading became markup")
	}
	wantFile(t, "fit.csv", "parameter,value,stderr,rss,rmse,rows\na,2.02")
}

func TestShardsAddUpToTheReportOfTheWholeStudy(t *testing.T) {
	t.Chdir(t.TempDir())
	const study = "study --function sphere,ackley --algorithm ring,gidn --dim 3 --runs 4 --iterations 10"
	whole := wantOutput(t, "", study+" --json --out whole --report whole/page.html --csv whole.csv")
	for _, shard := range []int{3, 1, 1} {
		wantOutput(t, "", fmt.Sprintf("%s --out parts --shard %d/3", study, shard))
	}
	const missing = "5 of 16 runs are missing"
	if got := wantOutput(t, "", "report parts"); !strings.Contains(got, missing) {
		t.Errorf("got %s", got)
	}
	wantFile(t, "parts/report.html", missing)

	wantOutput(t, "", study+" --out parts --shard 2/3")
	if got := wantOutput(t, "", "report parts --json --csv parts.csv"); got != whole {
		t.Errorf("got %s, want %s", got, whole)
	}
	wantFile(t, "parts.csv", wantFile(t, "whole.csv", "\n15,ackley,gidn,4,"))
	wantFile(t, "parts/report.html", wantFile(t, "whole/page.html", "Final values"))
}

func TestBadExportsAreRefusedBeforeTheWork(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("data.csv", []byte("u,y\n1,2\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	wantOutput(t, "", "study --function sphere --dim 1 --runs 1 --iterations 1 --out done")
	const endless = " --function sphere --dim 2 --target -1 "
	wantRefusals(t, map[string]string{
		"run" + endless + "--report absent/run.html":                    "--report: cannot write absent/run.html",
		"run" + endless + "--csv done":                                  "it is a folder",
		"run" + endless + "--csv out --report ./out":                    "a file of its own",
		"study" + endless + "--csv absent/runs.csv":                     "--csv: cannot write",
		"fit data.csv --model y=a*u --var a=0:9 --csv done/../data.csv": "overwrite the input",
		"report done --report done/study.json":                          "overwrite the input",
		"report absent":                                                 "holds no study.json",
	})
}
