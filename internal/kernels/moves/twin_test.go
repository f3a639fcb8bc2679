package moves

import (
	"fmt"
	"math/rand/v2"
	"slices"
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
	n, dim   int
	streams  kernel.Streams
	arrays   [][]float64
}

func (tr *trial) vector(n int) []float64 {
	values := testkit.Guarded(tr.t, make([]float64, n), tr.atEnd)
	testkit.Fill(tr.random, values, 3, tr.specials)
	tr.arrays = append(tr.arrays, values)
	return values
}

func (tr *trial) matrix() kernel.Matrix {
	return kernel.MatrixOf(tr.vector(kernel.Padded(tr.n)*tr.dim), tr.n, tr.dim)
}

func (tr *trial) tile() *Tile {
	return &Tile{tr.vector(lanes * tr.dim), tr.vector(lanes * tr.dim), (*[lanes]float64)(tr.vector(lanes))}
}

// twins requires every back end to leave the bits of portable Go in all of a trial's arrays and streams.
func twins(t *testing.T, run func(tr *trial, k *Kernels)) {
	t.Parallel()
	for i, dim := range []int{1, 2, 5, 8, 33} {
		for variant, specials := range []float64{0, 0, 0.01, 0.5} {
			var want *trial
			for _, backend := range kernel.Backends() {
				n := 1 + (11*i+19*variant)%75
				tr := &trial{t: t, random: testkit.Random(), specials: specials, atEnd: variant%2 == 0, n: n, dim: dim, streams: kernel.NewStreams(1, 0, n)}
				if run(tr, For(backend)); want == nil {
					want = tr
				}
				what := fmt.Sprintf("%dx%d on %v", n, dim, backend)
				testkit.SameBits(t, what, slices.Concat(tr.arrays...), slices.Concat(want.arrays...))
				if !slices.Equal(tr.streams.Data(), want.streams.Data()) {
					t.Fatalf("%s: the streams differ", what)
				}
			}
		}
	}
}

func TestDampMatchesItsTwin(t *testing.T) {
	twins(t, func(tr *trial, k *Kernels) { k.Damp(tr.matrix(), tr.streams) })
}

func TestPullMatchesItsTwin(t *testing.T) {
	twins(t, func(tr *trial, k *Kernels) {
		k.Pull(tr.matrix(), tr.matrix(), tr.matrix(), tr.matrix(), tr.streams, 0.7)
	})
}

func TestContestMatchesItsTwin(t *testing.T) {
	twins(t, func(tr *trial, k *Kernels) {
		for turn := range lanes {
			a, b := tr.tile(), tr.tile()
			a.Scores[1] = b.Scores[1^turn]
			k.Contest(a, b, tr.vector(lanes*tr.dim), turn)
		}
	})
}

func TestPickMatchesItsTwin(t *testing.T) {
	twins(t, func(tr *trial, k *Kernels) {
		sources := testkit.Guarded(tr.t, make([]uint32, lanes*tr.dim), tr.atEnd)
		for c := range sources {
			sources[c] = tr.random.Uint32N(uint32(tr.n) + 2)
		}
		sources[3] = 1<<32 - 1
		k.Pick(tr.vector(lanes*tr.dim), tr.matrix(), sources)
	})
}
