package strategy

import (
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

func TestInertiaSchedules(t *testing.T) {
	inertiaAt := func(inertia string, iteration int) float64 {
		s := prepared(t, "ring", 8, map[string]string{"inertia": inertia})
		for s.Tally.Iteration = 0; s.Tally.Iteration <= iteration; s.Tally.Iteration++ {
			s.plan()
		}
		return s.step.Inertias[0]
	}
	for _, c := range []struct {
		inertia   string
		iteration int
		want      float64
	}{{"constriction", 9, chi}, {"0.6", 9, 0.6}, {"linear", 0, 0.9}, {"linear", 50, 0.65}, {"linear", 300, 0.4}, {"1:0", 25, 0.75}} {
		if got := inertiaAt(c.inertia, c.iteration); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
	if a, b := inertiaAt("random", 1), inertiaAt("random", 2); a == b || min(a, b) < 0.5 || max(a, b) >= 1 {
		t.Errorf("random inertia was %v and %v", a, b)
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
		copy(s.particles.Scores, c.scores)
		s.plan()
		got := make([]float64, 4)
		s.algorithm.classic.Dispersal.Coefficients(got, c.scores)
		if !slices.Equal(got, c.want) {
			t.Errorf("%+v: c2 = %v", c, got)
		}
	}
}

func TestWhoHoldsWhichBestAfterARotation(t *testing.T) {
	s := prepared(t, "best-rotation", 8, set{"size": "3", "period": "5"})
	p := s.particles
	copy(p.BestScores, []float64{9, 1, 8 /**/, 7, 6, 2 /**/, 3, 5})
	for i := range 8 {
		p.X.Set(i, 1, 10+float64(i))
		p.V.Set(i, 1, 20+float64(i))
		p.Best.Set(i, 1, 30+float64(i))
	}
	s.Tally.Iteration = 4
	if s.plan(); p.BestScores[1] != 1 {
		t.Errorf("before the period is up, the bests are %v", p.BestScores)
	}
	s.Tally.Iteration = 5
	if s.plan(); !slices.Equal(p.BestScores, []float64{9, 2, 8, 7, 6, 3, 1, 5}) {
		t.Errorf("the bests are %v", p.BestScores)
	}
	for i, from := range []float64{0, 5, 2, 3, 4, 6, 1, 7} {
		if p.X.At(i, 1) != 10+from || p.V.At(i, 1) != 20+from || p.Best.At(i, 1) != 30+from {
			t.Errorf("particle %d is not the whole of former particle %v", i, from)
		}
	}
}

func TestTheThirdPullActsOnlyWhileMerged(t *testing.T) {
	s := prepared(t, "parallel-swarms", 8, set{"period": "3", "merged": "2", "size": "4"})
	s.Tally.Best.Score, s.Tally.Best.Position = 0, []float64{1, -1}
	for s.Tally.Iteration = range 10 {
		clear(s.particles.X.Data())
		push := s.pushes()
		if merged := s.Tally.Iteration%5 >= 3; merged != (push.At(7, 0) != 0) {
			t.Errorf("iteration %d: the pull is %v", s.Tally.Iteration, push.At(7, 0))
		} else if merged && (push.At(7, 0) <= 0 || push.At(7, 1) >= 0) {
			t.Errorf("the pull is (%v, %v)", push.At(7, 0), push.At(7, 1))
		}
	}
}

// accelerations places bodies on a line, and returns the pull along it.
func accelerations(t *testing.T, given set, x, scores []float64) []float64 {
	s := prepared(t, "mcpso-k", len(x), given)
	for i := range x {
		s.particles.X.Store(i, []float64{x[i], 0})
	}
	copy(s.particles.Scores, scores)
	push, pulls := s.pushes(), make([]float64, len(x))
	for i := range pulls {
		pulls[i] = push.At(i, 0)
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
	for s.Tally.Iteration = range 100 {
		if s.plan(); s.algorithm.classic.Forces.Swarms != nil {
			counts[s.Tally.Iteration/50]++
		}
	}
	if counts[0] < 20 || counts[1] > 10 {
		t.Errorf("it acted %v times in the two halves of the run", counts)
	}
}

func TestTheStrataOfTheHypercube(t *testing.T) {
	const swarms, size = 4, 5
	for partition, width := range map[string]float64{"touching": 1, "overlapping": 1.5, "gaps": 0.5} {
		x := prepared(t, "mcpso-k", swarms*size, set{"size": "5", "partition": partition}).particles.X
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
			if slices.Sort(cells); !slices.Equal(cells, slice.Identity(swarms)) {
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
	source, luckiest := random.New(1, 0), 0
	for range 100 {
		_ = h.draw(20, 6, source, t.Context().Err)
		luckiest = max(luckiest, closest(&h))
	}
	if h.spread(source); closest(&h) <= luckiest {
		t.Errorf("the closest pair is %d apart, and %d in the best of 100 random designs", closest(&h), luckiest)
	}
}

func TestAnEpochReshapesTheBoxAndKeepsTheBests(t *testing.T) {
	s := prepared(t, "ring", 8, set{"epochs": "4", "reshape": "0.5"})
	p := s.particles
	for i := range 8 {
		p.X.Store(i, []float64{1 + float64(i%2), 3 + 2*float64(i%2)})
		p.BestScores[i] = 1
	}
	bests := slices.Clone(p.Best.Data())
	s.Tally.Iteration = 24
	if s.plan(); !s.Engine.Placed() {
		t.Fatal("the epoch ended early")
	}
	s.Tally.Iteration = 25
	s.plan()
	if want := []kernel.Limit{{Lower: 0.5, Upper: 2.5}, {Lower: 2, Upper: 5}}; !slices.Equal(p.Home, want) {
		t.Errorf("the box is %v", p.Home)
	}
	if s.move(); !slices.Equal(p.Best.Data(), bests) || p.X.At(0, 0) == 1 {
		t.Error("the bests moved, or the particles did not")
	}
}

func TestTheRadiusShrinksByEpoch(t *testing.T) {
	s := prepared(t, "mcpso-k", 8, set{"epochs": "4", "radius": "3"})
	for iteration, want := range map[int]float64{0: 12, 24: 12, 25: 6, 50: 4, 99: 3, 500: 3} {
		if s.Tally.Iteration = iteration; s.algorithm.radius(&s.Run) != want {
			t.Errorf("after iteration %d the radius is %v", iteration, s.algorithm.radius(&s.Run))
		}
	}
}
