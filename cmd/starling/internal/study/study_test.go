package study

import (
	"encoding/json"
	"flag"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/starling-pso/starling/cmd/starling/internal/number"
	"github.com/starling-pso/starling/fitness"
)

var update = flag.Bool("update", false, "write the golden study, if it is not there")

func smallPlan() Plan {
	return Plan{
		Functions: []string{"sphere", "cec2005-f4"}, Algorithms: []string{"ring", "gidn/b=2"},
		Settings: map[string]string{"vmax": "0.3"}, Dim: 3, Runs: 2, Seed: 5, Bounds: &Interval{-90, 90}, Init: &Interval{0, 9},
		Shift: true, Rotate: true, Instance: 2, NoNoise: true,
		Particles: 9, Iterations: 4, Evaluations: 999, Time: 1e12, Target: new(-1e6), Stall: 50,
	}
}

func execute(t *testing.T, path string, plan Plan, threads int, indices []int) *Folder {
	t.Helper()
	s, err := New(plan, Machine{Threads: threads})
	if err != nil {
		t.Fatal(err)
	}
	folder, err := Create(path, s.Plan)
	if err != nil {
		t.Fatal(err)
	}
	if err := s.Execute(t.Context(), indices, folder.Save); err != nil {
		t.Fatal(err)
	}
	return folder
}

func results(t *testing.T, f *Folder) *Results {
	t.Helper()
	runs, _, err := f.Load(f.Shard(1, 1))
	if err != nil {
		t.Fatal(err)
	}
	return NewResults(f.Plan, runs, f.Shard(1, 1))
}

func TestShardsAddUpToTheWholeStudy(t *testing.T) {
	plan, shared := smallPlan(), t.TempDir()
	whole, _ := json.Marshal(results(t, execute(t, t.TempDir(), plan, 1, plan.Shard(1, 1))))

	execute(t, shared, plan, 4, plan.Shard(3, 3))
	partial := results(t, execute(t, shared, plan, 2, plan.Shard(1, 3)))
	if notes := strings.Join(partial.Notes(), "\n"); !strings.Contains(notes, "3 of 8 runs are missing") || !strings.Contains(notes, "ring on sphere, seeds 6") {
		t.Errorf("the notes are:\n%s", notes)
	}
	if got, _ := json.Marshal(results(t, execute(t, shared, plan, 2, plan.Shard(2, 3)))); string(got) != string(whole) {
		t.Errorf("the shards give\n%s\nand the whole study\n%s", got, whole)
	}
}

// The golden study must open in every later release. Never rewrite it.
func TestAStudyOfVersion1Opens(t *testing.T) {
	const path = "testdata/v1"
	plan := smallPlan()
	if _, err := os.Stat(path); *update && err != nil {
		execute(t, path, plan, 1, []int{0, 6})
	}
	folder, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(folder.Plan, plan) {
		t.Errorf("the plan is %+v", folder.Plan)
	}
	got := results(t, folder)
	if len(got.Runs) != 2 || len(got.Missing) != 6 {
		t.Fatalf("%d runs, and %d missing", len(got.Runs), len(got.Missing))
	}
	run := got.Runs[1]
	if run.Identity != (Identity{6, "cec2005-f4", "gidn/b=2", 5}) || run.Minimum != -450 || run.Evaluations != 45 || run.Stop != "iterations" ||
		len(run.BestX) != 3 || len(run.Digest) != 64 || len(run.History) != 5 || run.History[4].BestF != run.BestF {
		t.Errorf("the run is %+v", run)
	}
}

