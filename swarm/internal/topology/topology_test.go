package topology

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

type set = map[string]string

// A fixture is a topology, and particles that have no scores yet. Its horizon is
// 100 iterations.
type fixture struct {
	State
	t        *testing.T
	topology Topology
	x        kernel.Matrix
	values   *rand.Rand // for a test's own
}

func prepared(t *testing.T, build Builder, particles int, given set) *fixture {
	t.Helper()
	reader, none := settings.New(given), slices.Repeat([]float64{score.Worst}, particles)
	s := &fixture{t: t, topology: build(particles, reader), x: kernel.NewMatrix(particles, 2), values: testkit.Random()}
	if err := reader.Check("it"); err != nil {
		t.Fatal(err)
	}
	s.State = State{Random: random.New(0, random.RunStream), Scores: none, BestScores: slices.Clone(none), Distances: s.distances, Interruption: context.Background().Err}
	return s
}

func (s *fixture) distances(from int) []float64 {
	distances := make([]float64, kernel.Padded(s.Len()))
	s.Backend.Distances(distances, s.x, []float64{s.x.At(from, 0), s.x.At(from, 1)}, []float64{1, 1})
	return distances[:s.Len()]
}

func (s *fixture) plan() {
	s.Passed = float64(s.Iteration) / 100
	if err := s.topology.Plan(&s.State); err != nil {
		s.t.Fatal(err)
	}
}

func letters(indices []int) (names string) {
	for _, i := range indices {
		names += string(rune('A' + i))
	}
	return names
}

func leadersOf(s *fixture) []int {
	leaders := make([]int, s.Len())
	s.topology.Lead(&s.State, &Scratch{}, 0, leaders)
	return leaders
}

// heardBy finds whom particle i hears, by making each in turn the best. It
// leaves out i itself.
func heardBy(s *fixture, i int, plan func()) []int {
	scores := s.BestScores[:s.Len()]
	defer copy(scores, slices.Clone(scores))
	var heard []int
	for j := range scores {
		slice.Fill(scores, 1)
		scores[j] = 0
		if plan != nil {
			plan()
		}
		if j != i && leadersOf(s)[i] == j {
			heard = append(heard, j)
		}
	}
	return heard
}

func TestLatticeNeighbours(t *testing.T) {
	for _, c := range []struct {
		build        Builder
		particles, i int
		want         []int
	}{
		{Ring, 20, 0, []int{1, 19}},
		{Ring, 20, 9, []int{8, 10}},
		{Ring, 20, 19, []int{0, 18}},
		{Ring, 2, 0, []int{1}},
		{VonNeumann, 25, 12, []int{7, 11, 13, 17}},
		{VonNeumann, 23, 1, []int{0, 2, 6, 19}},
	} {
		if got := heardBy(prepared(t, c.build, c.particles, nil), c.i, nil); !slices.Equal(got, c.want) {
			t.Errorf("%d of %d hears %v, want %v", c.i, c.particles, got, c.want)
		}
	}
}

func TestATieGoesToTheLowerIndex(t *testing.T) {
	if got, want := leadersOf(prepared(t, Ring, 12, nil)), []int{0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 0}; !slices.Equal(got, want) {
		t.Errorf("leaders = %v", got)
	}
}

func TestThePapersRotationExample(t *testing.T) {
	const a, e, i = 0, 4, 8
	s := prepared(t, MultiRing, 9, set{"rings": "3", "trigger": "4"})
	stagnate := func(iterations int) {
		for range iterations { // the outer layers improve, and the middle one does not
			s.Iteration++
			s.BestScores[a], s.BestScores[e], s.BestScores[i] = -float64(s.Iteration), 1, -float64(s.Iteration)
			s.plan()
		}
	}
	stagnate(4)
	if got := letters(heardBy(s, e, nil)); got != "BDFH" {
		t.Errorf("before the turn E hears %s", got)
	}
	stagnate(1)
	if got := letters(heardBy(s, e, nil)); got != "ADFG" {
		t.Errorf("after the turn E hears %s", got)
	}
	if got := letters(heardBy(s, a, nil)); got != "BCE" {
		t.Errorf("A, in the first layer, hears %s", got)
	}
	stagnate(3)
	if got := letters(heardBy(s, e, nil)); got != "ADFG" {
		t.Errorf("the counter did not reset: E hears %s", got)
	}
}

func TestMultiRingLinksAreMutualWithAShortLayer(t *testing.T) {
	s := prepared(t, MultiRing, 47, set{"rings": "4"})
	s.plan()
	for k := range s.topology.(*multiRing).layers {
		s.topology.(*multiRing).layers[k].turn = 5 * k % 12
	}
	for i := range 47 {
		heard := heardBy(s, i, nil)
		if len(heard) < 3 || len(heard) > 4 {
			t.Errorf("%d hears %v", i, heard)
		}
		for _, j := range heard {
			if !slices.Contains(heardBy(s, j, nil), i) {
				t.Errorf("%d hears %d, but not the other way round", i, j)
			}
		}
	}
}

func TestALowGradeHearsTheWholeLayer(t *testing.T) {
	s := prepared(t, DispersedMultiRing, 12, set{"rings": "2", "trigger": "1000"})
	slice.Fill(s.Scores[:12], 0)
	s.Scores[1] = 1
	if low, high := letters(heardBy(s, 1, s.plan)), letters(heardBy(s, 2, s.plan)); low != "ACDEFH" || high != "BDI" {
		t.Errorf("B, graded 0, hears %s, and C, graded 1, hears %s", low, high)
	}
}

