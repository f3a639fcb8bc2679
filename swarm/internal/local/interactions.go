package local

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// Interactions finds which variables act together, by recursive differential grouping.
// Two sets of variables are apart if moving both changes the score by the sum of what
// moving each does. A set that is not apart from the group in hand is cut in four.
//
// A group grows from a variable that no other has covered, and may overlap those before it.
type Interactions struct {
	problem     *Problem
	base, moved []float64 // each variable's value, and the one that it is moved to
	spent       int

	groups [][]int // that are complete
	seeds  []int   // variables in none of those, or only in ones too large for a covariance
	group  []int   // in hand
	rest   []int   // all the others

	pending [][2]int // stretches of rest that are still to be tested
	linked  []int    // with the group, by the tests so far
}

// mostTests are made in one request.
const mostTests = 31

// CanSplit reports whether a problem suits [Interactions] and a [Block].
func CanSplit(p *Problem) bool {
	return len(p.Constraints) == 0 && p.dim() > tuning.MostFullShape && p.dim() <= tuning.MostSplit && len(p.continuous()) > tuning.MostFullShape
}

// NewInteractions tests about a position. It draws from the problem's own source.
func NewInteractions(p *Problem, base []float64) *Interactions {
	s := &Interactions{problem: p, base: slices.Clone(base), moved: make([]float64, len(base)), seeds: p.continuous()}
	for d, x := range base {
		lower, upper := p.Space.Window(d, x)
		share := float64(tuning.InteractionStep * (1 + p.Random.Float64()))
		s.moved[d] = p.Space.Clamp(d, x+math.Copysign(share*(upper-lower), (upper-x)-(x-lower)))
	}
	s.rest = p.continuous()
	s.beginGroup()
	return s
}

func (s *Interactions) tests() [][2]int { return s.pending[max(len(s.pending)-mostTests, 0):] }

// Largest implements [Search].
func (s *Interactions) Largest() int { return 2 + 2*mostTests }

// Propose implements [Search]. It asks for pairs of points, without and with the group's
// move: at the base, and with each stretch moved.
func (s *Interactions) Propose(r *Request) {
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

// Accept implements [Search].
func (s *Interactions) Accept(r *Request) (finished bool) {
	scores, tests := r.Scores, slices.Clone(s.tests())
	s.pending, s.spent = s.pending[:len(s.pending)-len(tests)], s.spent+len(scores)
	for k, stretch := range tests {
		switch lo, hi := stretch[0], stretch[1]; {
		case s.addUp(scores[0], scores[1], scores[2*k+2], scores[2*k+3]):
		case hi-lo == 1:
			s.linked = append(s.linked, s.rest[lo])
		default:
			for size := slice.Parts(hi-lo, 4); lo < hi; lo += size { // as few tests as halving takes, in half the requests
				s.pending = append(s.pending, [2]int{lo, min(lo+size, hi)})
			}
		}
	}
	if len(s.pending) == 0 {
		s.growGroup()
	}
	return len(s.pending) == 0
}

// addUp reports whether two moves do, but for the rounding of a sum over all the variables.
func (s *Interactions) addUp(neither, one, other, both float64) bool {
	size := math.Abs(neither) + math.Abs(one) + math.Abs(other) + math.Abs(both)
	excess := math.Abs((both - other) - (one - neither))
	return !score.Finite(excess) || excess <= 0x1p-53*(math.Sqrt(float64(len(s.base)))+2)*size
}

// growGroup takes in all that the seed is linked with. While the group is small, it goes on
// to what those are linked with, so a chain is cut into stretches.
func (s *Interactions) growGroup() {
	linked := slices.Sorted(slices.Values(s.linked))
	s.linked = nil
	grows := len(linked) > 0 && (len(s.group) == 1 || len(s.group)+len(linked) <= tuning.MostFullShape)
	if grows {
		s.group, s.rest = append(s.group, linked...), without(s.rest, linked)
	}
	if grows && len(s.group) < tuning.BlockVariables && len(s.rest) > 0 {
		s.pending = [][2]int{{0, len(s.rest)}}
		return
	}
	s.endGroup()
}

func (s *Interactions) endGroup() {
	slices.Sort(s.group)
	isNew := !slices.ContainsFunc(s.groups, func(group []int) bool { return slices.Equal(group, s.group) })
	if isNew {
		s.groups = append(s.groups, s.group)
	}
	// A large group may only be two small ones that share its seed, unless it is found again.
	if len(s.group) <= tuning.MostFullShape || !isNew || len(s.rest) == 0 {
		s.seeds = without(s.seeds, s.group)
	}
	members := 0
	for _, group := range s.groups {
		members += len(group)
	}
	if dim := len(s.base); len(s.seeds) > 0 && s.spent < tuning.MostTesting*dim && members < tuning.MostOverlap*dim {
		s.rest = s.problem.continuous()
		s.beginGroup()
	}
}

func (s *Interactions) beginGroup() {
	s.group, s.seeds = []int{s.seeds[0]}, s.seeds[1:]
	s.rest = without(s.rest, s.group)
	s.pending = [][2]int{{0, len(s.rest)}}
}

// without removes some variables, which are in order, from a list.
func without(list, sorted []int) []int {
	return slices.DeleteFunc(list, func(d int) bool { _, found := slices.BinarySearch(sorted, d); return found })
}

// Groups returns sets of variables that are each worth a search of their own, or nil if all act
// together. Small groups are packed together, and so are any variables that were left untested.
func (s *Interactions) Groups() (groups [][]int) {
	if len(s.groups) == 0 || len(s.groups[0]) == len(s.problem.continuous()) {
		return nil
	}
	var pack []int
	for _, group := range slices.AppendSeq(slices.Clip(s.groups), slices.Chunk(s.seeds, 1)) {
		if len(group) >= tuning.LeastBlockVariables {
			groups = append(groups, group)
		} else if pack = append(without(pack, group), group...); len(pack) >= tuning.BlockVariables {
			groups, pack = append(groups, pack), nil
		}
	}
	if len(pack) > 0 {
		groups = append(groups, pack)
	}
	return groups
}

// Persist implements [Search].
func (s *Interactions) Persist(c *store.Codec, p *Problem) {
	s.problem, s.base, s.moved = p, slice.Resize(s.base, p.dim()), slice.Resize(s.moved, p.dim())
	c.Rows(s.base, s.moved)
	store.Int(c, &s.spent)
	store.List(c, &s.groups, 1, func(group *[]int) { p.persistVariables(c, group) })
	for _, variables := range [...]*[]int{&s.seeds, &s.group, &s.rest, &s.linked} {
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
