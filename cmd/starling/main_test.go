package main

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/starling-pso/starling/kernel"
)

type response struct {
	status         int
	stdout, stderr string
}

// split cuts a command line at spaces that are outside single quotes.
func split(line string) (args []string) {
	for i, part := range strings.Split(line, "'") {
		if i%2 == 1 {
			args = append(args, part)
		} else {
			args = append(args, strings.Fields(part)...)
		}
	}
	return args
}

func starling(ctx context.Context, stdin, line string) response {
	var stdout, stderr strings.Builder
	status := execute(ctx, split(line), strings.NewReader(stdin), &stdout, &stderr)
	return response{status, stdout.String(), stderr.String()}
}

func decode[T any](t *testing.T, r response, wantStatus int) (result T) {
	t.Helper()
	if r.status != wantStatus {
		t.Fatalf("exit status %d, want %d: %s", r.status, wantStatus, r.stderr)
	}
	if err := json.Unmarshal([]byte(r.stdout), &result); err != nil {
		t.Fatalf("%v in %q", err, r.stdout)
	}
	return result
}

func run(t *testing.T, flags string) outcome {
	t.Helper()
	return decode[outcome](t, starling(t.Context(), "", "run --json "+flags), exitOK)
}

// wantRefusals checks that each command line gets one line that holds its key.
func wantRefusals(t *testing.T, cases map[string]string) {
	t.Helper()
	for line, want := range cases {
		r := starling(t.Context(), "", line)
		if r.status != exitBadInput || r.stdout != "" || !strings.Contains(r.stderr, want) || strings.Count(r.stderr, "\n") != 1 {
			t.Errorf("%s: got %+v, want a refusal with %q", line, r, want)
		}
	}
}

func TestRunPrintsEveryPromisedKey(t *testing.T) {
	result := decode[map[string]any](t, starling(t.Context(), "", "run --function sphere --dim 2 --json"), exitOK)
	for key := range strings.FieldsSeq("best_f best_x names feasible iterations evaluations stop seconds algorithm backend threads seed digest") {
		if result[key] == nil {
			t.Errorf("no %s in %v", key, result)
		}
	}
}

func TestTheReportedSeedRepeatsTheRunOnEveryBackend(t *testing.T) {
	const flags = "--function ackley --dim 5 --iterations 30"
	first := run(t, flags)
	seed, _ := json.Marshal(first.Seed)
	for _, backend := range kernel.Backends() {
		again := run(t, flags+" --seed "+string(seed)+" --backend "+backend.String())
		if again.Digest != first.Digest || again.Backend != backend.String() {
			t.Errorf("on %v: %+v, want %+v", backend, again, first)
		}
	}
	if run(t, flags).Seed == first.Seed {
		t.Error("the seed was not drawn")
	}
}

func TestVariablesBoundsAndStart(t *testing.T) {
	got := run(t, "--function sphere --var a=1:2 --dim 2 --bounds=-3:4 --maximize --start a=2 --start x=4 --evaluations 1")
	if !slices.Equal(got.Names, []string{"a", "x[1]", "x[2]"}) || got.BestF != 36 || got.Stop != "evaluations" {
		t.Errorf("got %+v", got)
	}
}

