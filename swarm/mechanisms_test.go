package swarm

import (
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
)

type set = map[string]string

func letters(indices []int) (names string) {
	for _, i := range indices {
		names += string(rune('A' + i))
	}
	return names
}

func TestThePapersRotationExample(t *testing.T) {
	const a, e, i = 0, 4, 8
	s := prepared(t, "multi-ring", 9, set{"rings": "3", "trigger": "4"})
	stagnate := func(iterations int) {
		for range iterations { // the outer layers improve, and the middle one does not
			s.iteration++
			s.particles.bestScores[a], s.particles.bestScores[e], s.particles.bestScores[i] = -float64(s.iteration), 1, -float64(s.iteration)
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
	s := prepared(t, "multi-ring", 47, set{"rings": "4"})
	s.plan()
	for k := range s.algorithm.topology.(*multiRing).layers {
		s.algorithm.topology.(*multiRing).layers[k].turn = 5 * k % 12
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

func TestTheDispersedCoefficientOnAnyTopology(t *testing.T) {
	for _, c := range []struct {
		pull         string
		scores, want []float64
	}{
		{"better", []float64{10, 20, 50, math.Inf(1)}, []float64{2.5, 2.25, 1.5, 1.5}},
		{"worse", []float64{10, 20, 50, math.Inf(1)}, []float64{1.5, 1.75, 2.5, 2.5}},
		{"better", []float64{7, 7, 7, 7}, []float64{2.5, 2.5, 2.5, 2.5}},
		{"better", []float64{-1e308, 0, 1e308, 0}, []float64{2.5, 2, 1.5, 2}},
	} {
		s := prepared(t, "ring", 4, set{"dispersed": "true", "pull": c.pull, "inertia": "linear"})
		copy(s.particles.scores, c.scores)
		s.plan()
		s.workers[0].move(0, 4)
		if got := s.workers[0].motion.Social[:4]; !slices.Equal(got, c.want) {
			t.Errorf("%+v: c2 = %v", c, got)
		}
	}
}

func TestALowGradeHearsTheWholeLayer(t *testing.T) {
	s := prepared(t, "multi-ring-dispersed", 12, set{"rings": "2", "trigger": "1000"})
	fill(s.particles.scores[:12], 0)
	s.particles.scores[1] = 1
	if low, high := letters(heardBy(s, 1, s.plan)), letters(heardBy(s, 2, s.plan)); low != "ACDEFH" || high != "BDI" {
		t.Errorf("B, graded 0, hears %s, and C, graded 1, hears %s", low, high)
	}
}

func TestWhoHoldsWhichBestAfterARotation(t *testing.T) {
	s := prepared(t, "best-rotation", 8, set{"size": "3", "period": "5"})
	p := s.particles
	copy(p.bestScores, []float64{9, 1, 8 /**/, 7, 6, 2 /**/, 3, 5})
	for i := range 8 {
		p.x.Set(i, 1, 10+float64(i))
		p.v.Set(i, 1, 20+float64(i))
		p.best.Set(i, 1, 30+float64(i))
	}
	s.iteration = 4
	if s.plan(); !slices.Equal(leadersOf(s), []int{1, 1, 1, 5, 5, 5, 6, 6}) || p.bestScores[1] != 1 {
		t.Errorf("before the period is up, the leaders are %v", leadersOf(s))
	}
	s.iteration = 5
	if s.plan(); !slices.Equal(p.bestScores, []float64{9, 2, 8, 7, 6, 3, 1, 5}) {
		t.Errorf("the bests are %v", p.bestScores)
	}
	for i, from := range []float64{0, 5, 2, 3, 4, 6, 1, 7} {
		if p.x.At(i, 1) != 10+from || p.v.At(i, 1) != 20+from || p.best.At(i, 1) != 30+from {
			t.Errorf("particle %d is not the whole of former particle %v", i, from)
		}
	}
}

func TestGIDNSetsAreNestedAndHaveTheirSizes(t *testing.T) {
	const n = 31
	for _, choose := range []string{"random", "nearest", "fitness"} {
		s := prepared(t, "gidn", n, set{"choose": choose})
		earlier, oneWay := make([][]int, n), false
		for _, c := range []struct{ iteration, size int }{{0, 3}, {20, 4}, {50, 10}, {80, 22}, {99, 30}} {
			s.iteration = c.iteration
			testkit.Fill(s.dice, s.particles.x.Data(), 5, 0)
			testkit.Fill(s.dice, s.particles.scores[:n], 5, 0)
			for i := range n {
				heard := heardBy(s, i, s.plan)
				if len(heard) != c.size || slices.ContainsFunc(earlier[i], func(j int) bool { return !slices.Contains(heard, j) }) {
					t.Fatalf("%s, iteration %d: %d hears %v, after %v", choose, c.iteration, i, heard, earlier[i])
				}
				earlier[i] = heard
			}
			oneWay = oneWay || slices.ContainsFunc(identity(n), func(i int) bool { return !slices.Contains(earlier[earlier[i][0]], i) })
		}
		if !oneWay {
			t.Errorf("%s: no link is directed", choose)
		}
	}
}

func TestGIDNChoosesTheNearest(t *testing.T) {
	for choose, want := range map[string][]int{"nearest": {2, 4}, "fitness": {1, 5}} {
		s := prepared(t, "gidn", 6, set{"choose": choose, "b": "2"})
		for i, x := range []float64{0, 3, -1, 4, 2, -5} {
			s.particles.x.Store(i, []float64{x, 0})
		}
		copy(s.particles.scores, []float64{10, 11, 20, 0, 30, 8})
		if got := heardBy(s, 0, s.plan); !slices.Equal(got, want) {
			t.Errorf("%s: hears %v", choose, got)
		}
	}
}

func TestGIDNWalkAgreesWithItsScan(t *testing.T) {
	s := prepared(t, "gidn", 1000, nil)
	g, scores := s.algorithm.topology.(*randomGIDN), s.particles.bestScores[:1000]
	for s.iteration = 25; s.iteration < 100; s.iteration += 7 {
		for i := range scores {
			scores[i] = float64(s.dice.IntN(300) - 150) // with ties
		}
		s.plan()
		for i, leader := range leadersOf(s) {
			if want := g.scan(i, scores); leader != want || len(g.elite) == 0 {
				t.Fatalf("iteration %d: %d follows %d, want %d", s.iteration, i, leader, want)
			}
		}
	}
}

func TestTheThirdPullActsOnlyWhileMerged(t *testing.T) {
	s := prepared(t, "parallel-swarms", 8, set{"period": "3", "merged": "2", "size": "4"})
	s.best.score, s.best.position = 0, []float64{5, -5}
	for s.iteration = range 10 {
		push := s.algorithm.pusher.push(s.workers[0], 0, 8)
		if merged := s.iteration%5 >= 3; merged != (push.Len() > 0) {
			t.Errorf("iteration %d: pushed %d particles", s.iteration, push.Len())
		} else if merged && (push.At(7, 0) <= 0 || push.At(7, 1) >= 0) {
			t.Errorf("the pull is (%v, %v)", push.At(7, 0), push.At(7, 1))
		}
	}
}

// accelerations places bodies on a line, and returns the pull along it.
func accelerations(t *testing.T, settings set, x, scores []float64) []float64 {
	s := prepared(t, "mcpso-k", len(x), settings)
	for i := range x {
		s.particles.x.Store(i, []float64{x[i], 0})
	}
	copy(s.particles.scores, scores)
	s.plan()
	pulls := make([]float64, len(x))
	for i := range pulls {
		pulls[i] = s.algorithm.pusher.push(nil, 0, len(x)).At(i, 0)
	}
	return pulls
}

func TestTheSignOfTheForces(t *testing.T) {
	for _, c := range []struct {
		name      string
		settings  set
		x, scores []float64
		signs     []float64
	}{
		{"equals attract", set{"repel": "0.1"}, []float64{0, 2}, []float64{1, 1}, []float64{1, -1}},
		{"and repel when near", set{"repel": "0.3"}, []float64{0, 2}, []float64{1, 1}, []float64{-1, 1}},
		{"the better is heavier", nil, []float64{-1, 0, 1}, []float64{-3, 0, -2}, []float64{1, -1, -1}},
		{"unless the rule is literal", set{"forces": "literal"}, []float64{-1, 0, 1}, []float64{1, 5, 2}, []float64{1, 1, -1}},
		{"coincident bodies are at rest", nil, []float64{1, 1}, []float64{0, 0}, []float64{0, 0}},
		{"swarms attract", set{"size": "2", "epsilon": "0"}, []float64{0, 1, 3, 4}, []float64{1, 3, 2, 2}, []float64{1, 1, -1, -1}},
		{"and repel when near", set{"size": "2", "epsilon": "0", "swarm-repel": "0.5"}, []float64{0, 1, 3, 4}, []float64{1, 3, 2, 2}, []float64{-1, -1, 1, 1}},
		{"a few partners stand for all", set{"partners": "1"}, []float64{0, 1, 1, 1}, []float64{1, 1, 1, 1}, []float64{1}},
	} {
		got := accelerations(t, c.settings, c.x, c.scores)
		for i, sign := range c.signs {
			if (got[i] > 0) != (sign > 0) || (got[i] < 0) != (sign < 0) {
				t.Errorf("%s: the pulls are %v", c.name, got)
			}
		}
	}
	if got := accelerations(t, set{"forces": "literal", "epsilon": "0.5"}, []float64{0, 4}, []float64{2, 6}); got[0] != 0.5*6/4 {
		t.Errorf("the literal pull is %v, want epsilon * mass / distance", got[0])
	}
}

func TestTheForceBetweenSwarmsGrowsRarer(t *testing.T) {
	s := prepared(t, "mcpso-k", 20, set{"epochs": "1"})
	var counts [2]int
	for s.iteration = range 100 {
		if s.plan(); s.algorithm.pusher.(*forces).betweenSwarms {
			counts[s.iteration/50]++
		}
	}
	if counts[0] < 20 || counts[1] > 10 {
		t.Errorf("it acted %v times in the two halves of the run", counts)
	}
}

func TestTheStrataOfTheHypercube(t *testing.T) {
	const swarms, size = 4, 5
	for partition, width := range map[string]float64{"touching": 1, "overlapping": 1.5, "gaps": 0.5} {
		x := prepared(t, "mcpso-k", swarms*size, set{"size": "5", "partition": partition}).particles.x
		pitch := 10 / (swarms - 1 + width)
		for d := range x.Dim() {
			var cells []int
			for first := 0; first < x.Len(); first += size {
				var points []float64
				for i := range size {
					points = append(points, (x.At(first+i, d)+5)/pitch)
				}
				slices.Sort(points)
				cell := math.Floor(points[0])
				cells = append(cells, int(cell))
				for stratum, point := range points {
					if int((point-cell)/width*size) != stratum {
						t.Errorf("%s: a swarm's coordinates are %v", partition, points)
					}
				}
			}
			if slices.Sort(cells); !slices.Equal(cells, identity(swarms)) {
				t.Errorf("%s: the swarms are in cells %v", partition, cells)
			}
		}
	}
}

func TestTheHypercubeIsMaximin(t *testing.T) {
	closest := func(h *hypercube) int {
		least := math.MaxInt
		for i := range h.n {
			for j := range i {
				distance := 0
				for d := range h.dim {
					gap := h.column(d)[i] - h.column(d)[j]
					distance += gap * gap
				}
				least = min(least, distance)
			}
		}
		return least
	}
	var h hypercube
	random, luckiest := testkit.Random(), 0
	for range 100 {
		h.draw(20, 6, random)
		luckiest = max(luckiest, closest(&h))
	}
	if h.spread(random); closest(&h) <= luckiest {
		t.Errorf("the closest pair is %d apart, and %d in the best of 100 random designs", closest(&h), luckiest)
	}
}

func TestAnEpochReshapesTheBoxAndKeepsTheBests(t *testing.T) {
	s := prepared(t, "ring", 8, set{"epochs": "4", "reshape": "0.5"})
	p := s.particles
	for i := range 8 {
		p.x.Store(i, []float64{1 + float64(i%2), 3 + 2*float64(i%2)})
		p.bestScores[i] = 1
	}
	bests := slices.Clone(p.best.Data())
	s.iteration = 24
	if s.plan(); p.unplaced() {
		t.Fatal("the epoch ended early")
	}
	s.iteration = 25
	s.plan()
	if want := []kernel.Limit{{Lower: 0.5, Upper: 2.5}, {Lower: 2, Upper: 5}}; !slices.Equal(p.home, want) {
		t.Errorf("the box is %v", p.home)
	}
	if s.scatter(); !slices.Equal(p.best.Data(), bests) || p.x.At(0, 0) == 1 {
		t.Error("the bests moved, or the particles did not")
	}
}

func TestTheRadiusShrinksByEpoch(t *testing.T) {
	s := prepared(t, "mcpso-k", 8, set{"epochs": "4", "radius": "3"})
	for iteration, want := range map[int]float64{0: 12, 24: 12, 25: 6, 50: 4, 99: 3, 500: 3} {
		if s.iteration = iteration; s.algorithm.recall.currentRadius(s) != want {
			t.Errorf("after iteration %d the radius is %v", iteration, s.algorithm.recall.currentRadius(s))
		}
	}
}

func TestFourClustersHaveOneLinkForEachPair(t *testing.T) {
	s := prepared(t, "four-clusters", 20, nil)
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
	s := prepared(t, "neighbourhood-operator", 5, nil)
	for i, x := range []float64{0, 2.9, 3.1, 4.4, 5} {
		s.particles.x.Store(i, []float64{x, 0})
	}
	for iteration, want := range map[int]string{0: "B", 5: "BC", 11: "BCDE"} {
		if s.iteration = iteration; letters(heardBy(s, 0, s.plan)) != want {
			t.Errorf("after iteration %d, A hears %s", iteration, letters(heardBy(s, 0, s.plan)))
		}
	}
}

func TestOneRandomEdgeMigratesInEachIteration(t *testing.T) {
	s := prepared(t, "random-directed", 12, nil)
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
	s := prepared(t, "dynamic-multi-swarm", 30, nil)
	var previous []int
	for s.iteration = range 25 {
		s.plan()
		leaders := leadersOf(s)
		if regrouped := !slices.Equal(leaders, previous); regrouped != (s.iteration%10 == 0) {
			t.Errorf("after iteration %d, regrouped is %v", s.iteration, regrouped)
		}
		if swarms := slices.Compact(slices.Sorted(slices.Values(leaders))); len(swarms) != 10 {
			t.Errorf("there are %d swarms", len(swarms))
		}
		previous = leaders
	}
}
