package local

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// pairs descends over the integer variables, by making two moves at a time. Under a
// constraint on their sum, no move of one variable alone is feasible. It also learns
// better moves, which follow a valley or a constraint.
type pairs struct {
	problem *Problem
	route   *Route
	basis   []move

	best     score.Record
	stride   []float64 // that has just gained, to be tried again in longer strides
	striding bool
	started  bool // best has its score
	turn     int  // counts the moves that have been paired with others
	idle     int  // turns since a gain
}

// A move shifts some integers.
type move []shift

type shift struct {
	variable int
	by       float64
}

// pairMoves multiply one move of the basis and another. Every move gets to be
// either. The uneven pairs keep a weighted sum, and the first four are two moves and their opposites.
var pairMoves = [...][2]float64{{1, -1}, {-1, 1}, {1, 1}, {-1, -1}, {4, -4}, {32, -32}, {2, -1}, {1, -2}, {3, -2}, {2, -3}}

// soloMoves multiply one move alone. Without the long ones, a search would zigzag along a band.
var soloMoves = [...]float64{1, -1, 64, -64}

const mostPartners, strides = 32, 8

func (p *Problem) integers() []int {
	return slices.DeleteFunc(p.movable(), func(d int) bool { return p.Space.Kinds[d] != space.Integer })
}

// HasIntegers reports whether any variable is one.
func (p *Problem) HasIntegers() bool { return slices.Contains(p.Space.Kinds, space.Integer) }

// NewPairs descends from each start of a route, with each integer variable as a move.
// It returns nil if there is none.
func NewPairs(p *Problem, route *Route) Search {
	var basis []move
	for _, d := range p.integers() {
		basis = append(basis, move{{d, 1}})
	}
	if basis == nil {
		return nil
	}
	return newPairs(p, route, basis)
}

func newPairs(p *Problem, route *Route, basis []move) *pairs {
	s := &pairs{problem: p, route: route, basis: basis, best: score.NewRecord(p.dim()), stride: make([]float64, p.dim())}
	route.next(s.best.Position)
	return s
}

func (s *pairs) partners() int { return min(len(s.basis)-1, mostPartners) }

func (s *pairs) Largest() int { return max(s.moves(), strides) }

func (s *pairs) moves() int { return len(soloMoves) + s.partners()*len(pairMoves) }

func (s *pairs) Propose(r *Request) {
	x, n := s.best.Position, len(s.basis)
	if !s.started {
		s.problem.snap(x)
		r.copies(s.problem, Scores, x, 1)
		return
	}
	if s.striding {
		r.copies(s.problem, Scores, x, strides)
		for d, by := range s.stride {
			for i := 0; by != 0 && i < strides; i++ {
				r.Positions.Set(i, d, s.clamp(d, x[d]+math.Ldexp(by, i)))
			}
		}
		return
	}
	r.copies(s.problem, Scores, x, s.moves())
	own, i := s.basis[s.turn%n], len(soloMoves)
	for i, times := range soloMoves {
		s.place(r, i, [2]move{own}, [2]float64{times})
	}
	for k := range s.partners() {
		other := s.partner(k)
		for _, times := range pairMoves {
			s.place(r, i, [2]move{own, other}, times)
			i++
		}
	}
}

// partner returns one of those of the turn's move. Each lap goes on to further ones.
func (s *pairs) partner(k int) move {
	n := len(s.basis)
	return s.basis[(s.turn+1+(s.turn/n*mostPartners+k)%(n-1))%n]
}

// shorten replaces the turn's move with its sum with a partner, if that costs less both
// ways. It goes by ranks alone, and so reduces the lattice under any distortion of the scores.
func (s *pairs) shorten(scores []float64) (changed bool) {
	own := &s.basis[s.turn%len(s.basis)]
	shortest, least := *own, max(scores[0], scores[1])
	for k := range s.partners() {
		for _, j := range [...]int{0, 2} {
			at := len(soloMoves) + k*len(pairMoves) + j
			if cost := max(scores[at], scores[at+1]); cost < least {
				if sum := own.plus(pairMoves[j][1], s.partner(k)); s.fits(sum) {
					shortest, least, changed = sum, cost, true
				}
			}
		}
	}
	*own = shortest
	return changed
}

func (m move) plus(times float64, other move) move {
	sum := slices.Clone(m)
	for _, step := range other {
		at := slices.IndexFunc(sum, func(own shift) bool { return own.variable == step.variable })
		if at < 0 {
			at, sum = len(sum), append(sum, shift{variable: step.variable})
		}
		sum[at].by = math.FMA(times, step.by, sum[at].by)
	}
	return slices.DeleteFunc(sum, func(step shift) bool { return step.by == 0 })
}

// fits reports whether a move stays within the bounds both ways.
func (s *pairs) fits(m move) bool {
	return !slices.ContainsFunc(m, func(step shift) bool {
		x := s.best.Position[step.variable]
		return s.clamp(step.variable, x+step.by) != x+step.by || s.clamp(step.variable, x-step.by) != x-step.by
	})
}

// place makes two moves, each some times, at position i of a request.
func (s *pairs) place(r *Request, i int, moves [2]move, times [2]float64) {
	for k, m := range moves {
		for _, step := range m {
			r.Positions.Set(i, step.variable, math.FMA(times[k], step.by, r.Positions.At(i, step.variable)))
		}
	}
	for _, m := range moves {
		for _, step := range m {
			r.Positions.Set(i, step.variable, s.clamp(step.variable, r.Positions.At(i, step.variable)))
		}
	}
}

func (s *pairs) clamp(d int, x float64) float64 {
	lower, upper := s.problem.wholeBounds(d)
	return min(max(x, lower), upper)
}

func (s *pairs) Accept(r *Request) (finished bool) {
	const mostLaps = 1000
	copy(s.stride, s.best.Position)
	n, gained := len(s.basis), s.best.TakeBest(r.Positions, r.Scores)
	if s.striding && !gained {
		s.striding = false
		return false
	}
	if gained && s.started {
		for d, x := range s.best.Position {
			s.stride[d] = x - s.stride[d]
		}
		s.striding, s.idle, s.turn = true, 0, s.turn+1
		return s.turn >= mostLaps*n && s.end()
	}
	gained = gained || s.started && s.shorten(r.Scores)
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
	s.problem = p
	store.List(c, &s.basis, 1, func(m *move) {
		store.List(c, (*[]shift)(m), 2, func(step *shift) {
			store.Index(c, &step.variable, p.dim())
			c.Float(&step.by)
		})
	})
	persistRoute(c, p, &s.route)
	s.best.Persist(c, p.dim())
	s.stride = slice.Resize(s.stride, p.dim())
	c.Floats(s.stride)
	c.Flags(&s.started, &s.striding)
	store.Int(c, &s.turn, &s.idle)
	c.Require(s.turn >= 0 && len(s.basis) > 0)
}
