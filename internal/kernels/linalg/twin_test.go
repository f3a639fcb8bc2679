package linalg

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
)

// A trial hands out random arrays that touch a guard page, and remembers them.
type trial struct {
	t        *testing.T
	random   *rand.Rand
	specials float64
	atEnd    bool
	arrays   [][]float64
}

func (tr *trial) guard(values []float64) []float64 {
	values = testkit.Guarded(tr.t, values, tr.atEnd)
	tr.arrays = append(tr.arrays, values)
	return values
}

func (tr *trial) vector(n int) []float64 {
	values := make([]float64, n)
	testkit.Fill(tr.random, values, 3, tr.specials)
	return tr.guard(values)
}

func (tr *trial) padded(n int) []float64 { return tr.vector(kernel.Padded(n)) }

func (tr *trial) matrix(count, dim int) kernel.Matrix {
	return kernel.MatrixOf(tr.vector(kernel.Padded(count)*dim), count, dim)
}

func (tr *trial) note(values ...float64) { tr.arrays = append(tr.arrays, values) }

// twins runs some kernels for several numbers of variables and of samples. Every back
// end must leave the same bits as portable Go in all the arrays of the trial.
func twins(t *testing.T, run func(tr *trial, k *Kernels, n, count int)) {
	for i, n := range []int{1, 2, 3, 4, 5, 7, 8, 9, 12, 15, 16, 17, 23, 24, 33, 47, 100} {
		for variant, specials := range []float64{0, 0, 0.002, 0.3} {
			count := 1 + (11*i+19*variant)%75
			t.Run(fmt.Sprintf("%dx%d", count, n), func(t *testing.T) {
				var want [][]float64
				for _, backend := range kernel.Backends() {
					tr := &trial{t: t, random: testkit.Random(), specials: specials, atEnd: variant%2 == 0}
					run(tr, For(backend), n, count)
					if want == nil {
						want = tr.arrays
					}
					for j, got := range tr.arrays {
						testkit.SameBits(t, fmt.Sprint(backend, " array ", j), got, want[j])
					}
				}
			})
		}
	}
}

func TestVectorTwins(t *testing.T) {
	twins(t, func(tr *trial, k *Kernels, n, _ int) {
		tr.note(k.Dot(tr.vector(n), tr.vector(n)))
		k.Blend(tr.vector(n), 0.3, -1.7, tr.vector(n))
		k.Scale(tr.vector(n), 0.3)
		k.Multiply(tr.vector(n), 0.3, tr.vector(n), tr.vector(n))
		k.Clamp(tr.vector(n), tr.vector(n), tr.vector(n))
		k.BlendSquares(tr.padded(n), 0.9, 0.3, -1.7, tr.padded(n), -2)
	})
}

func TestTransposeTwins(t *testing.T) {
	twins(t, func(tr *trial, k *Kernels, n, count int) {
		stride := n + count%3
		k.ToRows(tr.vector((count-1)*stride+n), stride, tr.matrix(count, n))
		k.FromRows(tr.matrix(count, n), tr.vector((count-1)*stride+n), stride)
		k.Fill(tr.matrix(count, n), tr.vector(n))
	})
}

func TestSumTwins(t *testing.T) {
	twins(t, func(tr *trial, k *Kernels, n, count int) {
		rows := PaddedRows(n)
		k.SumLanes(tr.vector(rows), tr.matrix(count, rows), tr.padded(count))
		k.SumSquares(tr.vector(rows), tr.matrix(count, rows), tr.padded(count))
	})
}

func TestSymmetricTwins(t *testing.T) {
	twins(t, func(tr *trial, k *Kernels, n, _ int) {
		m := k.NewSymmetric(n)
		m.data, m.padded = tr.guard(m.data), tr.guard(m.padded)
		m.SetIdentity(0.7)
		m.RankTwo(tr.vector(n), tr.vector(n))
		m.MulVec(tr.vector(n), tr.vector(n))
	})
}

func TestCovarianceTwins(t *testing.T) {
	twins(t, func(tr *trial, k *Kernels, n, count int) {
		c, rows := k.NewCovariance(n), PaddedRows(n)
		for _, array := range []*[]float64{&c.matrix.data, &c.factor.data, &c.steps, &c.weighted} {
			*array = tr.guard(*array)
		}
		for _, keep := range []float64{1000, 0.9, 0} { // the last is not positive definite
			c.Update(keep, tr.matrix(count, rows), tr.vector(count), tr.padded(n), 0.1)
			if c.Factorise(tr.padded(n)) {
				tr.note(1)
			} else {
				tr.note(0)
			}
			c.Shape(tr.matrix(count, rows), tr.matrix(count, rows))
		}
	})
}

func TestSampleTwins(t *testing.T) {
	twins(t, func(tr *trial, k *Kernels, n, count int) {
		streams := kernel.NewStreams(1, 0, count)
		for range 2 {
			k.Draw(tr.matrix(count, n+count%2), n, tr.padded(count), streams)
		}
		scores, ranks := tr.padded(count), testkit.Guarded(tr.t, make([]int, kernel.Padded(count)), tr.atEnd)
		for i, score := range scores {
			if math.IsNaN(score) {
				scores[i] = math.Inf(1)
			}
		}
		k.Rank(ranks, scores)
		ranks[0] -= n % 2 * 1000 // out of range
		k.Weigh(tr.padded(count), tr.padded(count), tr.padded(count), tr.padded(count), ranks)
	})
}

func TestFrameTwins(t *testing.T) {
	twins(t, func(tr *trial, k *Kernels, n, count int) {
		limits := make([]kernel.Limit, n+n/2)
		for _, d := range tr.random.Perm(len(limits))[:n] {
			limits[d] = kernel.Limit{Lower: -float64(d % 3), Upper: 2}
		}
		f := k.NewFrame(limits)
		f.Mean, f.Scale, f.Least, f.Most = tr.padded(n), tr.padded(n), tr.padded(n), tr.padded(n)
		f.lower, f.upper, f.Free = tr.guard(f.lower), tr.guard(f.upper), testkit.Guarded(tr.t, f.Free, tr.atEnd)
		f.Place(tr.matrix(count, len(limits)), tr.matrix(count, n+count%2))
		f.Displacements(tr.matrix(count, len(limits)), tr.matrix(count, n+count%2))
		f.Advance(tr.padded(n))
		f.Standardise(tr.padded(n), tr.padded(n))
		f.Resize(0.7)
		k.Scale(f.Most, 100) // so that walls pull
		f.Resize(1.3)
	})
}
