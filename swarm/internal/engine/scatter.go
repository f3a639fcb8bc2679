package engine

import (
	"slices"

	"github.com/starling-pso/starling/swarm/internal/score"
)

// scatter gives the particles new positions and velocities.
func (e *cpu) scatter(arrange func(*Particles)) {
	p := &e.swarm.Particles
	e.overBlocks(e.Len(), e.tasks.scatter)
	if arrange != nil {
		arrange(p)
	}
	e.overBlocks(e.Len(), e.tasks.adopt)
	p.Home, p.Launch = nil, nil
}

func (e *cpu) scatterBlock(_, lo, hi int) {
	p := &e.swarm.Particles
	e.swarm.Backend.Uniform(p.X.Slice(lo, hi), p.Streams.Slice(lo, hi), p.Home)
	e.swarm.Backend.Uniform(p.V.Slice(lo, hi), p.Streams.Slice(lo, hi), p.Launch)
}

// adoptBlock gives particles that have no best yet a point to be pulled to.
func (e *cpu) adoptBlock(worker, lo, hi int) {
	p, point := &e.swarm.Particles, e.workers[worker].point
	if slices.Min(p.BestScores[lo:hi]) == score.Worst {
		copy(p.Best.Slice(lo, hi).Data(), p.X.Slice(lo, hi).Data())
		return
	}
	for i := lo; i < hi; i++ {
		if p.BestScores[i] == score.Worst {
			p.X.Load(i, point)
			p.Best.Store(i, point)
		}
	}
}
