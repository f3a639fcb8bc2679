package local

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// A Route gives descents their starts: one point, random points, or hops from the
// lowest minimum so far, as in basin hopping.
type Route struct {
	problem *Problem
	source  *random.Source // nil for one point
	base    score.Record   // that point, or the lowest end
	hops    bool
	radius  float64 // of a hop that shakes every variable, in their units

	// How many more starts it gives, and how many a gain buys.
	left, patience int
}

// Once is the route with one start.
func Once(p *Problem, start []float64) *Route {
	return &Route{problem: p, base: score.Record{Position: slices.Clone(start), Score: score.Worst}, left: 1}
}

// Restarts is a route of some random starts.
func Restarts(p *Problem, count int, source *random.Source) *Route {
	return &Route{problem: p, source: source.Split(), base: score.NewRecord(p.dim()), left: count}
}

// Hops is a route that ends after so many hops in a row have gained nothing. If the
// first base has no score, random starts find one.
func Hops(p *Problem, base *score.Record, patience int, source *random.Source) *Route {
	return &Route{problem: p, source: source.Split(), base: base.Clone(), hops: true, radius: tuning.FirstHopRadius, left: patience, patience: patience}
}

// bar returns the score that a descent must be able to beat to be worth finishing.
func (r *Route) bar() float64 {
	if r.hops || r.source == nil {
		return r.base.Score
	}
	return min(r.base.Score, r.problem.Incumbent)
}

// next sets x to a start, if there is another, and says whether that is a shake.
func (r *Route) next(x []float64) (shaken, ok bool) {
	if r.left == 0 {
		return false, false
	}
	r.left--
	switch {
	case r.source == nil:
		copy(x, r.base.Position)
	case r.hops && r.base.Exists():
		return Hop(r.problem.Space, x, r.base.Position, r.radius, r.source), true
	default:
		DrawStart(r.problem.Space, x, r.source)
	}
	return false, true
}

// ended notes where a descent has. The radius is kept where about every third shake
// falls back to the base.
func (r *Route) ended(x []float64, end float64, shaken bool) {
	same := score.Close(end, r.base.Score, 1e-6) || math.Abs(end-r.base.Score) <= r.problem.Negligible
	switch {
	case shaken && same:
		r.radius = min(r.radius*tuning.LongerHop, 1)
	case shaken:
		r.radius = max(r.radius*tuning.ShorterHop, 1e-4)
	}
	if end < r.base.Score {
		r.base.CopyFrom(&score.Record{Position: x, Score: end})
		if !same {
			r.left = max(r.left, r.patience)
		}
	}
}

// DrawStart sets x to a random position: mostly from the box, and in a vast one
// mostly from some decade of it.
func DrawStart(sp *space.Space, x []float64, source *random.Source) {
	decades := 0.0
	switch kind := source.IntN(8); {
	case (kind == 0) == sp.Vast():
	case kind == 1 || kind == 2:
		decades = space.WholeBox
	default:
		decades = space.DrawDecades(source)
	}
	sp.Draw(x, decades, source)
}

// Hop sets x to a neighbour of base, and reports whether it shook every variable.
// Otherwise it has drawn a few afresh, or given one the value of another, which suits
// variables that play the same part, as the coordinates of atoms do.
func Hop(sp *space.Space, x, base []float64, radius float64, source *random.Source) (shaken bool) {
	copy(x, base)
	first := source.IntN(len(x))
	other := (first + 1 + source.IntN(1+source.IntN(len(x)))) % len(x) // mostly a near one
	alike := base[first] != base[other] && sp.Limits[first] == sp.Limits[other]
	switch kind := source.IntN(8); {
	case kind == 0 && alike:
		x[first], x[other] = x[other], x[first]
	case kind == 1 && alike:
		shared := base[[...]int{first, other}[source.IntN(2)]]
		x[first], x[other] = shared, shared
	case kind < 4: // neighbours in the list often belong together
		for d := first; d < min(first+1+2*(kind%2), len(x)); d++ {
			x[d] = source.Between(sp.Window(d, x[d]))
		}
	default:
		for d := range x {
			reach := float64(radius * sp.Unit(d, x[d]))
			x[d] = source.Between(sp.Clamp(d, x[d]-reach), sp.Clamp(d, x[d]+reach))
		}
		return true
	}
	return false
}

func persistRoute(c *store.Codec, p *Problem, route **Route) {
	if c.Reading() {
		*route = &Route{problem: p}
	}
	r := *route
	if c.Bool(r.source != nil) {
		persistSource(c, &r.source)
	}
	r.base.Persist(c, p.dim())
	c.Flags(&r.hops)
	c.Float(&r.radius)
	store.Int(c, &r.left, &r.patience)
	c.Require(r.left >= 0)
}
