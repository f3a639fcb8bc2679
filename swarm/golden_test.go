package swarm_test

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/starling-pso/starling/swarm"
)

// The golden files must open in every later release. Never rewrite them: -update only
// writes the last folder, and only if that is not there. Two folders of one version differ
// in the layout of their searches: the later fails if that changes without a new number.
var goldenFolders = []string{"testdata/v1", "testdata/v2", "testdata/v3", "testdata/v3-later"}

func goldenScenarios(t *testing.T) map[string]scenario {
	all := scenarios(t)
	all["auto-noisy"] = scenario{noisyBowl(0.5), swarm.Options{Iterations: 40, Threads: 1}}
	return all
}

func TestFilesOfEveryVersionOpen(t *testing.T) {
	newest := goldenFolders[len(goldenFolders)-1]
	if _, err := os.Stat(newest); *update && err != nil {
		writeGoldenFiles(t, newest)
	}
	all := goldenScenarios(t)
	for _, folder := range goldenFolders {
		for line := range strings.Lines(string(readFile(t, filepath.Join(folder, "contents.txt")))) {
			file, _, _ := strings.Cut(line, " ")
			name, kind, _ := strings.Cut(file, ".")
			c, path := all[name], filepath.Join(t.TempDir(), file)
			writeFile(t, path, readFile(t, filepath.Join(folder, file)))
			if kind == "knowledge" {
				c.options.Knowledge = path
			} else {
				c.options.Checkpoint, c.options.Resume = path, true
			}
			s := newSwarm(t, c.problem, c.options)
			if got := contents(file, s); got != line {
				t.Errorf("%s: got %swant %s", folder, got, line)
			}
			before := s.Best().F
			if after := finish(t, s); after.F > before && len(after.Warnings) == 0 {
				t.Errorf("%s: %s went from %v to %v", folder, file, before, after.F)
			}
		}
	}
}

func TestAFinishedAutoOfVersion1GivesItsResultAgain(t *testing.T) {
	const want = "converged 730 14780 0 [-0.47978623286994665 -0.3154807413048252] {730 14780 0 0} 1a91be083282bd9d\n"
	options := withCheckpoint(t, swarm.Options{Particles: 9, History: 8})
	writeFile(t, options.Checkpoint, readFile(t, "testdata/v1/auto.finished.checkpoint"))
	for range 2 { // the second time, from the version that the first has saved
		r := minimize(t, shifted(t, "rastrigin", 2), options)
		if got := fmt.Sprintln(r.Stop, r.Iterations, r.Evaluations, r.F, r.X, r.History[len(r.History)-1], r.Digest[:16]); got != want {
			t.Errorf("got %swant %s", got, want)
		}
	}
}

func TestAnotherLayoutOfTheSearchesLosesNothingElse(t *testing.T) {
	for _, name := range []string{"auto", "auto-constraints", "auto-sampled", "auto-noisy", "polish", "knowledge"} {
		for _, steps := range []int{0, 3, 15, 23, 35} {
			c := goldenScenarios(t)[name]
			c.options = withCheckpoint(t, c.options)
			s := newSwarm(t, c.problem, c.options)
			for range steps {
				_ = s.Step(t.Context())
			}
			if s.Ask(); swarm.SaveInAnotherLayout(s) != nil {
				t.Fatal("it was not saved")
			}
			resumed := newSwarm(t, c.problem, c.options)
			if got, want := contents(name, resumed), contents(name, s); got != want {
				t.Errorf("after %d steps: got %swant %s", steps, got, want)
			}
			if after := finish(t, resumed); after.F > s.Best().F && len(after.Warnings) == 0 {
				t.Errorf("%s went from %v to %v", name, s.Best().F, after.F)
			}
		}
	}
}

func TestAFinishedAutoGivesItsResultAgainInAnotherLayout(t *testing.T) {
	problem, options := written(t, swarm.Box(2, -5, 5), "(x[1] - 1)^2"), withCheckpoint(t, swarm.Options{})
	s := newSwarm(t, problem, options)
	want := finish(t, s)
	if err := swarm.SaveInAnotherLayout(s); err != nil || len(want.Warnings) == 0 {
		t.Fatal(err, want.Warnings)
	}
	if got := minimize(t, problem, options); got.Stop != want.Stop || got.Evaluations != want.Evaluations || !slices.Equal(got.Warnings, want.Warnings) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func contents(file string, s *swarm.Swarm) string {
	r, _ := s.Result() // which may have no best yet
	return fmt.Sprintln(file, r.Iterations, r.Evaluations, r.F, r.Hits, len(r.History), r.Digest[:16])
}

// writeGoldenFiles saves each scenario once, and again whenever it has a new kind of search.
func writeGoldenFiles(t *testing.T, folder string) {
	if err := os.MkdirAll(folder, 0o755); err != nil {
		t.Fatal(err)
	}
	all, seen, lines := goldenScenarios(t), map[string]bool{}, ""
	for _, name := range slices.Sorted(maps.Keys(all)) {
		c := all[name]
		c.options = withCheckpoint(t, c.options)
		s := newSwarm(t, c.problem, c.options)
		for step := 0; s.Ask() != nil; step++ { // with an iteration under way
			keep := step == 8
			for _, kind := range swarm.SearchKinds(s) {
				keep, seen[kind] = keep || !seen[kind], true
			}
			if file := fmt.Sprintf("%s.%d.checkpoint", name, step); keep && s.Save() == nil {
				writeFile(t, filepath.Join(folder, file), readFile(t, c.options.Checkpoint))
				lines += contents(file, s)
			}
			_ = s.Step(t.Context())
		}
	}
	t.Log("the files hold", slices.Sorted(maps.Keys(seen)))
	writeFile(t, filepath.Join(folder, "contents.txt"), []byte(lines))
}

func FuzzCheckpoint(f *testing.F) {
	names := []string{"auto", "auto-fit", "auto-constraints", "auto-gradients", "gidn-nearest", "knowledge", "random-directed"}
	for i, name := range names {
		files, _ := filepath.Glob("testdata/v*/" + name + ".*checkpoint")
		for _, file := range files {
			f.Add(uint8(i), readFile(f, file))
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, content []byte) {
		c := scenarios(t)[names[int(which)%len(names)]]
		c.options = withCheckpoint(t, c.options)
		writeFile(t, c.options.Checkpoint, reseal(content))
		if _, err := swarm.New(c.problem, &c.options); err != nil {
			wantError(t, err, c.options.Checkpoint)
		}
	})
}
