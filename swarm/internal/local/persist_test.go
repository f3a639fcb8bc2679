package local

import (
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// reload replaces a search, and its request if one is open, with what a checkpoint gives back.
func (f *fixture) reload(path string, search *Search, open bool) {
	f.t.Helper()
	persist := func(c *store.Codec) {
		Persist(c, f.Problem, search)
		if open {
			f.last.Persist(c, f.Problem)
		}
	}
	format := store.Format{Kind: "search", Version: 2}
	if err := format.Write(path, persist); err != nil {
		f.t.Fatal(err)
	}
	*search, f.last = nil, Request{}
	if err := format.Read(path, func(c *store.Codec) error { persist(c); return nil }); err != nil {
		f.t.Fatal(err)
	}
}

func TestASearchThatIsReloadedAtEveryStepTakesTheSamePath(t *testing.T) {
	const mostSteps = 60
	plain := func() *fixture { return newFixture(t, box(3, -2, 0.9), rosenbrock) }
	constrained := func() *fixture { return plain().subjectTo(unitBall, false, 0) }
	hops := func(f *fixture) Search {
		return NewDescent(f.Problem, Hops(f.Problem, f.at(0, 0, 0), 3, f.Random), false)
	}
	cloud := func(f *fixture) *Cloud { return NewCloud(f.Problem, filled(3, 0), filled(3, 1), 8, f.Random) }
	untested := slices.Clone(kinds)
	for _, c := range []struct {
		name  string
		f     *fixture
		begin func(f *fixture) Search
	}{
		{"sensitivity", plain(), func(f *fixture) Search { return NewSensitivity(f.Problem) }},
		{"repeat", plain(), func(f *fixture) Search { return NewRepeat(f.Problem, f.at(0, 0, 0), 3) }},
		{"scan", newFixture(t, box(2, -5, 5), rastrigin), func(f *fixture) Search { return NewScan(f.Problem, filled(2, 0), 1024, f.Random) }},
		{"ladder", plain(), func(f *fixture) Search { return NewLadder(f.Problem, f.at(0, 0, 0)) }},
		{"axes", newFixture(t, box(4, -5, 5), rastrigin), func(f *fixture) Search { return NewAxes(f.Problem, f.at(3, 3, 3, 3), false, f.Random) }},
		{"cloud", plain(), func(f *fixture) Search { return cloud(f) }},
		{"differences", plain(), func(f *fixture) Search { return NewDescent(f.Problem, Once(f.Problem, filled(3, 0.5)), true) }},
		{"hops", newFixture(t, box(3, -5, 5), rastrigin), hops},
		{"lanes", plain().withGradients(), hops},
		{"sqp", constrained(), hops},
		{"pairs", newFixture(t, integerBox(3, -20, 20), bowl), hops},
		{"branching", newFixture(t, integerBox(3, -20, 20), rosenbrock).subjectTo(total, true, 1e-9), func(f *fixture) Search {
			return NewBranching(f.Problem, []float64{9, -3, 7})
		}},
		{"projections", newFixture(t, box(130, -2, 0.9), bowl).withGradients().subjectTo(unitBall, false, 0), func(f *fixture) Search {
			return NewDescent(f.Problem, Once(f.Problem, filled(130, 0.5)), false)
		}},
		{"interactions", newFixture(t, box(6, -5, 5), rosenbrock), func(f *fixture) Search { return NewInteractions(f.Problem, filled(6, 3)) }},
		{"a block's descent", plain(), func(f *fixture) Search { return f.turn([]int{2, 1}, Descending, f.at(0, 0, 0)) }},
		{"a block's scan", plain(), func(f *fixture) Search { return f.turn([]int{0, 2}, Scanning, f.at(0, 0, 0)) }},
		{"a block's cloud", plain(), func(f *fixture) Search { return f.turn([]int{0, 1}, Sampling, f.at(0, 0, 0)) }},
		{"trials", plain(), func(f *fixture) Search { return NewTrials(f.Problem, [][]float64{{0, 0, 0}, {-1, 0, 0}}) }},
		{"marquardt", newFit(t, box(2, 0, 10), decay(0.1)), func(f *fixture) Search { return NewMarquardt(f.Problem, [][]float64{{1, 1}, {9, 3}}) }},
		{"survey", newFit(t, box(3, 0, 20), wave), func(f *fixture) Search { return NewSurvey(f.Problem, filled(3, 1), 1, upTo(20, 150)) }},
		{"finish", newFit(t, box(2, 0, 10), decay(0.1)), func(f *fixture) Search { return NewFinish(f.Problem, []float64{9, 3}, 7) }},
	} {
		path := filepath.Join(t.TempDir(), "search")
		trace := func(reloading bool) (asked []float64) {
			f, x := c.f, make([]float64, c.f.dim())
			f.Random, f.best, f.last = random.New(2, random.RunStream), score.NewRecord(f.dim()), Request{}
			search := c.begin(f)
			untested = slices.DeleteFunc(untested, func(s Search) bool { return reflect.TypeOf(s) == reflect.TypeOf(search) })
			for step, finished := 0, false; !finished && step < mostSteps; step++ {
				f.propose(search)
				f.answer(&f.last)
				for i := range f.last.Positions.Len() {
					f.last.Positions.Load(i, x)
					asked = append(asked, x...)
				}
				open := step%3 == 0
				if reloading && open {
					f.reload(path, &search, true)
				}
				finished = search.Accept(&f.last)
				if reloading && (!open || finished) { // a finished search is saved until its iteration ends
					f.reload(path, &search, false)
				}
			}
			return asked
		}
		if !slices.Equal(trace(true), trace(false)) {
			t.Errorf("%s: the paths differ", c.name)
		}
	}
	for _, s := range untested {
		t.Errorf("no case covers %T", s)
	}
}