// The golden study must open in every later release. Never rewrite it.
func TestAStudyOfVersion2Opens(t *testing.T) {
	const path = "testdata/v2"
	plan := Plan{
		Functions: []string{"bowl.go"}, Source: "a bowl", Algorithms: []string{"ring"},
		Dim: 2, Runs: 2, Seed: 5, Bounds: &Interval{-1, 1}, Particles: 9, Iterations: 4,
	}
	if _, err := os.Stat(path); *update && err != nil {
		s, _ := Of(fitness.Func(func(x []float64) float64 { return x[0] * x[0] }), plan, Machine{})
		folder, _ := Create(path, plan)
		if err := s.Execute(t.Context(), []int{1}, folder.Save); err != nil {
			t.Fatal(err)
		}
	}
	folder, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	got := results(t, folder)
	if !reflect.DeepEqual(folder.Plan, plan) || len(got.Runs) != 1 || len(got.Missing) != 1 {
		t.Fatalf("got %+v", got)
	}
	if run := got.Runs[0]; run.Identity != (Identity{1, "bowl.go", "ring", 6}) || run.Minimum.Finite() || run.Evaluations != 45 {
		t.Errorf("the run is %+v", run)
	}
}

func TestATableThatMixesReleasesSaysSo(t *testing.T) {
	plan := smallPlan()
	plan.Algorithms = []string{"ring", "auto", "ring/polish=true"}
	r := results(t, execute(t, t.TempDir(), plan, 1, plan.Shard(1, 1)))
	mixed := func() int { return strings.Count(strings.Join(r.Notes(), " "), "search differently") }
	if mixed() != 0 {
		t.Errorf("one release has the notes %q", r.Notes())
	}
	for i := 0; i < len(r.Runs); i += 2 {
		r.Runs[i].Edition = 0
	}
	if mixed() != 2 {
		t.Errorf("two releases have the notes %q", r.Notes())
	}
}

func TestAFolderRefusesWhatIsNotItsOwn(t *testing.T) {
	plan, path := smallPlan(), t.TempDir()
	folder := execute(t, path, plan, 1, []int{0})
	plan.Dim, plan.Shift = 4, false
	if _, err := Create(path, plan); err == nil || !strings.Contains(err.Error(), "differs in dim, shift") {
		t.Errorf("another plan: %v", err)
	}

	first, _ := os.ReadFile(folder.runPath(0))
	for text, want := range map[string]string{
		string(first):      "from another study",
		string(first[:99]): "is damaged",
		"{}":               "is damaged",
		`{"format":"starling-study-run","version":3}`: "newer Starling",
	} {
		if err := os.WriteFile(folder.runPath(1), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
		if _, _, err := folder.Load([]int{1}); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), filepath.Base(folder.runPath(1))) {
			t.Errorf("%.20s: %v", text, err)
		}
	}
}

func TestTheTestsAgreeWithSciPy(t *testing.T) {
	for _, scale := range []float64{1, 1e-250, 1e250} {
		a, b := []float64{1.1, 2.5, 2.5, 3.9, 7, 0.3, 4.4}, []float64{2.5, 6.1, 8, 9.5, 5.5, 12, 7, 30, 4}
		for _, values := range [][]float64{a, b} {
			for i := range values {
				values[i] *= scale
			}
		}
		rank, lower := rankTest(a, b)
		if welch := welchTest(a, b); !(math.Abs(welch-0.05434640238386037) < 1e-9) || math.Abs(rank-0.01682740948275684) > 1e-9 || !lower {
			t.Errorf("at scale %v: Welch %v, rank %v, lower %v", scale, welch, rank, lower)
		}
	}
	same := []float64{0, 0, 0}
	if rank, _ := rankTest(same, same); rank != 1 || welchTest(same, same) != 1 {
		t.Error("equal samples differ")
	}
}

func TestSummary(t *testing.T) {
	plan := Plan{Functions: []string{"f"}, Algorithms: []string{"a", "b"}, Runs: 4}
	runs := make([]Run, 8)
	for i := range runs {
		runs[i].Index, runs[i].BestF = i, []number.Float{9, 5, 6, 8, 1, 2, 1, 4}[i]
	}
	got := plan.Summarise(runs)
	if b := got[1]; b.Mean != 2 || b.SD != math.Sqrt2 || b.Median != 1.5 || b.Best != 1 || b.Verdict != "better" || got[0].RankP.Finite() {
		t.Errorf("got %+v", got)
	}
}
