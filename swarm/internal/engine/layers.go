package engine

import (
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// layers is the plan of a sweep that goes by slot, and takes a block of each layer in
// turn. A particle's neighbours are then in the cache, however far away they lie.
//
// The tiles at the ends of the topology's runs are seams. They read and are read from
// any slot, so they move before all others and are kept after them.
type layers struct {
	topology topology.Layered
	runs     []topology.Run
	strands  []topology.Run // the tiles between the seams
	seams    []int          // the first particle of each
}

// slotLag is how far the keeping trails the move among slots: one, in whole tiles.
const slotLag = kernel.Lanes

// newLayers returns nil unless the topology has layers, and they are long enough that a
// plain sweep would lose them from the cache.
func newLayers(layered topology.Layered, particles, block int) *layers {
	const fewestBlocks = 16
	if layered == nil || layered.Slots() < max(fewestBlocks, particles/layered.Slots())*block {
		return nil
	}
	return &layers{topology: layered}
}

func (l *layers) plan() {
	l.runs, l.strands, l.seams = l.topology.AppendRuns(l.runs[:0]), l.strands[:0], l.seams[:0]
	for _, run := range l.runs {
		first, last := run.Lo&^(kernel.Lanes-1), (run.Hi-1)&^(kernel.Lanes-1)
		l.addSeam(first)
		l.addSeam(last)
		if lo := first + kernel.Lanes; lo < last {
			l.strands = append(l.strands, topology.Run{Lo: lo, Hi: last, Slot: run.Slot + lo - run.Lo})
		}
	}
}

func (l *layers) addSeam(tile int) {
	if n := len(l.seams); n == 0 || l.seams[n-1] != tile {
		l.seams = append(l.seams, tile)
	}
}

// overSeams runs a task on each seam.
func (l *layers) overSeams(worker int, task parallel.Task) {
	particles := l.runs[len(l.runs)-1].Hi
	for _, lo := range l.seams {
		task(worker, lo, min(lo+kernel.Lanes, particles))
	}
}

// overSlots runs a task on the tiles of each strand that start in a range of slots.
func (l *layers) overSlots(worker, from, to int, task parallel.Task) {
	for _, s := range l.strands {
		lo, hi := max(kernel.Padded(s.Lo+from-s.Slot), s.Lo), min(kernel.Padded(s.Lo+to-s.Slot), s.Hi)
		if lo < hi {
			task(worker, lo, hi)
		}
	}
}
