package topology

import (
	"slices"

	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// multiRing is the topology of Bastos-Filho et al., "Multi-Ring Particle Swarm
// Optimization": a stack of rings, each of which turns when it stagnates.
//
// A layer has a number of slots. Particles hear their two neighbours in the
// layer, and whoever is in the same slot above and below. The last layer may
// have empty slots.
type multiRing struct {
	size, slots       int
	trigger, distance int
	threshold         float64 // a particle graded below this hears its whole layer
	layers            []layer
	best, worst       float64 // of the positions, if there is a threshold
}

type layer struct {
	turn   int // its particle i is in slot i - turn
	best   float64
	leader int
	idle   int // iterations since best improved, or since it turned
}

// MultiRing is a stack of rings.
func MultiRing(particles int, set *settings.Reader) Topology { return newMultiRing(particles, set) }

// DispersedMultiRing also lets a particle with a poor position hear its whole layer.
func DispersedMultiRing(particles int, set *settings.Reader) Topology {
	r := newMultiRing(particles, set)
	r.threshold = set.Number("threshold", 0.5, 0, 1)
	return r
}

func newMultiRing(particles int, set *settings.Reader) *multiRing {
	r := &multiRing{size: particles, slots: slice.Parts(particles, set.Count("rings", 5, 1))}
	r.trigger, r.distance = set.Count("trigger", 15, 1), set.Count("distance", r.slots/2, 0)
	return r
}

func (r *multiRing) Shape() Shape {
	if r.threshold > 0 {
		return Shape{Reach: 2 * r.slots}
	}
	return Shape{Layer: r.slots, Reach: 2 * r.slots}
}

func (r *multiRing) extent(k int) (lo, hi int) { return k * r.slots, min((k+1)*r.slots, r.size) }

func (r *multiRing) allocate() {
	if r.layers == nil {
		r.layers = slices.Repeat([]layer{{best: score.Worst}}, slice.Parts(r.size, r.slots))
	}
}

func (r *multiRing) Plan(s *State) error {
	r.allocate()
	s.Turns = s.Turns[:0]
	for k := range r.layers {
		l, best := &r.layers[k], r.survey(s, k)
		l.idle++
		if best < l.best {
			l.best, l.idle = best, 0
		} else if l.idle >= r.trigger {
			l.turn, l.idle = (l.turn+r.distance)%r.slots, 0
		}
		s.Turns = append(s.Turns, slice.Wrap(l.turn, r.slots))
	}
	if r.threshold > 0 {
		r.best, r.worst = s.Backend.Rank(s.Scores, 1)
	}
	return nil
}

// survey returns layer k's lowest best score. If there is a threshold, it notes who has that.
func (r *multiRing) survey(s *State, k int) float64 {
	if s.LayerScores != nil {
		return s.LayerScores[k]
	}
	lo, hi := r.extent(k)
	scores := s.BestScores[lo:hi]
	best, _ := s.Backend.Rank(scores, 1)
	if r.threshold > 0 {
		r.layers[k].leader = lo + slices.Index(scores, best)
	}
	return best
}

func (r *multiRing) Lead(s *State, scratch *Scratch, first int, leaders []int) {
	r.leadNearby(s, scratch, first, leaders)
	if r.threshold == 0 {
		return
	}
	for k, leader := range leaders {
		if i := first + k; score.Grade(s.Scores[i], r.best, r.worst) < r.threshold {
			leaders[k] = s.better(leader, r.layers[i/r.slots].leader)
		}
	}
}

// leadNearby finds leaders with the vector kernel, one run at a time.
func (r *multiRing) leadNearby(s *State, scratch *Scratch, first int, leaders []int) {
	for len(leaders) > 0 {
		offsets, run := r.around(first, scratch.offsets[:0])
		slices.Sort(offsets) // so that a tie goes to the lower index
		run = min(run, len(leaders))
		s.Backend.Stencil(leaders[:run], s.BestScores, first, offsets)
		first, leaders = first+run, leaders[run:]
	}
}

// around appends the offsets from particle i to itself and its neighbours. They hold for
// run particles from i on.
func (r *multiRing) around(i int, offsets []int) (_ []int, run int) {
	k := i / r.slots
	lo, hi := r.extent(k)
	offsets, run = append(offsets, 0), hi-i
	for _, step := range [...]int{-1, 1} {
		beside := lo + slice.Wrap(i-lo+step, hi-lo)
		offsets, run = append(offsets, beside-i), min(run, hi-beside)

		if other := k + step; other >= 0 && other < len(r.layers) {
			place := slice.Wrap(i-lo-r.layers[k].turn+r.layers[other].turn, r.slots)
			if otherLo, otherHi := r.extent(other); otherLo+place < otherHi {
				offsets, run = append(offsets, otherLo+place-i), min(run, otherHi-otherLo-place)
			} else {
				run = min(run, r.slots-place)
			}
		}
	}
	return offsets, run
}

func (r *multiRing) Persist(c *store.Codec) {
	r.allocate()
	for k := range r.layers {
		l := &r.layers[k]
		store.Int(c, &l.turn, &l.idle)
		c.Float(&l.best)
	}
}
