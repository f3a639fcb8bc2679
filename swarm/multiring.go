package swarm

import "slices"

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
}

type layer struct {
	turn   int // its particle i is in slot i - turn
	best   float64
	leader int
	idle   int // iterations since best improved, or since it turned
}

func buildMultiRing(a *algorithm, set *settings) {
	r := &multiRing{size: a.size, slots: ceilDiv(a.size, set.count("rings", 5, 1))}
	r.trigger, r.distance = set.count("trigger", 15, 1), set.count("distance", r.slots/2, 0)
	a.topology = r
}

func buildMultiRingDispersed(a *algorithm, set *settings) {
	buildMultiRing(a, set)
	a.dispersed = true
	a.topology.(*multiRing).threshold = set.number("threshold", 0.5, 0, 1)
}

func (r *multiRing) reach() int { return 2 * r.slots }

func (r *multiRing) extent(k int) (lo, hi int) { return k * r.slots, min((k+1)*r.slots, r.size) }

func (r *multiRing) allocate() {
	if r.layers == nil {
		r.layers = slices.Repeat([]layer{{best: worstScore}}, ceilDiv(r.size, r.slots))
	}
}

func (r *multiRing) plan(s *Swarm) {
	r.allocate()
	for k := range r.layers {
		l := &r.layers[k]
		lo, hi := r.extent(k)
		scores := s.particles.bestScores[lo:hi]
		best, _ := s.backend.Rank(scores, 1)
		if r.threshold > 0 {
			l.leader = lo + slices.Index(scores, best)
		}
		if l.idle++; best < l.best {
			l.best, l.idle = best, 0
		} else if l.idle >= r.trigger {
			l.turn, l.idle = (l.turn+r.distance)%r.slots, 0
		}
	}
}

func (r *multiRing) lead(w *worker, first int, leaders []int) {
	leadByStencil(w, r, first, leaders)
	if r.threshold == 0 {
		return
	}
	s := w.swarm
	for k, leader := range leaders {
		if i := first + k; s.algorithm.dispersal.grade(s.particles.scores[i]) < r.threshold {
			leaders[k] = s.particles.better(leader, r.layers[i/r.slots].leader)
		}
	}
}

func (r *multiRing) around(i int, offsets []int) (_ []int, run int) {
	k := i / r.slots
	lo, hi := r.extent(k)
	offsets, run = append(offsets, 0), hi-i
	for _, step := range [...]int{-1, 1} {
		beside := lo + wrap(i-lo+step, hi-lo)
		offsets, run = append(offsets, beside-i), min(run, hi-beside)

		if other := k + step; other >= 0 && other < len(r.layers) {
			place := wrap(i-lo-r.layers[k].turn+r.layers[other].turn, r.slots)
			if otherLo, otherHi := r.extent(other); otherLo+place < otherHi {
				offsets, run = append(offsets, otherLo+place-i), min(run, otherHi-otherLo-place)
			} else {
				run = min(run, r.slots-place)
			}
		}
	}
	return offsets, run
}
