package device

import "github.com/starling-pso/starling/kernel"

// Particles are the host's copy of a swarm, or of a range of it that starts on a tile.
type Particles struct {
	First              int // the index of the range's first particle
	X, V, Best         kernel.Matrix
	Streams            kernel.Streams
	Scores, BestScores []float64 // with the padding
	Notes              []uint32  // only of a whole swarm
}

// Fields is a set of those of [Particles].
type Fields uint8

// The fields.
const (
	Positions Fields = 1 << iota
	Velocities
	Bests
	Streams
	Scores
	BestScores
	Notes
	Everything Fields = 1<<iota - 1
)

// Slice returns a view of some fields of the particles from lo up to hi, as
// [kernel.Matrix.Slice] does. Both count from the swarm's start, and not from First.
func (p *Particles) Slice(lo, hi int, fields Fields) Particles {
	view := Particles{First: lo}
	lo, hi = lo-p.First, hi-p.First
	if fields&Positions != 0 {
		view.X = p.X.Slice(lo, hi)
	}
	if fields&Velocities != 0 {
		view.V = p.V.Slice(lo, hi)
	}
	if fields&Bests != 0 {
		view.Best = p.Best.Slice(lo, hi)
	}
	if fields&Streams != 0 {
		view.Streams = p.Streams.Slice(lo, hi)
	}
	if fields&Scores != 0 {
		view.Scores = p.Scores[lo:kernel.Padded(hi)]
	}
	if fields&BestScores != 0 {
		view.BestScores = p.BestScores[lo:kernel.Padded(hi)]
	}
	return view
}

// Floats returns the storage of all fields but the streams and the notes.
func (p *Particles) Floats() [5][]float64 {
	return [...][]float64{p.X.Data(), p.V.Data(), p.Best.Data(), p.Scores, p.BestScores}
}

// CopyFrom copies the fields that both views have, but for the notes.
func (p *Particles) CopyFrom(other *Particles) {
	from := other.Floats()
	for k, to := range p.Floats() {
		copy(to, from[k])
	}
	copy(p.Streams.Data(), other.Streams.Data())
}
