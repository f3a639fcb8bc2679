package swarm

import (
	"slices"
	"testing"
)

// prepared returns a swarm that has been scattered, and has no scores yet.
func prepared(t *testing.T, name string, particles int, settings map[string]string) *Swarm {
	t.Helper()
	s, err := New(Problem{Bounds: Box(2, -5, 5)}, &Options{Algorithm: name, Particles: particles, Settings: settings, Iterations: 100})
	if err != nil {
		t.Fatal(err)
	}
	s.scatter()
	s.iteration = 0
	return s
}

func leadersOf(s *Swarm) []int {
	leaders := make([]int, s.particles.len())
	s.algorithm.topology.lead(s.workers[0], 0, leaders)
	return leaders
}

// heardBy finds whom particle i hears, by making each in turn the best. It
// leaves out i itself.
func heardBy(s *Swarm, i int, plan func()) []int {
	scores := s.particles.bestScores[:s.particles.len()]
	defer copy(scores, slices.Clone(scores))
	var heard []int
	for j := range scores {
		fill(scores, 1)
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
		algorithm    string
		particles, i int
		want         []int
	}{
		{"ring", 20, 0, []int{1, 19}},
		{"ring", 20, 9, []int{8, 10}},
		{"ring", 20, 19, []int{0, 18}},
		{"ring", 2, 0, []int{1}},
		{"von-neumann", 25, 12, []int{7, 11, 13, 17}},
		{"von-neumann", 23, 1, []int{0, 2, 6, 19}},
	} {
		if got := heardBy(prepared(t, c.algorithm, c.particles, nil), c.i, nil); !slices.Equal(got, c.want) {
			t.Errorf("%+v: hears %v", c, got)
		}
	}
}

func TestATieGoesToTheLowerIndex(t *testing.T) {
	if got, want := leadersOf(prepared(t, "ring", 12, nil)), []int{0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 0}; !slices.Equal(got, want) {
		t.Errorf("leaders = %v", got)
	}
}

func TestInertiaSchedules(t *testing.T) {
	inertiaAt := func(inertia string, iteration int) float64 {
		s := prepared(t, "ring", 8, map[string]string{"inertia": inertia})
		for s.iteration = 0; s.iteration <= iteration; s.iteration++ {
			s.plan()
		}
		return s.inertias[0]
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
