package local

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// pairs descends over the integer variables, by moving two at a time. Under a
// constraint on their sum, no move of one alone is feasible.
type pairs struct {
	problem  *Problem
	route    *Route
	integers []int

	best     score.Record
	move     []float64 // that has just gained, to be tried again in longer strides
	striding bool
	started  bool // best has its score
	turn     int  // counts the variables that have been paired with others
	idle     int  // turns since a gain
}

// pairMoves are added to one variable and to another. Every variable gets to be
// either. The uneven moves keep a weighted sum, and the last two a difference.
var pairMoves = [...][2]float64{{1, -1}, {4, -4}, {32, -32}, {2, -1}, {1, -2}, {3, -2}, {2, -3}, {1, 1}, {-1, -1}}

const mostPartners, strides = 32, 8

func (p *Problem) integers() []int {
	return slices.DeleteFunc(p.movable(), func(d int) bool { return p.Space.Kinds[d] != space.Integer })
}

// NewPairs descends from each start of a route. It returns nil if there is no
// integer variable.
func NewPairs(p *Problem, route *Route) Search {
	s := &pairs{problem: p, route: route, integers: p.integers(), best: score.NewRecord(p.dim()), move: make([]float64, p.dim())}
	if len(s.integers) == 0 {
		return nil
	}
	route.next(s.best.Position)
	return s
}

func (s *pairs) partners() int { return min(len(s.integers)-1, mostPartners) }

func (s *pairs) Largest() int { return max(s.moves(), strides) }

func (s *pairs) moves() int { return 2 + s.partners()*len(pairMoves) }

func (s *pairs) Propose(r *Request) {
	x, n := s.best.Position, len(s.integers)
	if !s.started {
		r.copies(s.problem, Scores, x, 1)
		return
	}
	shift := func(i, d int, by float64) { r.Positions.Set(i, d, s.problem.Space.Clamp(d, math.Round(x[d])+by)) }
	if s.striding {
		r.copies(s.problem, Scores, x, strides)
		for _, d := range s.integers {
			for i := 0; s.move[d] != 0 && i < strides; i++ {
				shift(i, d, math.Ldexp(s.move[d], i))
			}
		}
		return
	}
	r.copies(s.problem, Scores, x, s.moves())
	own, i := s.integers[s.turn%n], 2
	shift(0, own, 1)
	shift(1, own, -1)
	for k := range s.partners() {
		// Each lap goes on to further partners.
		other := s.integers[(s.turn+1+(s.turn/n*mostPartners+k)%(n-1))%n]
		for _, move := range pairMoves {
			shift(i, own, move[0])
			shift(i, other, move[1])
			i++
		}
	}
}

func (s *pairs) Accept(r *Request) (finished bool) {
	const mostLaps = 1000
	copy(s.move, s.best.Position)
	n, gained := len(s.integers), s.best.TakeBest(r.Positions, r.Scores)
	if s.striding && !gained {
		s.striding = false
		return false
	}
	if gained && s.started {
		for _, d := range s.integers {
			s.move[d] = math.Round(s.best.Position[d]) - math.Round(s.move[d])
		}
		s.striding, s.idle, s.turn = true, 0, s.turn+1
		return s.turn >= mostLaps*n && s.end()
	}
	s.started, s.turn, s.idle = true, s.turn+1, countWhile(s.idle, !gained)
	if s.idle < n*max(slice.Parts(n-1, mostPartners), 1) && s.turn < mostLaps*n {
		return false
	}
	return s.end()
}

// end goes on to the route's next start, and reports whether there was none.
func (s *pairs) end() (finished bool) {
	s.route.ended(s.best.Position, s.best.Score, false)
	s.started, s.striding, s.turn, s.idle, s.best.Score = false, false, 0, 0, score.Worst
	_, more := s.route.next(s.best.Position)
	return !more
}

func (s *pairs) Persist(c *store.Codec, p *Problem) {
	s.problem, s.integers = p, p.integers()
	persistRoute(c, p, &s.route)
	s.best.Persist(c, p.dim())
	s.move = slice.Resize(s.move, p.dim())
	c.Floats(s.move)
	c.Flags(&s.started, &s.striding)
	store.Int(c, &s.turn, &s.idle)
	c.Require(s.turn >= 0 && len(s.integers) > 0)
}
