package local

import (
	"cmp"
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// Axes improves a point one variable at a time, by scanning the whole of its range
// and then closing in on the lowest dips. Where the variables interact weakly, that
// leaves a local minimum much sooner than moving all of them at once does.
type Axes struct {
	Moved bool // the point has left its dip, and that did not go on lap after lap

	problem *Problem
	source  *random.Source
	best    score.Record
	order   []int // the variables that can move

	turn, first int // the turn's variable is order[(first+turn) % len]
	idle        int // turns since the point left its dip
	patience    int // how many of those end the search

	moves, earlierMoves int // in this lap, and in the last

	pass    int      // within the turn; 0 is the scan
	origin  float64  // the variable's value when the turn began
	samples []sample // of this turn, from left to right
	trials  []float64
	dips    []sample
}

type sample struct{ x, score float64 }

const nearShare = 1.0 / 5 // of the range

// dipsInPass is how many dips each pass after the scan looks into.
var dipsInPass = [...]int{1: 8, 2: 4, 3: 2}

// NewAxes starts from a point. Unless it is thorough, it gives way if the first few
// variables gain nothing. It returns nil if no variable can move.
func NewAxes(p *Problem, from *score.Record, thorough bool, source *random.Source) Search {
	s := &Axes{problem: p, source: source.Split(), best: from.Clone(), order: p.movable(), patience: tuning.Glance}
	if len(s.order) == 0 {
		return nil
	}
	if thorough || len(s.order) < tuning.Glance {
		s.patience = len(s.order)
	}
	s.first = s.source.IntN(len(s.order))
	return s
}

func (s *Axes) variable() int { return s.order[(s.first+s.turn)%len(s.order)] }

// Largest implements [Search].
func (s *Axes) Largest() int {
	return tuning.WideSamples + tuning.NearSamples + 4*tuning.DecadeSamples + 2*tuning.SizeSamples
}

// Propose implements [Search].
func (s *Axes) Propose(r *Request) {
	d := s.variable()
	if s.pass == 0 {
		s.scan(d)
	}
	r.copies(s.problem, Scores, s.best.Position, len(s.trials))
	for i, x := range s.trials {
		r.Positions.Set(i, d, x)
	}
}

// scan spreads trials over the range, more closely near the point, and over the
// decades towards zero.
func (s *Axes) scan(d int) {
	sp, x := s.problem.Space, s.best.Position[d]
	s.origin, s.samples, s.trials = x, append(s.samples[:0], sample{x, s.best.Score}), s.trials[:0]
	lower, upper := sp.Window(d, x)
	near := float64((upper - lower) * nearShare / 2)
	if _, decades := sp.Anchor(d); decades {
		count := tuning.DecadeSamples
		if s.patience == len(s.order) && s.turn < len(s.order) {
			count *= 4
			s.trials = sp.AppendSizes(s.trials, d, tuning.SizeSamples, s.source.Float64())
		}
		for range count {
			s.trials = append(s.trials, s.source.Between(sp.Zoom(d, 2*space.DrawDecades(s.source), s.source)))
		}
	}
	slices.Sort(s.trials)
	s.spread(lower, upper, tuning.WideSamples)
	s.spread(sp.Clamp(d, x-near), sp.Clamp(d, x+near), tuning.NearSamples)
	if sp.Kinds[d] == space.Integer {
		for i, trial := range s.trials {
			s.trials[i] = sp.Clamp(d, math.Round(trial))
		}
	}
	s.trials = slices.Compact(s.trials)
}

// spread merges evenly spaced trials into the others, which are in order.
func (s *Axes) spread(lower, upper float64, n int) {
	offset, spacing, old := s.source.Float64(), (upper-lower)/float64(n), len(s.trials)-1
	s.trials = slices.Grow(s.trials, n)[:old+1+n]
	for i, at := n-1, old+n; i >= 0; at-- {
		if x := min(math.FMA(float64(i)+offset, spacing, lower), upper); old < 0 || s.trials[old] <= x {
			s.trials[at], i = x, i-1
		} else {
			s.trials[at], old = s.trials[old], old-1
		}
	}
}

// Accept implements [Search].
func (s *Axes) Accept(r *Request) (finished bool) {
	s.best.TakeBest(r.Positions, r.Scores)
	s.merge(r.Scores)
	s.pass++
	if s.pass < len(dipsInPass) && s.findDips(dipsInPass[s.pass]) {
		return false
	}

	d := s.variable()
	lower, upper := s.problem.Space.Window(d, s.origin)
	s.pass, s.turn, s.idle = 0, s.turn+1, s.idle+1
	if math.Abs(s.best.Position[d]-s.origin) > (upper-lower)*nearShare/tuning.NearSamples {
		s.idle, s.patience, s.Moved, s.moves = 0, len(s.order), true, s.moves+1
	}

	// Variables that act alone settle in a lap or two. Others undo each other's work.
	if s.turn%len(s.order) == 0 {
		if s.turn > len(s.order) && s.moves > 1 && 3*s.moves > 2*s.earlierMoves {
			s.Moved = false
			return true
		}
		s.moves, s.earlierMoves = 0, s.moves
	}
	return s.idle >= s.patience || s.turn >= tuning.MostLaps*len(s.order)
}

// merge adds the trials, which are in order too, to the samples.
func (s *Axes) merge(scores []float64) {
	old := len(s.samples) - 1
	s.samples = append(s.samples, make([]sample, len(scores))...)
	for i, at := len(scores)-1, len(s.samples)-1; i >= 0; at-- {
		if old >= 0 && s.samples[old].x > s.trials[i] {
			s.samples[at], old = s.samples[old], old-1
		} else {
			s.samples[at], i = sample{s.trials[i], scores[i]}, i-1
		}
	}
}

// findDips makes trials of the bottoms of the most promising dips, and reports
// whether there are any.
func (s *Axes) findDips(most int) bool {
	s.dips, s.trials = s.dips[:0], s.trials[:0]
	for i := 1; i < len(s.samples)-1; i++ {
		left, middle, right := s.samples[i-1], s.samples[i], s.samples[i+1]
		if middle.score < left.score && middle.score <= right.score {
			if bottom := vertex(left, middle, right); bottom.x > left.x && bottom.x < right.x && bottom.x != middle.x {
				s.dips = append(s.dips, bottom)
			}
		}
	}
	slices.SortStableFunc(s.dips, func(a, b sample) int { return cmp.Compare(a.score, b.score) })
	for _, dip := range s.dips[:min(most, len(s.dips))] {
		s.trials = append(s.trials, dip.x)
	}
	slices.Sort(s.trials)
	return len(s.trials) > 0
}

// vertex returns that of the parabola through three samples.
func vertex(left, middle, right sample) sample {
	before, after := (middle.score-left.score)/(middle.x-left.x), (right.score-middle.score)/(right.x-middle.x)
	curvature := (after - before) / (right.x - left.x)
	slope := math.FMA(curvature, middle.x-left.x, before)
	step := -slope / (2 * curvature)
	return sample{middle.x + step, math.FMA(slope/2, step, middle.score)}
}

// Persist implements [Search].
func (s *Axes) Persist(c *store.Codec, p *Problem) {
	s.problem, s.order = p, p.movable()
	persistSource(c, &s.source)
	s.best.Persist(c, p.dim())
	store.Index(c, &s.first, len(s.order))
	store.Index(c, &s.turn, tuning.MostLaps*len(s.order)+1)
	store.Index(c, &s.pass, len(dipsInPass))
	store.Int(c, &s.idle, &s.patience, &s.moves, &s.earlierMoves)
	c.Float(&s.origin)
	c.Flags(&s.Moved)
	store.List(c, &s.samples, 2, func(one *sample) { c.Float(&one.x, &one.score) })
	store.List(c, &s.trials, 1, func(x *float64) { c.Float(x) })
}
