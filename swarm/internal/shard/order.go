package shard

import (
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

// A Design is what all shards of a run are told, beside its problem.
type Design struct {
	Seed       uint64
	Boundary   kernel.Boundary
	SpeedShare float64
}

// An assignment is all that makes one shard.
type assignment struct {
	Design
	cut
	index             int
	cognitive, social float64
}

// A link carries out the orders for one shard. A report is valid until the next order.
type link interface {
	do(o *order) (*report, error)
}

// An order counts particles as its shard does. What a shard holds follows from its
// assignment and its orders alone, so that another can be brought to the same state.
type order struct {
	verb verb

	// For the verbs from iterate to evaluate: the run so far, and the step.
	iteration, improvedAt int
	best                  score.Record
	scatters              bool
	inertias              []float64
	attracts              bool
	attraction            float64 // to the run's best
	lifetime              int     // the iterations that the ghosts have to last, these included

	span      span // to evaluate, read or write
	fields    device.Fields
	particles device.Particles // to write
}

type verb uint8

const (
	iterate verb = iota // whole iterations, with any schedule

	// The stages, for an iteration that the budget cuts short or a checkpoint has left open.
	move
	evaluate
	keep

	cycle // the leaders within the shard, and report the tile of the last
	write
	read
	release
	verbs
)

// A report is the outcome of an order.
type report struct {
	evaluations, evaluatedAt int
	improved                 bool
	improvedAt               int
	best                     score.Record // if it has improved

	leader    int // of the last group, after cycle
	span      span
	fields    device.Fields
	particles device.Particles

	backend  string
	fallback error
	threads  int
}

// state is all the fields that the classic rule has.
const state = device.Everything &^ device.Notes

// A buffer is the storage for one piece of a swarm at a time.
type buffer struct {
	floats  [5][]float64
	streams kernel.Streams
}

// take returns room for some fields of a span.
func (b *buffer) take(s span, dim int, fields device.Fields) device.Particles {
	n, p := s.len(), device.Particles{First: s.lo}
	room := func(k, width int) []float64 {
		b.floats[k] = slice.Resize(b.floats[k], kernel.Padded(n)*width)
		return b.floats[k]
	}
	if fields&device.Positions != 0 {
		p.X = kernel.MatrixOf(room(0, dim), n, dim)
	}
	if fields&device.Velocities != 0 {
		p.V = kernel.MatrixOf(room(1, dim), n, dim)
	}
	if fields&device.Bests != 0 {
		p.Best = kernel.MatrixOf(room(2, dim), n, dim)
	}
	if fields&device.Scores != 0 {
		p.Scores = room(3, 1)
	}
	if fields&device.BestScores != 0 {
		p.BestScores = room(4, 1)
	}
	if fields&device.Streams != 0 {
		if len(b.streams.Data()) < kernel.Padded(n)*len(kernel.Stream{}) {
			b.streams = kernel.NewStreams(0, 0, n)
		}
		p.Streams = b.streams.Slice(0, n)
	}
	return p
}
