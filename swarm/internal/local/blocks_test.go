package local

import (
	"slices"
	"testing"

	"github.com/starling-pso/starling/internal/testkit"
)

func (f *fixture) findBlocks() [][]int {
	s := newInteractions(f.Problem, filled(f.dim(), 0.5))
	for ; !s.complete(); s.accept(f.last.Scores) {
		s.propose(&f.last)
		f.answer(&f.last)
	}
	return s.blocks()
}

func TestInteractionsAreFound(t *testing.T) {
	order := testkit.Random().Perm(130)
	clique, chain, lone := order[:40], order[40:100], order[100:]
	f := newFixture(t, box(130, -5, 5), func(x []float64) (sum float64) {
		for _, d := range clique {
			sum += x[d]
		}
		sum = 1e4 * square(sum)
		for i, d := range chain[1:] {
			sum += square(x[d] - x[chain[i]])
		}
		return sum + rastrigin(x)
	})
	blocks := f.findBlocks()
	for _, want := range [][]int{clique, chain, lone} {
		isIt := func(block []int) bool {
			return slices.Equal(slices.Sorted(slices.Values(block)), slices.Sorted(slices.Values(want)))
		}
		if len(blocks) != 3 || !slices.ContainsFunc(blocks, isIt) {
			t.Errorf("the blocks are %v, and lack %v", blocks, want)
		}
	}
	if f.spent > 6000 {
		t.Errorf("that took %d evaluations", f.spent)
	}

	if blocks := newFixture(t, box(130, -5, 5), func(x []float64) float64 { return square(total(x)) }).findBlocks(); blocks != nil {
		t.Errorf("variables that all act together have the blocks %v", blocks)
	}
	if blocks := newFixture(t, box(250, -5, 5), rosenbrock).findBlocks(); len(blocks) != 3 {
		t.Errorf("a long chain is cut into %d blocks", len(blocks))
	}
}

func TestABlockWithNoMoreToGiveStartsAgainLarger(t *testing.T) {
	f := newFixture(t, box(4, -5, 5), func(x []float64) float64 { return 1 + square(x[0]*x[1]-1) + 1e3*square(x[2]+x[3]) })
	s := NewBlocks(f.Problem, f.at(3, 3, 3, 3))
	for f.spent < 20_000 {
		f.step(s)
	}
	f.wantBest(1, 1e-6)
	if light, heavy := s.blocks[0], s.blocks[1]; heavy.restarts == 0 || heavy.cloud != nil && heavy.cloud.Samples() <= s.samples(0) {
		t.Errorf("the blocks are %+v and %+v", light, heavy)
	}
}
