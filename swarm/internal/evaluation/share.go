package evaluation

import (
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

// A Share tells a shard's own particles from its ghosts, which are copies of other shards'
// and never become the run's best. The zero value owns all.
type Share struct {
	Lo, Hi int // its own particles
	Size   int // with the ghosts

	// Reach is how near to its own a ghost must be, around the ends too, to need a score.
	Reach int
}

// Owns reports whether a point is its own. In a burst, the numbers run on through the iterations.
func (s *Share) Owns(number int) bool {
	return s.Size == 0 || s.Lo <= number%s.Size && number%s.Size < s.Hi
}

// OwnsAll reports whether the particles from lo up to hi are its own.
func (s *Share) OwnsAll(lo, hi int) bool { return s.Size == 0 || s.Lo <= lo && hi <= s.Hi }

// Needs reports whether the tile from lo needs scores.
func (s *Share) Needs(lo int) bool {
	last := min(lo+kernel.Lanes, s.Size) - 1
	return s.Owns(lo) || min(slice.Wrap(lo-(s.Hi-1), s.Size), slice.Wrap(s.Lo-last, s.Size)) <= s.Reach
}

// Skip gives the worst score to each ghost that needs none.
func (s *Share) Skip(scores []float64) {
	for _, ghosts := range [...][2]int{{0, s.Lo}, {s.Hi, s.Size}} {
		for lo := ghosts[0]; lo < ghosts[1]; lo += kernel.Lanes {
			if !s.Needs(lo) {
				slice.Fill(scores[lo:min(lo+kernel.Lanes, s.Size)], score.Worst)
			}
		}
	}
}

// lowest returns the first of its own points with the lowest score, numbered as by
// [Worker.Score]. If none has a score, that is the worst.
func (s *Share) lowest(scores []float64, first int, picks []int) (at int, lowest float64) {
	lowest = score.Worst
	for i, own := range scores {
		if own < lowest && s.Owns(numberOf(i, first, picks)) {
			at, lowest = i, own
		}
	}
	return at, lowest
}

func numberOf(i, first int, picks []int) int {
	if picks != nil {
		return first + picks[i]
	}
	return first + i
}