func TestGIDNSetsAreNestedAndHaveTheirSizes(t *testing.T) {
	const n = 31
	for _, choose := range []string{"random", "nearest", "fitness"} {
		s := prepared(t, GIDN, n, set{"choose": choose})
		earlier, oneWay := make([][]int, n), false
		for _, c := range []struct{ iteration, size int }{{0, 3}, {20, 4}, {50, 10}, {80, 22}, {99, 30}} {
			s.Iteration = c.iteration
			testkit.Fill(s.values, s.x.Data(), 5, 0)
			testkit.Fill(s.values, s.Scores[:n], 5, 0)
			for i := range n {
				heard := heardBy(s, i, s.plan)
				if len(heard) != c.size || slices.ContainsFunc(earlier[i], func(j int) bool { return !slices.Contains(heard, j) }) {
					t.Fatalf("%s, iteration %d: %d hears %v, after %v", choose, c.iteration, i, heard, earlier[i])
				}
				earlier[i] = heard
			}
			oneWay = oneWay || slices.ContainsFunc(slice.Identity(n), func(i int) bool { return !slices.Contains(earlier[earlier[i][0]], i) })
		}
		if !oneWay {
			t.Errorf("%s: no link is directed", choose)
		}
	}
}

func TestGIDNChoosesTheNearest(t *testing.T) {
	for choose, want := range map[string][]int{"nearest": {2, 4}, "fitness": {1, 5}} {
		s := prepared(t, GIDN, 6, set{"choose": choose, "b": "2"})
		for i, x := range []float64{0, 3, -1, 4, 2, -5} {
			s.x.Store(i, []float64{x, 0})
		}
		copy(s.Scores, []float64{10, 11, 20, 0, 30, 8})
		if got := heardBy(s, 0, s.plan); !slices.Equal(got, want) {
			t.Errorf("%s: hears %v", choose, got)
		}
	}
}

func TestGIDNWalkAgreesWithItsScan(t *testing.T) {
	s := prepared(t, GIDN, 1000, nil)
	g, scores := s.topology.(*randomGIDN), s.BestScores[:1000]
	for s.Iteration = 25; s.Iteration < 100; s.Iteration += 7 {
		for i := range scores {
			scores[i] = float64(s.values.IntN(300) - 150) // with ties
		}
		s.plan()
		for i, leader := range leadersOf(s) {
			if want := g.scan(i, scores); leader != want || len(g.elite) == 0 {
				t.Fatalf("iteration %d: %d follows %d, want %d", s.Iteration, i, leader, want)
			}
		}
	}
}

func TestFourClustersHaveOneLinkForEachPair(t *testing.T) {
	s := prepared(t, FourClusters, 20, nil)
	var links [4][4]int
	for i := range 20 {
		for _, j := range heardBy(s, i, s.plan) {
			links[i/5][j/5]++
		}
	}
	if want := [4][4]int{{20, 1, 1, 1}, {1, 20, 1, 1}, {1, 1, 20, 1}, {1, 1, 1, 20}}; links != want {
		t.Errorf("links between clusters: %v", links)
	}
}

func TestTheNeighbourhoodOperatorWidens(t *testing.T) {
	s := prepared(t, NeighbourhoodOperator, 5, nil)
	for i, x := range []float64{0, 2.9, 3.1, 4.4, 5} {
		s.x.Store(i, []float64{x, 0})
	}
	for iteration, want := range map[int]string{0: "B", 5: "BC", 11: "BCDE"} {
		if s.Iteration = iteration; letters(heardBy(s, 0, s.plan)) != want {
			t.Errorf("after iteration %d, A hears %s", iteration, letters(heardBy(s, 0, s.plan)))
		}
	}
}

func TestOneRandomEdgeMigratesInEachIteration(t *testing.T) {
	s := prepared(t, RandomDirected, 12, nil)
	edges := func() (all [][2]int) {
		s.plan()
		for i := range 12 {
			heard := heardBy(s, i, nil)
			if len(heard) < 1 || len(heard) > 4 {
				t.Fatalf("%d hears %v", i, heard)
			}
			for _, j := range heard {
				all = append(all, [2]int{i, j})
			}
		}
		return all
	}
	before, migrations := edges(), 0
	for range 50 {
		after := edges()
		added := slices.DeleteFunc(slices.Clone(after), func(e [2]int) bool { return slices.Contains(before, e) })
		if len(after) != len(before) || len(added) > 1 {
			t.Fatalf("the edges went from %v to %v", before, after)
		}
		before, migrations = after, migrations+len(added)
	}
	if migrations < 45 {
		t.Errorf("%d edges migrated", migrations)
	}
}

func TestDynamicSwarmsRegroupEveryTenIterations(t *testing.T) {
	s := prepared(t, DynamicMultiSwarm, 30, nil)
	var previous []int
	for s.Iteration = range 25 {
		s.plan()
		leaders := leadersOf(s)
		if regrouped := !slices.Equal(leaders, previous); regrouped != (s.Iteration%10 == 0) {
			t.Errorf("after iteration %d, regrouped is %v", s.Iteration, regrouped)
		}
		if swarms := slices.Compact(slices.Sorted(slices.Values(leaders))); len(swarms) != 10 {
			t.Errorf("there are %d swarms", len(swarms))
		}
		previous = leaders
	}
}

func TestEachGroupFollowsItsOwnBest(t *testing.T) {
	s := prepared(t, Groups, 8, set{"size": "3"})
	copy(s.BestScores, []float64{9, 1, 8 /**/, 7, 6, 2 /**/, 3, 5})
	if got := leadersOf(s); !slices.Equal(got, []int{1, 1, 1, 5, 5, 5, 6, 6}) {
		t.Errorf("the leaders are %v", got)
	}
}
