package swarm

import (
	"math"
	"slices"
)

// groups is the topology of isolated swarms: runs of consecutive particles,
// each of which follows its own best. The last may be short.
type groups struct {
	size int
}

// buildGroups cuts the swarm into groups of the size that the user sets.
func buildGroups(a *algorithm, set *settings) *groups {
	g := &groups{min(set.count("size", 10, 1), a.size)}
	a.topology, a.groupSize = g, g.size
	return g
}

func (*groups) plan(*Swarm) {}

func (g *groups) groupLength() int { return g.size }

func (g *groups) reach() int { return g.size - 1 }

func (g *groups) lead(w *worker, first int, leaders []int) {
	s := w.swarm
	for lo := first - first%g.size; len(leaders) > 0; lo += g.size {
		hi := min(lo+g.size, s.particles.len())

		// A group may span many blocks, and is searched only for the first.
		if known := &w.groupLeader; known.group != lo || known.iteration != s.iteration+w.step {
			known.group, known.iteration, known.index = lo, s.iteration+w.step, s.particles.bestOf(lo, hi)
		}
		run := min(hi-first, len(leaders))
		fill(leaders[:run], w.groupLeader.index)
		first, leaders = first+run, leaders[run:]
	}
}

// bestOf returns the first of the particles from lo to hi with the lowest best.
func (p *particles) bestOf(lo, hi int) int {
	scores := p.bestScores[lo:hi]
	best, lowest := 0, orderOf(scores[0])
	for i, score := range scores {
		if order := orderOf(score); order < lowest {
			best, lowest = i, order
		}
	}
	return lo + best
}

// orderOf maps scores to integers in the same order. Comparing those needs no
// branch, which the scores of a swarm would often mispredict.
func orderOf(score float64) int64 {
	bits := int64(math.Float64bits(score))
	return bits ^ int64(uint64(bits>>63)>>1)
}

// better returns whichever of two particles has the lower best, or index.
func (p *particles) better(i, j int) int {
	if a, b := p.bestScores[i], p.bestScores[j]; b < a || b == a && j < i {
		return j
	}
	return i
}

// bestAmong returns the best of particle i and its informants.
func (p *particles) bestAmong(i int, informants []int) int {
	for _, j := range informants {
		i = p.better(i, j)
	}
	return i
}

// identity returns the numbers from 0 to n-1.
func identity(n int) []int {
	order := slices.Grow([]int(nil), n)
	for i := range n {
		order = append(order, i)
	}
	return order
}
