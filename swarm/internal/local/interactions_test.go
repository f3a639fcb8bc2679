package local

import (
	"slices"
	"testing"

	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// groupsOf also checks that the tests end within a budget, and that groups leave no variable out.
func groupsOf(t *testing.T, dim, budget int, objective function) [][]int {
	t.Helper()
	f := newFixture(t, box(dim, -5, 5), objective)
	s := NewInteractions(f.Problem, filled(dim, 0.5))
	f.run(s, budget)
	groups := s.Groups()
	if covered := slices.Compact(slices.Sorted(slices.Values(slices.Concat(groups...)))); groups != nil && len(covered) != dim {
		t.Errorf("the groups have %d variables of %d", len(covered), dim)
	}
	return groups
}

func wantGroups(t *testing.T, groups [][]int, wanted ...[]int) {
	t.Helper()
	for _, want := range wanted {
		isIt := func(group []int) bool {
			return slices.Equal(slices.Sorted(slices.Values(group)), slices.Sorted(slices.Values(want)))
		}
		if len(groups) != len(wanted) || !slices.ContainsFunc(groups, isIt) {
			t.Errorf("the groups are %v, and lack %v", groups, want)
		}
	}
}

func TestInteractionsAreFound(t *testing.T) {
	order := testkit.Random().Perm(110)
	clique, chain, lone := order[:40], order[40:80], order[80:]
	wantGroups(t, groupsOf(t, 110, 6000, func(x []float64) float64 {
		sum := 1e4 * square(total(slice.Pick(x, clique)))
		for i, d := range chain[1:] {
			sum += square(x[d] - x[chain[i]])
		}
		return sum + rastrigin(x)
	}), clique, chain, lone)
}

func TestGroupsThatOverlapBothHaveTheSharedVariables(t *testing.T) {
	all := slice.Identity(130)
	wantGroups(t, groupsOf(t, 130, 2000, func(x []float64) float64 { return square(total(x[:70])) + square(total(x[65:])) }), all[:70], all[65:])
}

func TestEveryLinkOfAChainIsInsideSomeGroup(t *testing.T) {
	groups := groupsOf(t, 200, 100*200, rosenbrock)
	for d := range 199 {
		holdsLink := func(group []int) bool {
			return slices.Contains(group, d) && slices.Contains(group, d+1) && len(group) <= tuning.MostFullShape
		}
		if !slices.ContainsFunc(groups, holdsLink) {
			t.Fatalf("none of %v has both %d and %d", groups, d, d+1)
		}
	}
}

func TestVariablesThatAllActTogetherHaveNoGroups(t *testing.T) {
	if groups := groupsOf(t, 130, 5*130, func(x []float64) float64 { return square(total(x)) }); groups != nil {
		t.Errorf("the groups are %v", groups)
	}
}

// Every variable's group leads through the hub to all the others.
func TestAStarDoesNotTakeQuadraticTime(t *testing.T) {
	const dim = 120
	groupsOf(t, dim, (tuning.MostTesting+5)*dim, func(x []float64) float64 { return x[dim-1] * total(x) })
}
