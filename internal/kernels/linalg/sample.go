package linalg

import (
	"math"

	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/kernel"
)

const streamWords = len(kernel.Stream{})

// Draw fills the first rows of m with variates of mean 0 and variance 1, each lane from its
// own stream, and sets norms to each lane's sum of squares. The variates are triangular,
// which serves a search as well as normal ones at a fraction of the cost.
func (k *Kernels) Draw(m kernel.Matrix, rows int, norms []float64, streams kernel.Streams) {
	count, state := kernel.Padded(m.Len()), streams.Data()
	require(rows > 0 && rows <= m.Dim() && len(norms) >= count && len(state) >= count*streamWords, "Draw: arguments differ in size")
	for i, step := 0, perCall(count, rows); i < count; i += step {
		k.draw(m.Data()[i*m.Dim():], norms[i:min(i+step, count)], state[i*streamWords:], m.Dim(), rows)
	}
}

// MaxSquare bounds the square of a variate from [Kernels.Draw].
const MaxSquare = 6

func drawGo(tiles, norms []float64, streams []uint64, dim, rows int) {
	const unitVariance = 2.449489742783178 / (1 << 32) // √6
	for i := range norms {
		column, state := tiles[i/lanes*lanes*dim+i%lanes:], streams[i/lanes*lanes*streamWords+i%lanes:]
		stream, norm := kernel.Stream{state[0], state[lanes], state[2*lanes], state[3*lanes]}, 0.0
		for r := range rows {
			word := stream.Uint64()
			z := float64(int64(word>>32)-int64(uint32(word))) * unitVariance
			column[r*lanes], norm = z, math.FMA(z, z, norm)
		}
		norms[i] = norm
		state[0], state[lanes], state[2*lanes], state[3*lanes] = stream[0], stream[1], stream[2], stream[3]
	}
}

// Rank sets ranks to the number of scores that come before each: the lower ones, and the equal
// ones of a lower index. The scores fill whole tiles, and none is NaN. The time is quadratic.
func (k *Kernels) Rank(ranks []int, scores []float64) {
	n := len(scores)
	require(len(ranks) == n && n%lanes == 0, "Rank: the scores must fill whole tiles")
	for i, step := 0, perCall(n, n/lanes); i < n; i += step {
		k.rank(ranks[i:min(i+step, n)], scores, i)
	}
}

// rankGo ranks the scores from first on.
func rankGo(ranks []int, scores []float64, first int) {
	for i := range ranks {
		own, rank := scores[first+i], 0
		for _, score := range scores[:first+i] {
			if score <= own {
				rank++
			}
		}
		for _, score := range scores[first+i:] {
			if score < own {
				rank++
			}
		}
		ranks[i] = rank
	}
}

// Weigh looks up each lane's weight by its rank. Where that is negative, positive gets
// zero, and signed gets the weight divided by the lane's norm. All fill whole tiles.
func (k *Kernels) Weigh(positive, signed, byRank, norms []float64, ranks []int) {
	n := len(ranks)
	require(n > 0 && n%lanes == 0 && min(len(positive), len(signed), len(byRank), len(norms)) >= n, "Weigh: arguments differ in size")
	k.weigh(positive, signed, byRank, norms, ranks)
}

// leastDivisor keeps a norm or a variance of zero from doing harm.
const leastDivisor = 0x1p-60

func weighGo(positive, signed, byRank, norms []float64, ranks []int) {
	for i, rank := range ranks {
		weight := byRank[min(uint32(rank), uint32(len(ranks)-1))] // the assembly must stay in bounds too
		positive[i] = isa.Greater(weight, 0)
		signed[i] = positive[i] + isa.Lesser(weight, 0)/isa.Greater(norms[i], leastDivisor)
	}
}
