package engine

import (
	"slices"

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

	// As the rule's Needs say. With noBests, Best is X and BestScores is Scores.
	noBests   bool
	noteWords int
	notes     []uint32 // tiled like a matrix

	// While these are set, the next iteration does not move the particles, but
	// draws their positions and velocities from these boxes.
	Home, Launch []kernel.Limit
}

// Reset makes n particles that have yet to be placed. It reuses the storage of
// as many.
func (p *Particles) Reset(n int, sp *space.Space, streams kernel.Streams) {
	if dim := sp.Dim(); n != p.Len() {
		p.X, p.V, p.Scores = kernel.NewMatrix(n, dim), kernel.NewMatrix(n, dim), make([]float64, kernel.Padded(n))
		p.makeBests()
	}
	p.clearNotes()
	slice.Fill(p.Scores, score.Worst)
	slice.Fill(p.BestScores, score.Worst)
	p.Streams, p.Home, p.Launch = streams, sp.Home, sp.Launch
}

func (p *Particles) makeBests() {
	p.Best, p.BestScores = p.X, p.Scores
	if !p.noBests {
		p.Best, p.BestScores = kernel.NewMatrix(p.Len(), p.X.Dim()), slices.Clone(p.Scores)
	}
}

func (p *Particles) clearNotes() {
	p.notes = slice.Resize(p.notes, kernel.Padded(p.Len())*p.noteWords)
	clear(p.notes)
}

// suit fits the storage to a rule. Bests that it has to make are the positions.
func (p *Particles) suit(needs Needs) {
	changed := p.noBests != needs.NoBests
	p.noBests, p.noteWords = needs.NoBests, needs.Notes
	if changed {
		p.makeBests()
		copy(p.Best.Data(), p.X.Data())
	}
	p.clearNotes()
}

// TileNotes returns the rule's notes on the tile from lo: a row for each word. They start as zeros.
func (p *Particles) TileNotes(lo int) []uint32 {
	return p.notes[lo*p.noteWords : (lo+kernel.Lanes)*p.noteWords]
}

// Len returns the number of particles.
func (p *Particles) Len() int { return p.X.Len() }

// Record returns a copy of particle i's best.
func (p *Particles) Record(i int) score.Record {
	r := score.Record{Position: make([]float64, p.X.Dim()), Score: p.BestScores[i], Index: i}
	p.Best.Load(i, r.Position)
	return r
}

// Swap exchanges two particles' positions, velocities, bests and scores. Streams and notes stay.
func (p *Particles) Swap(i, j int) {
	swapPoints(p.X, i, j)
	swapPoints(p.V, i, j)
	p.Scores[i], p.Scores[j] = p.Scores[j], p.Scores[i]
	if !p.noBests {
		swapPoints(p.Best, i, j)
		p.BestScores[i], p.BestScores[j] = p.BestScores[j], p.BestScores[i]
	}
}

func swapPoints(m kernel.Matrix, i, j int) {
	column := func(i int) []float64 {
		lane := i % kernel.Lanes
		return m.Data()[(i-lane)*m.Dim()+lane:][:(m.Dim()-1)*kernel.Lanes+1]
	}
	a, b := column(i), column(j)
	for at := 0; at < len(a); at += kernel.Lanes {
		a[at], b[at] = b[at], a[at]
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
	store.Ints(c, p.notes)
}
