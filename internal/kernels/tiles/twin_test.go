package tiles

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
)

// A trial hands out random arrays that touch a guard page, and remembers them.
type trial struct {
	t          *testing.T
	random     *rand.Rand
	specials   float64
	atEnd      bool
	count, dim int
	arrays     [][]float64
}

func (tr *trial) vector(n int) []float64 {
	values := testkit.Guarded(tr.t, make([]float64, n), tr.atEnd)
	testkit.Fill(tr.random, values, 3, tr.specials)
	tr.arrays = append(tr.arrays, values)
	return values
}

func (tr *trial) perLane() []float64 { return tr.vector(kernel.Padded(tr.count)) }

func (tr *trial) matrix() kernel.Matrix {
	return kernel.MatrixOf(tr.vector(kernel.Padded(tr.count)*tr.dim), tr.count, tr.dim)
}

// twins runs some kernels on matrices of several sizes. Every back end must leave the
// same bits as portable Go in all the arrays of the trial.
func twins(t *testing.T, run func(tr *trial, k *Kernels)) {
	for i, dim := range []int{1, 2, 3, 5, 8, 13, 33} {
		for variant, specials := range []float64{0, 0, 0.002, 0.3} {
			count := 1 + (11*i+19*variant)%75
			t.Run(fmt.Sprintf("%dx%d", count, dim), func(t *testing.T) {
				var want [][]float64
				for _, backend := range kernel.Backends() {
					tr := &trial{t: t, random: testkit.Random(), specials: specials, atEnd: variant%2 == 0, count: count, dim: dim}
					run(tr, For(backend))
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

func TestDecodeTwins(t *testing.T) {
	twins(t, func(tr *trial, k *Kernels) {
		kinds := []*Mapping{
			{Lower: -2, Upper: 1}, nil, {Exponential: true, Lower: 0.1, Upper: 1e300, Exact: []Exact{{-1, 7}, {0, 8}, {1.5, 9}}},
			{Lower: math.Inf(-1), Upper: math.Inf(1)}, {Exponential: true, Lower: 1e-300, Upper: 5},
		}
		mappings := slices.Repeat(kinds, tr.dim)[:tr.dim]
		k.Decode(tr.matrix(), tr.matrix(), testkit.Guarded(tr.t, mappings, tr.atEnd))
		runtime.KeepAlive(kinds) // the collector does not look between guard pages
	})
}

func TestPullTwins(t *testing.T) {
	twins(t, func(tr *trial, k *Kernels) {
		for _, size := range []int{1, 2, 7, 10, tr.count} {
			positions, whole := tr.matrix(), tr.count/size*size
			for d := range tr.dim {
				positions.Set(tr.count/2, d, positions.At(tr.count/3, d))
			}
			var bodies Bodies
			k.Load(&bodies, positions, tr.vector(tr.count), size)
			bodies.values = testkit.Guarded(tr.t, bodies.values, tr.atEnd)
			puller := k.NewPuller(Law{Strength: 0.3, Repel: 2, Literal: size%2 == 1, Scales: tr.vector(tr.dim)})
			accelerations, offsets := tr.matrix(), []int{1, size - 1, size / 2, 1, size / 3}
			puller.Pull(accelerations, &bodies, 0, whole, 0, size, offsets)
			if whole < tr.count {
				puller.Pull(accelerations, &bodies, whole, tr.count, whole, tr.count-whole, offsets)
			}
		}
	})
}

func TestKeysTwins(t *testing.T) {
	twins(t, func(tr *trial, k *Kernels) {
		points, axes := tr.matrix(), testkit.Guarded(tr.t, make([]Axis, tr.dim), tr.atEnd)
		for i, x := range points.Data() {
			if !finite(x) {
				points.Data()[i] = 0
			}
		}
		for d := range axes {
			axes[d] = Axis{Density: []float64{3, 0, 1e200}[d%3], Phase: tr.random.Float64(), Reach: 0.04, Salt: tr.random.Uint64()}
		}
		for first := 0; first < tr.count; first += lanes {
			var keys Keys
			k.Keys(&keys, points.Slice(first, first+lanes), axes)
			tr.arrays = append(tr.arrays, keys.Crossings[:])
			for _, key := range slices.Concat(keys.Low[:], keys.High[:]) {
				tr.arrays = append(tr.arrays, []float64{float64(key >> 32), float64(uint32(key))})
			}
		}
	})
}

func TestFirstHeardTwins(t *testing.T) {
	twins(t, func(tr *trial, k *Kernels) {
		candidates, l := testkit.Guarded(tr.t, make([]uint64, tr.count), tr.atEnd), new(Listeners)
		for i := range candidates {
			candidates[i] = tr.random.Uint64N(1 << min(tr.dim+3, 32))
		}
		for i := range lanes {
			l.Own[i], l.Step[i], l.StartLow[i], l.StartHigh[i] = uint64(5+i), tr.random.Uint64(), tr.random.Uint64(), tr.random.Uint64()
		}
		for _, limit := range []uint64{1, 1 << 59, 1 << 63, math.MaxUint64} {
			for _, leader := range k.FirstHeard(l, candidates, limit) {
				tr.arrays = append(tr.arrays, []float64{float64(leader)})
			}
		}
	})
}

func TestVectorTwins(t *testing.T) {
	twins(t, func(tr *trial, k *Kernels) {
		k.Largest(tr.perLane(), tr.matrix())
		k.Dots(tr.perLane(), tr.matrix(), tr.matrix())
		k.Scale(tr.matrix(), tr.perLane())
		k.AddScaled(tr.matrix(), tr.perLane(), tr.matrix())
		k.Weigh(tr.matrix(), tr.matrix(), tr.matrix())
	})
}

func TestStepTwins(t *testing.T) {
	twins(t, func(tr *trial, k *Kernels) {
		kinds := []kernel.Limit{{Lower: -1, Upper: 2}, {}, {Lower: 0, Upper: 1e300}}
		walls := testkit.Guarded(tr.t, slices.Repeat(kinds, tr.dim)[:tr.dim], tr.atEnd)
		k.Sizes(tr.matrix(), tr.matrix(), tr.perLane(), walls)
		k.Advance(tr.matrix(), tr.matrix(), tr.matrix(), walls)
		x, sizes, steps := tr.matrix(), tr.matrix(), tr.matrix()
		before := slices.Clone(sizes.Data())
		blocked := k.Block(x, sizes, steps, walls)
		same := slices.EqualFunc(before, sizes.Data(), func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) })
		if blocked == same || k.Block(x, sizes, steps, walls) {
			tr.t.Error("Block does not report whether it has zeroed a size")
		}
	})
}
