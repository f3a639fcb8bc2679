package main

import (
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/starling-pso/starling/swarm"
)

// A closedPipe notes which files there were when it was first written to.
type closedPipe struct{ files []os.DirEntry }

func (p *closedPipe) Write([]byte) (int, error) {
	if p.files == nil {
		p.files, _ = os.ReadDir(".")
	}
	return 0, syscall.EPIPE
}

func TestFilesComeBeforeStandardOutput(t *testing.T) {
	for _, command := range []string{"run", "study --runs 2"} {
		t.Chdir(t.TempDir())
		var stdout closedPipe
		var stderr strings.Builder
		args := split(command + " --function sphere --dim 1 --iterations 2 --report a.html --csv a.csv")
		status := execute(t.Context(), args, nil, &stdout, &stderr)
		if status != exitReaderGone || len(stdout.files) != 2 || strings.Count(stderr.String(), "\n") != 2 {
			t.Errorf("%s: exit status %d with the files %v: %s", command, status, stdout.files, &stderr)
		}
	}
}

func TestADashIsStandardOutput(t *testing.T) {
	t.Chdir(t.TempDir())
	const sphere = "run --function sphere --dim 1 --iterations 2 "
	if got := wantOutput(t, "", sphere+"--csv -"); !strings.HasPrefix(got, "best_f,") || strings.Count(got, "\n") != 2 {
		t.Errorf("got %q", got)
	}
	if got := wantOutput(t, "", sphere+"--report -"); !strings.HasSuffix(got, "</html>\n") {
		t.Errorf("got %q", got)
	}
	if files, _ := os.ReadDir("."); len(files) > 0 {
		t.Errorf("wrote %v", files)
	}
	wantRefusals(t, map[string]string{sphere + "--csv - --json": "--json takes", sphere + "--csv - --report -": "both name"})
}

func TestEscapeCodesNeverReachTheTerminal(t *testing.T) {
	const code = "\x1b[2J\u009b\a\r\u202e\x9b"
	const search = " --iterations 1 --algorithm ring --particles 4 --processes 1"
	for _, line := range []string{
		"fit 'absent" + code + ".csv' --model y=a*x --var a=0:1",
		"run --var 'a" + code + "b=0:1' " + sphereCommand() + search,
		"run --var 'a" + code + "b=0:1' --csv - " + sphereCommand() + search,
		"run --var 'a" + code + "b=0:1' --json " + sphereCommand() + search,
		"run '--" + code + "'",
	} {
		r := starling(t.Context(), "", line)
		if all := r.stdout + r.stderr; strings.ContainsAny(all, "\x1b\u009b\a\r\u202e") || !strings.Contains(all, `\u001b[2J`) {
			t.Errorf("%q: got %q", line, all)
		}
	}
	if got := run(t, "--var 'a\u009bb=0:1' "+sphereCommand()+search); got.Names[0] != "a\u009bb" {
		t.Errorf("JSON has the name %q", got.Names[0])
	}
}

func TestVersion(t *testing.T) {
	if got := wantOutput(t, "", "--version"); !regexp.MustCompile(`^starling version \S+, commit \w+\n$`).MatchString(got) {
		t.Errorf("got %q", got)
	}
}

func TestAWarningReachesEveryOutput(t *testing.T) {
	t.Chdir(t.TempDir())
	const fit = "fit - --model 'y = a*exp(b*t)' --var a=0:9 --var b=0:9 "
	for line, want := range map[string]string{
		fit + "--evaluations 20": "stopped (evaluations) and may not have converged",
		fit + "--iterations 1":   "stopped (iterations) and may not have converged",
		fit:                      "left out as units",
		"run " + briefSearch + "--processes 1 --command 'exit 3'": "the program crashed",
	} {
		r := starling(t.Context(), "t,y\ns,m\n1,2\n2,5\n3,9\n", line+" --json --report page.html")
		warnings := decode[outcome](t, r, r.status).Warnings
		if !slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(w, want) }) || strings.Count(r.stderr, want) != 1 {
			t.Errorf("%s: got %+v", line, r)
		}
		wantFile(t, "page.html", want)
	}
}

func TestOpenAndVastRanges(t *testing.T) {
	inf := math.Inf(1)
	for text, want := range map[string]struct{ lower, upper, middle float64 }{
		"a":              {-inf, inf, 0},
		"a=-inf:inf":     {-inf, inf, 0},
		"a=0:inf":        {0, inf, 1},
		"a=-inf:-3":      {-inf, -3, -6},
		"a=0.5:inf:int":  {0.5, inf, 2},
		"a=1e-9:inf:log": {1e-9, inf, 1},
		"a=1e300:inf":    {1e300, inf, 1e300},
		"a=-1e300:1e300": {-1e300, 1e300, 0},
	} {
		var p swarm.Problem
		flags := variableFlags{named: []string{text, "b=0:1"}, starts: []string{"b=1"}}
		if err := flags.describe(&p, nil); err != nil {
			t.Fatal(err)
		}
		if r := p.Bounds[0]; r.Lower != want.lower || r.Upper != want.upper || p.Init[0] != r || p.Start[0][0] != want.middle {
			t.Errorf("%s: got %+v", text, p)
		}
	}
	wantRefusals(t, map[string]string{"run --command cat --var a:0:1": "NAME=LO:HI"})
}

func TestAPageCopesWithOpenAndVastRanges(t *testing.T) {
	for _, box := range []string{"--bounds=-1e300:1e300", "--init=-1:1", "--bounds=0:inf --init=0:1"} {
		page := wantOutput(t, "", "run --formula 'abs(x[1]) + abs(x[2])' --dim 2 --iterations 5 --seed 1 --report - "+box)
		if !strings.Contains(page, "<image") || regexp.MustCompile(`[ ",>+-](NaN|Inf)[ ",<]`).MatchString(page) {
			t.Errorf("%s: the page has no map, or a place that is not finite", box)
		}
	}
}