func TestBadInputGetsOneLine(t *testing.T) {
	const sphere = "run --function sphere --dim 2 "
	wantRefusals(t, map[string]string{
		"rnu":                                   `did you mean "run"`,
		"run --dim 2 --formula 1 --command cat": "one of --function",
		"run --dim 2 --formula 1 --shift":       "only goes with --function",
		"run --formula k --var k=0:1:odd":       "LO:HI:int",
		"run --formula k --var k=0:1:log":       "k: a log scale",
		"run --formula k --var k=0.1:0.9:int":   "no whole number",
		"run --formula 1 --var 2k=0:1":          "cannot name",
		"run --formula 1 --dim 2":               "--bounds",
		"run --dim 2":                           "--function",
		"run --function sphere":                 "--dim",
		"run --function sfere --dim 2":          "sphere",
		"eval --function sfere":                 "sphere",
		sphere + "--checkpoint f --csv ./f":     "both name",
		sphere + "--start x=1 --start x=2":      "twice",
		sphere + "--set c1=1 --set c1=2":        "twice",
		sphere + "--stall 1.5":                  "whole number",
		sphere + "--frobnicate":                 "run --help",
		sphere + "--bounds=3:1":                 "x[1]: the lower bound 3",
		sphere + "--bounds=1":                   "LO:HI",
		sphere + "--bounds=a:1":                 `"a" is not a number`,
		sphere + "--bounds=-1e308:1e308":        "width",
		sphere + "--start x[2]=500":             "x[2]: the start 500",
		sphere + "--start y=1":                  "no variable called y",
		sphere + "--var x=0:1":                  "already",
		sphere + "--iterations 0":               "above zero",
		sphere + "--set inertia":                "KEY=VALUE",
		sphere + "--backend neon":               "not available",
		sphere + "--dim 999 --particles 1e9":    "GiB",
	})
}

func TestNoFiniteValueIsAFailure(t *testing.T) {
	r := starling(t.Context(), "", "run --function sphere --dim 2 --bounds=1e200:1e201 --iterations 3 --json")
	if result := decode[map[string]any](t, r, exitFailed); result["best_f"] != nil || !strings.Contains(r.stderr, "no finite value") {
		t.Errorf("got %+v", r)
	}
}

func TestAnInterruptPrintsTheBestSoFar(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 500*time.Millisecond)
	defer cancel()
	if got := decode[outcome](t, starling(ctx, "", "run --function sphere --dim 2 --target -1 --json"), exitInterrupted); len(got.BestX) != 2 {
		t.Errorf("got %+v", got)
	}
}

func TestEval(t *testing.T) {
	for input, want := range map[string]response{
		"1 2\n\n# note\n0.1,0.2, 0\r\n3": {exitOK, "5\n0.05000000000000001\n9\n", ""},
		"\xef\xbb\xbf2\n":                {exitOK, "4\n", ""},
		"\xff\xfe2\x00\n\x00":            {exitOK, "4\n", ""},
		"1\n2;3\n":                       {exitBadInput, "1\n", `line 2: "2;3" is not a number`},
		"1\r2\r\n\rx":                    {exitBadInput, "1\n4\n", "line 4"},
		"1,,2\n":                         {exitBadInput, "", "line 1: value 2 is missing"},
	} {
		got := starling(t.Context(), input, "eval --function sphere")
		if got.status != want.status || got.stdout != want.stdout || !strings.Contains(got.stderr, want.stderr) {
			t.Errorf("%q: got %+v", input, got)
		}
	}
}

func TestInfoNamesTheBackendThatRuns(t *testing.T) {
	got := decode[info](t, starling(t.Context(), "", "info --json"), exitOK)
	if want := run(t, "--function sphere --dim 1 --iterations 1").Backend; got.Backend != want {
		t.Errorf("info says %s, and %s runs", got.Backend, want)
	}
}

func FuzzParsePoint(f *testing.F) {
	f.Add("1, 2 3e4,")
	f.Fuzz(func(t *testing.T, line string) {
		if x, err := parsePoint(line); (err == nil) == (len(x) == 0) {
			t.Errorf("got %v and %v", x, err)
		}
	})
}

func TestBenchPrintsSpeedUps(t *testing.T) {
	r := starling(t.Context(), "", "bench --backend portable --particles 8 --dim 2 --rounds 1")
	if r.status != exitOK || !strings.Contains(r.stdout, "8x2") || !strings.Contains(r.stdout, "GB/s") {
		t.Errorf("got %+v", r)
	}
	wantRefusals(t, map[string]string{"bench --backend neon": "not available", "bench --particles 0": "at least one", "bench --dim 0": "dimension"})
}
