package topology

import "github.com/starling-pso/starling/swarm/internal/slice"

// A Layered topology has neighbours that lie far apart in the swarm, but in nearly the
// same slot of different layers. An engine can sweep those layers side by side.
type Layered interface {
	// Slots returns how many a layer has.
	Slots() int

	// AppendRuns cuts the whole swarm into runs, in order, for the iteration that has
	// been planned. Two particles that are inside their runs, and neither first nor
	// last, read each other's best only if they are at most one slot apart.
	AppendRuns(runs []Run) []Run
}

// A Run is the particles from Lo up to Hi, which fill the slots from Slot on.
type Run struct {
	Lo, Hi, Slot int
}

func (r *multiRing) Slots() int { return r.slots }

// AppendRuns cuts each layer where its slots start again, and at the leader that all of
// it may hear.
func (r *multiRing) AppendRuns(runs []Run) []Run {
	for k, l := range r.layers {
		first, last := r.extent(k)
		turn, leader := min(first+slice.Wrap(l.turn, r.slots), last), max(l.leader, first)
		lo := first
		for _, hi := range [...]int{min(turn, leader), max(turn, leader), last} {
			if lo < hi {
				runs = append(runs, Run{lo, hi, slice.Wrap(lo-first-l.turn, r.slots)})
			}
			lo = hi
		}
	}
	return runs
}
