package local

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// interactions finds which variables act together, by recursive differential grouping.
// Two sets of variables are apart if moving both changes the score by the sum of what
// moving each does. A set that is not apart from the group in hand is halved.
type interactions struct {
	problem     *Problem
	base, moved []float64 // each variable's value, and the one that it is moved to

	groups [][]int // that are complete
	alone  []int   // variables that act with no other
	group  []int   // in hand
	rest   []int   // in no group so far

	pending [][2]int // stretches of rest that are still to be tested
	linked  []int    // with the group, by the tests so far
}

// mostTests are made in one request.
const mostTests = 31

func newInteractions(p *Problem, base []float64) *interactions {
	s := &interactions{problem: p, base: slices.Clone(base), moved: make([]float64, len(base)), rest: p.continuous()}
	for d, x := range base {
		lower, upper := p.Space.Window(d, x)
		share := float64(tuning.InteractionStep * (1 + p.Random.Float64()))
		s.moved[d] = p.Space.Clamp(d, x+math.Copysign(share*(upper-lower), (upper-x)-(x-lower)))
	}
	s.nextGroup()
	return s
}

func (s *interactions) complete() bool { return len(s.pending) == 0 }

func (s *interactions) tests() [][2]int { return s.pending[max(len(s.pending)-mostTests, 0):] }

// propose asks for pairs of points, without and with the group's move: at the base, and
// with each stretch moved.
func (s *interactions) propose(r *Request) {
	r.copies(s.problem, Scores, s.base, 2+2*len(s.tests()))
	move := func(i int, variables []int) {
		for _, d := range variables {
			r.Positions.Set(i, d, s.moved[d])
		}
	}
	move(1, s.group)
	for k, stretch := range s.tests() {
		move(2*k+2, s.rest[stretch[0]:stretch[1]])
		move(2*k+3, s.rest[stretch[0]:stretch[1]])
		move(2*k+3, s.group)
	}
}

func (s *interactions) accept(scores []float64) {
	tests := slices.Clone(s.tests())
	s.pending = s.pending[:len(s.pending)-len(tests)]
	for k, stretch := range tests {
		switch lo, hi := stretch[0], stretch[1]; {
		case s.addUp(scores[0], scores[1], scores[2*k+2], scores[2*k+3]):
		case hi-lo == 1:
			s.linked = append(s.linked, s.rest[lo])
		default:
			s.pending = append(s.pending, [2]int{lo, (lo + hi) / 2}, [2]int{(lo + hi) / 2, hi})
		}
	}
	if len(s.pending) == 0 {
		s.growGroup()
	}
}

// addUp reports whether two moves do, but for the rounding of a sum over all the variables.
func (s *interactions) addUp(neither, one, other, both float64) bool {
	size := math.Abs(neither) + math.Abs(one) + math.Abs(other) + math.Abs(both)
	excess := math.Abs((both - other) - (one - neither))
	return !score.Finite(excess) || excess <= 0x1p-53*(math.Sqrt(float64(len(s.base)))+2)*size
}

// growGroup takes in the linked variables, and goes on to those that they are linked with.
// A chain of groups that overlap is cut where it would outgrow a full covariance.
func (s *interactions) growGroup() {
	linked := s.linked
	s.linked = nil
	if len(linked) == 0 || len(s.group) > 1 && len(s.group)+len(linked) > tuning.MostFullShape {
		s.nextGroup()
		return
	}
	slices.Sort(linked)
	s.group = append(s.group, linked...)
	s.rest = slices.DeleteFunc(s.rest, func(d int) bool { _, found := slices.BinarySearch(linked, d); return found })
	if len(s.rest) == 0 || len(s.group) >= tuning.MostFullShape {
		s.nextGroup()
		return
	}
	s.pending = [][2]int{{0, len(s.rest)}}
}

func (s *interactions) nextGroup() {
	if len(s.group) > 1 {
		s.groups = append(s.groups, s.group)
	} else {
		s.alone = append(s.alone, s.group...)
	}
	if len(s.rest) < 2 {
		s.alone, s.group, s.rest = append(s.alone, s.rest...), nil, nil
		return
	}
	s.group, s.rest = []int{s.rest[0]}, s.rest[1:]
	s.pending = [][2]int{{0, len(s.rest)}}
}

// blocks returns sets of variables that each suit one cloud, or nil if all act together.
func (s *interactions) blocks() (blocks [][]int) {
	if len(s.groups) == 1 && len(s.alone) == 0 {
		return nil
	}
	cut := func(variables []int, most int) {
		if n := len(variables); n > 0 {
			blocks = slices.AppendSeq(blocks, slices.Chunk(variables, slice.Parts(n, slice.Parts(n, most))))
		}
	}
	for _, group := range s.groups {
		cut(group, tuning.MostFullShape)
	}
	cut(s.alone, tuning.LoneVariables)
	return blocks
}

func (s *interactions) persist(c *store.Codec, p *Problem) {
	s.problem, s.base, s.moved = p, slice.Resize(s.base, p.dim()), slice.Resize(s.moved, p.dim())
	c.Rows(s.base, s.moved)
	store.List(c, &s.groups, 1, func(group *[]int) { p.persistVariables(c, group) })
	for _, variables := range [...]*[]int{&s.alone, &s.group, &s.rest, &s.linked} {
		p.persistVariables(c, variables)
	}
	store.List(c, &s.pending, 2, func(stretch *[2]int) {
		store.Indices(c, stretch[:], len(s.rest)+1)
		c.Require(stretch[0] < stretch[1])
	})
}

func (p *Problem) persistVariables(c *store.Codec, variables *[]int) {
	store.List(c, variables, 1, func(d *int) { store.Index(c, d, p.dim()) })
}
