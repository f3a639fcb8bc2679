package engine

import (
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// Particles is the state of a swarm, as a structure of arrays. The scores include
// the padding, where they are always the worst, so that it never wins.
type Particles struct {
	X, V, Best         kernel.Matrix
	Scores, BestScores []float64
	Streams            kernel.Streams

	// While these are set, the next iteration does not move the particles, but
	// draws their positions and velocities from these boxes.
	Home, Launch []kernel.Limit
}

// Reset makes n particles that have yet to be placed. It reuses the storage of
// as many.
func (p *Particles) Reset(n int, sp *space.Space, streams kernel.Streams) {
	if dim := sp.Dim(); n != p.Len() {
		p.X, p.V, p.Best = kernel.NewMatrix(n, dim), kernel.NewMatrix(n, dim), kernel.NewMatrix(n, dim)
		p.Scores, p.BestScores = make([]float64, kernel.Padded(n)), make([]float64, kernel.Padded(n))
	}
	slice.Fill(p.Scores, score.Worst)
	slice.Fill(p.BestScores, score.Worst)
	p.Streams, p.Home, p.Launch = streams, sp.Home, sp.Launch
}

// Len returns the number of particles.
func (p *Particles) Len() int { return p.X.Len() }

// Record returns a copy of particle i's best.
func (p *Particles) Record(i int) score.Record {
	r := score.Record{Position: make([]float64, p.X.Dim()), Score: p.BestScores[i], Index: i}
	p.Best.Load(i, r.Position)
	return r
}

// A chain of swaps gives each listed particle what the next one had.
func (p *Particles) cycleScores(particles []int) {
	for k, j := range particles[1:] {
		i := particles[k]
		p.Scores[i], p.Scores[j] = p.Scores[j], p.Scores[i]
		p.BestScores[i], p.BestScores[j] = p.BestScores[j], p.BestScores[i]
	}
}

func (p *Particles) cyclePoints(particles []int) {
	for k, j := range particles[1:] {
		i := particles[k]
		for _, m := range [...]kernel.Matrix{p.X, p.V, p.Best} {
			for d := range m.Dim() {
				a, b := m.At(i, d), m.At(j, d)
				m.Set(i, d, b)
				m.Set(j, d, a)
			}
		}
	}
}

// Persist stores or loads the particles. Only if they are resizable may a file have
// another number of them.
func (p *Particles) Persist(c *store.Codec, sp *space.Space, resizable bool) {
	n := c.Count(p.Len(), 3*sp.Dim())
	if !c.Require(n == p.Len() || resizable && n > 0) {
		return
	}
	if n != p.Len() {
		p.Reset(n, sp, kernel.NewStreams(0, 0, n))
	}
	if !c.Bool(p.Home != nil) {
		p.Home, p.Launch = nil, nil
	}
	for _, values := range [][]float64{p.X.Data(), p.V.Data(), p.Best.Data(), p.Scores, p.BestScores} {
		c.Floats(values)
	}
	store.Ints(c, p.Streams.Data())
}
