package local

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/swarm/internal/score"
)

func wholeNumbers(source *rand.Rand, n, most int) (numbers []float64) {
	for range n {
		numbers = append(numbers, float64(source.IntN(2*most+1)-most))
	}
	return numbers
}

// lowestByEnumeration tries every whole point from variable d on.
func (f *fixture) lowestByEnumeration(x []float64, d int) float64 {
	if d == len(x) {
		return f.at(x...).Score
	}
	lowest := score.Worst
	lower, upper := f.wholeBounds(d)
	for x[d] = lower; x[d] <= upper; x[d]++ {
		lowest = min(lowest, f.lowestByEnumeration(x, d+1))
	}
	return lowest
}

// The quadratics are convex, or else of variables with two values.
func TestBranchingFindsWhatEnumerationDoes(t *testing.T) {
	source := testkit.Random()
	for trial := range 120 {
		bounds, sign := integerBox(4, -3, 3), 1.0
		if trial%2 == 1 {
			bounds, sign = integerBox(10, 0, 1), -1
		}
		n := len(bounds)
		slopes, steep, mild := wholeNumbers(source, n, 30), wholeNumbers(source, n, 5), wholeNumbers(source, n, 5)
		f := newFixture(t, bounds, func(x []float64) float64 {
			return qr.Dot(slopes, x) + 20*square(qr.Dot(steep, x)-3) + sign*square(qr.Dot(mild, x))
		})
		for _, equality := range []bool{false, true}[:trial%3] {
			weights := wholeNumbers(source, n, 7)
			f.subjectTo(func(x []float64) float64 { return qr.Dot(weights, x) - weights[0] - weights[1] }, equality, 1e-9)
		}
		s := NewBranching(f.Problem, filled(n, 0))
		f.run(s, 20_000)
		if want := f.lowestByEnumeration(filled(n, 0), 0); f.best.Score != want || s.Unproven {
			t.Errorf("trial %d: found %v, want %v", trial, f.best.Score, want)
		}
	}
}

func TestAReducedLatticeIsABasisOfShortMoves(t *testing.T) {
	l := reduceLattice([][]float64{{1000, 1618, 2718}, {0, 1, 0.5}, {0, 0, 1}})
	for i, form := range l.forms {
		for j, move := range l.moves {
			if product := qr.Dot(form, move); (product == 1) != (i == j) || product != 0 && product != 1 {
				t.Errorf("form %d of move %d is %v", i, j, product)
			}
		}
		if steep := qr.Dot([]float64{1000, 1618, 2718}, l.moves[i]); math.Abs(steep) > 30 {
			t.Errorf("the move %v is no short one", l.moves[i])
		}
	}
}

func TestATreeThatOutgrowsASliceCarriesOnFromAFile(t *testing.T) {
	t.Parallel()
	const n = 40
	source, path := testkit.Random(), filepath.Join(t.TempDir(), "search")
	couplings := slices.Collect(slices.Chunk(wholeNumbers(source, n*n, 9), n))
	f := newFixture(t, integerBox(n, 0, 1), func(x []float64) (sum float64) {
		for i, row := range couplings {
			sum += (2*x[i] - 1) * (2*qr.Dot(row, x) - total(row))
		}
		return sum
	})
	s := NewBranching(f.Problem, filled(n, 0))
	for s.stage != growing || s.slices < 2 {
		if f.step(s) {
			t.Fatal("the tree was small")
		}
	}
	var loaded Search = s
	f.reload(path, &loaded, false)
	if got, want := loaded.(*Branching).trees[0], s.trees[0]; got.work != want.work || !slices.Equal(got.pending, want.pending) || !s.Unproven {
		t.Errorf("the tree has %v pending, want %v", got.pending, want.pending)
	}
}

// Their constraints are dependent and their vertices degenerate, which rounding makes look like contradictions.
func TestBranchingSolvesAssignmentsFromAnyStart(t *testing.T) {
	t.Parallel()
	source := testkit.Random()
	for trial := range 40 {
		n := 5 + trial%8
		costs := wholeNumbers(source, n*n, 20)
		for i := range n {
			costs[i*n+(i+trial)%n] = -21
		}
		f := newFixture(t, integerBox(n*n, 0, 1), func(x []float64) float64 { return qr.Dot(costs, x) })
		for k := range n {
			f.subjectTo(func(x []float64) float64 { return total(x[k*n:][:n]) - 1 }, true, 1e-9)
			f.subjectTo(func(x []float64) (sum float64) {
				for i := range n {
					sum += x[i*n+k]
				}
				return sum - 1
			}, true, 1e-9)
		}
		start := make([]float64, n*n)
		for d := range start {
			start[d] = float64(source.IntN(2))
		}
		for s := NewBranching(f.Problem, start); s.stage == probing && s.models == 0 || s.stage == trying; {
			f.step(s)
		}
		f.wantBest(float64(-21*n), 0)
	}
}
