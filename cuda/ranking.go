//go:build cuda

package cuda

import (
	"slices"

	"github.com/starling-pso/starling/internal/device"
)

// A ranking is what the device knows of the order of its particles: the run's best, and
// the leader of each part, which is a group or a layer. kernels/swarm.cuh explains the buffers.
type ranking struct {
	device.Shape
	parts   int
	threads int  // of the kernel conclude
	current bool // the parts' leaders are

	known   device.Best // the score and position of the run's best, as the device has them
	passing []record    // one, on its way to or from the device

	record, position, lowestScores, lowestBests *buffer
	turns, partLeaders, partScores, groupBests  *buffer
}

// A record is laid out like the Best in kernels/swarm.cuh.
type record struct {
	score, value     float64
	index, iteration int
}

// A ranked is laid out like the Ranked in kernels/rank.cuh.
type ranked struct {
	_ float64
	_ int
}

// longestShortPart is the most particles that one thread searches for their leader.
const longestShortPart = 2 * blockThreads

func newRanking(g *gpu, shape device.Shape, n, dim int) ranking {
	blocks := ceilDiv(n, warp) // at most
	r := ranking{
		Shape: shape, threads: blockThreads, passing: make([]record, 1),
		record: reserve[record](g, 1), position: reserve[float64](g, dim), lowestScores: reserve[ranked](g, blocks),
	}
	if shape.Part() == 0 {
		return r
	}
	r.parts = ceilDiv(n, shape.Part())
	r.partLeaders, r.partScores = reserve[int](g, r.parts), reserve[float64](g, r.parts)
	if shape.Part() > longestShortPart {
		r.lowestBests = reserve[ranked](g, blocks)
		r.threads += r.parts * blockThreads
	} else {
		r.threads += r.parts
	}
	if shape.Group > 0 {
		r.groupBests = reserveMatrix(g, r.parts, dim)
	} else {
		r.turns = reserve[int](g, r.parts)
	}
	return r
}

// conclude follows the keeping of the first n particles.
func (s *swarm) conclude(n, iteration int) {
	s.gpu.launchFrom(s.gpu.shipped, "conclude", s.ranking.threads, s.state, n, spreadBlock(n), iteration)
	s.ranking.current = true
}

// findLeaders brings those of the parts up to date.
func (s *swarm) findLeaders() {
	const noIteration = -1
	r := &s.ranking
	if r.current || r.parts == 0 {
		return
	}
	if r.lowestBests != nil {
		s.gpu.launch("survey", s.n, s.state)
	}
	s.conclude(s.n, noIteration)
}

// sendBest tells the device of a best that has been found without it.
func (s *swarm) sendBest(best *device.Best) {
	r := &s.ranking
	if best.Score == r.known.Score && slices.Equal(bytesOf(best.Position), bytesOf(r.known.Position)) {
		return
	}
	r.passing[0] = record{score: best.Score}
	upload(s.gpu, r.record, r.passing)
	upload(s.gpu, r.position, best.Position)
	r.remember(best)
}

func (r *ranking) remember(best *device.Best) {
	r.known.Score, r.known.Position = best.Score, append(r.known.Position[:0], best.Position...)
}

func (s *swarm) fetchBest(best *device.Best) {
	r := &s.ranking
	download(s.gpu, r.passing, r.record)
	if f := r.passing[0]; s.gpu.err == nil && f.score < best.Score {
		download(s.gpu, best.Position, r.position)
		best.Score, best.Value, best.Index, best.Iteration = f.score, f.value, f.index, f.iteration
		r.remember(best)
	}
}

func (s *swarm) PartScores(scores []float64) error {
	return s.gpu.do(func() {
		s.findLeaders()
		download(s.gpu, scores[:s.ranking.parts], s.ranking.partScores)
	})
}

// CycleLeaders reverses them, and then all but the last. That rotates them by one in two
// rounds of exchanges, each of which can be done in parallel.
func (s *swarm) CycleLeaders() error {
	r := &s.ranking
	return s.gpu.do(func() {
		s.findLeaders()
		for _, count := range [...]int{r.parts, r.parts - 1} {
			s.gpu.launch("reverseLeaders", count/2, s.state, count)
		}
		r.current = false
	})
}
