package cma

import (
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/kernel"
)

func TestPartsAddUpToTheWholeInAnyOrder(t *testing.T) {
	for _, dim := range []int{40, 130} { // with a full shape, and a diagonal one
		spreadsAfter := func(prepare func(*Cloud)) []float64 {
			c, spreads := New(fastest(), box(dim, -5, 5), repeat(1, dim), repeat(1, dim), 1301, kernel.NewStream(1, 2)), make([]float64, dim)
			prepare(c)
			for range 4 {
				generation(t, c, sphere)
			}
			c.Spreads(spreads)
			return spreads
		}
		inOrder := spreadsAfter(func(*Cloud) {})
		backwards := spreadsAfter(func(c *Cloud) {
			c.Share = func(parts int, task func(int)) {
				for part := parts - 1; part >= 0; part-- {
					task(part)
				}
			}
		})
		whole := spreadsAfter(func(c *Cloud) {
			if len(c.parts) < 2 {
				t.Fatal("the cloud has one part")
			}
			c.parts = c.parts[:1]
			c.parts[0].hi, c.parts[0].shape = c.Samples(), c.shape
		})
		if !slices.Equal(inOrder, backwards) || !slices.EqualFunc(inOrder, whole, func(a, b float64) bool { return math.Abs(a/b-1) < 1e-9 }) {
			t.Errorf("%d variables: the first spread is %v, backwards %v, and as a whole %v", dim, inOrder[0], backwards[0], whole[0])
		}
	}
}

func TestASortRanksAsTheKernelDoes(t *testing.T) {
	c := New(fastest(), box(2, -5, 5), repeat(0, 2), repeat(1, 2), mostCounted+3, kernel.NewStream(1, 2))
	c.Sample()
	c.rank(scoreOf(t, c, func(x []float64) float64 { return math.Floor(sphere(x)) }))
	counted := make([]int, len(c.ranks))
	if c.kernels.Rank(counted, c.scores); !slices.Equal(counted, c.ranks) {
		t.Error("the ranks differ")
	}
}
